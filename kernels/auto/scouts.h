/* Where climbs begin. A point costs far less than a climb, so scouts look at many, and the highest
 * that no known peak accounts for wait their turn. There are three kinds of look:
 *
 *     a scan     along one coordinate, right across the box, through a known peak
 *     images     of a known peak, with some coordinates exchanged or mirrored
 *     a survey   of draws from the prior or the box */
#ifndef MB_KERNELS_AUTO_SCOUTS_H
#define MB_KERNELS_AUTO_SCOUTS_H

#include "kernels/auto/peaks.h"

enum { MB_MOST_LEADS = 32 };

/* A point that is worth a climb. `parent` and `borrowed` are as in mb_peak. */
typedef struct mb_lead {
    double *x, height;
    const double *parent;
    bool borrowed;
} mb_lead;

typedef struct mb_scouts {
    const mb_chain *chain;
    mb_peaks *peaks;
    mb_lead leads[MB_MOST_LEADS]; /* the highest first */
    int count;
    double *best_draw, best_height; /* of the surveys since it was last taken */

    int kind, coordinate; /* of the last look */
    const mb_peak *parent;
    double *points;
    double *bumps, *scans; /* for each coordinate: the local maxima that so many scans have met */
} mb_scouts;

mb_scouts mb_scouts_create(const mb_chain *chain, mb_peaks *peaks);

/* The peaks must not change between these two. */
int mb_scouts_ask(mb_scouts *s, const double **points);
void mb_scouts_tell(mb_scouts *s, const double *heights);

/* These give a climb its start, or return false if they have none. */
bool mb_scouts_take_lead(mb_scouts *s, mb_peak *start);
bool mb_scouts_take_draw(mb_scouts *s, mb_peak *start);

/* Whether scans along some coordinate meet several other local maxima each. */
bool mb_scouts_meet_many_peaks(const mb_scouts *s);

#endif
