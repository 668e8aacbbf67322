/* Markov chains that do not interact, for a target that the proposal fits too poorly. Each move
 * leaves the target invariant, whatever the mixture is.
 *
 *     crank       keeps part of a walker's standard form under its component, and draws the rest
 *                 anew (the t-preconditioned Crank-Nicolson step of Grumitt et al. 2024)
 *     step        adds a random step to that standard form, which frees a walker from a place
 *                 that the mixture underrates
 *     jump        carries that standard form to another component
 *     coordinate  draws one anew, from its marginal or the box
 *     trajectory  NUTS, if gradients are cheap and dimensions many */
#ifndef MB_KERNELS_AUTO_WALKERS_H
#define MB_KERNELS_AUTO_WALKERS_H

#include "kernels/auto/proposal.h"
#include "kernels/parts/ensemble.h"
#include "kernels/parts/sweep.h"
#include "kernels/parts/tuner.h"

typedef enum mb_move { MB_CRANK, MB_STEP, MB_JUMP, MB_COORDINATE, MB_TRAJECTORY, MB_MOVES } mb_move;

typedef struct mb_walkers {
    mb_ensemble ensemble;
    const mb_proposal *proposal;
    mb_move move;
    bool moving; /* a sweep of trajectories is under way */
    int64_t turns;
    double shares[MB_MOVES], owed[MB_MOVES], costs[MB_MOVES];
    double *travelled;  /* in squared sds, for each coordinate and move */
    mb_tuner tuners[2]; /* of the crank and the step */
    double *log_ratios; /* of the proposal densities, so far as they are known */
    int *askers, asked; /* the walkers whose proposals are within bounds */
    double *z;

    mb_sweep *sweep; /* or NULL */
    mb_adaptation *adaptation;
    int64_t sweeps, window; /* of trajectories: in this window, and its length */
} mb_walkers;

mb_walkers mb_walkers_create(mb_chain *chain, const mb_proposal *proposal,
                             const mb_transition *transition);

/* Puts the walkers on points of a fit, by their weights; `log_z` is what those lack. */
void mb_walkers_place(mb_walkers *w, const mb_fit *fit, double log_z);

int mb_walkers_ask(mb_walkers *w, const double **points);
/* Returns whether every walker has had its move. Only then may the proposal change. */
bool mb_walkers_tell(mb_walkers *w, const double *log_densities, double cost);

/* The share of the trajectories under the latest settled step that diverged. */
double mb_walkers_divergence(const mb_walkers *w);

#endif
