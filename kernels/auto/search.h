/* The search for modes: scouts and climbs by turns, and the judgement of how far it has come. */
#ifndef MB_KERNELS_AUTO_SEARCH_H
#define MB_KERNELS_AUTO_SEARCH_H

#include "kernels/auto/climber.h"

typedef struct mb_search {
    const mb_cover *cover;
    mb_peaks peaks;
    mb_scouts scouts;
    mb_climber *climber;
    const mb_chain *chain;
    const double *points; /* of the last ask */
    int asked;
    double *heights;
    double *highest, greatest; /* of all its points, and the log density there */
    bool scouting;             /* in the last ask */
    double owed;               /* evaluations, to the scouts */
} mb_search;

mb_search *mb_search_create(mb_chain *chain, mb_cover *cover, int most_peaks);

/* In points. */
static inline int mb_search_longest_ask(const mb_chain *chain) {
    return 256 + 2 * chain->dim;
}

int mb_search_ask(mb_search *s, const double **points);
void mb_search_tell(mb_search *s, const double *log_densities, double cost);

/* Scans meet many local maxima, and climbs keep ending on new ones. */
bool mb_search_is_rugged(const mb_search *s);

typedef enum mb_search_state {
    MB_SEARCHED,
    MB_FEW_CLIMBS,   /* too few have ended to tell */
    MB_LONELY_PEAKS, /* much mass lies in peaks that only one start led to */
    MB_GAPS,         /* climbs keep coming to mass that the proposal lacks */
    MB_RUGGED        /* peaks are many, and few starts have led to the best */
} mb_search_state;

mb_search_state mb_search_judge(const mb_search *s);

/* How near it is to where a run may end, from 0 to 1. `since_news` is the share of the run that has
 * passed since a notable mode was found. */
double mb_search_progress(const mb_search *s, double since_news);

/* Of all evaluations, what the search is to get. It never ends. */
double mb_search_share(const mb_search *s);

#endif
