/* Adaptive importance sampling: it draws from a proposal, keeps the weighted draws, and between
 * rounds fits the proposal to them. */
#ifndef MB_KERNELS_AUTO_LEARNER_H
#define MB_KERNELS_AUTO_LEARNER_H

#include "kernels/auto/pool.h"
#include "kernels/auto/proposal.h"

enum { MB_MOST_DRAWS = 64 }; /* in an ask */

typedef struct mb_learner {
    mb_proposal proposal;
    mb_pool pool;
    mb_fit fit;
    int most_components; /* that splitting may lead to */
    double log_z, size;  /* of the pool, at the last fit, with the largest weights cut down */

    int asked, lost; /* in the last ask: the points; and the draws that fell out of bounds */
    double *points, log_weights[MB_MOST_DRAWS], favours[MB_MOST_DRAWS];
} mb_learner;

/* `room` is for components, and `points` for those of a fit. */
void mb_learner_create(mb_learner *l, const mb_chain *chain, int room, int points);

int mb_learner_ask(mb_learner *l, int count, const double **points);
void mb_learner_tell(mb_learner *l, const double *log_densities);

/* Puts the pool's draws into the fit, which then has room for `spare` more. */
void mb_learner_gather(mb_learner *l, int spare);

/* Makes what was gathered count as so many points. */
void mb_learner_discount(mb_learner *l, double size);

/* Fits the mixture to what was gathered, and lets it grow. */
void mb_learner_fit(mb_learner *l);

/* Makes room for a component of this weight, if it is heavier than the lightest. */
bool mb_learner_make_room(mb_learner *l, double weight);

#endif
