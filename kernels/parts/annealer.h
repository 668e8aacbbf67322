/* Tempered sequential Monte Carlo (Del Moral, Doucet and Jasra 2006), from the reference to the
 * target. Each stage reweights to the beta that halves the effective size, resamples, and moves. */
#ifndef MB_KERNELS_PARTS_ANNEALER_H
#define MB_KERNELS_PARTS_ANNEALER_H

#include "kernels/parts/ensemble.h"
#include "kernels/parts/reference.h"
#include "kernels/parts/sweep.h"
#include "kernels/parts/tuner.h"

typedef struct mb_annealer {
    mb_ensemble *particles;
    mb_reference reference;
    double *log_references, *work;
    bool *tuned; /* for each proposal */
    mb_tuner tuner;
    bool drawn, frozen;
    bool hurried; /* some stage had to go further than the effective size allowed */
    int stages, empty_draws;
    double beta, log_z, stage_end, sweep_start;
    bool sparse; /* too few of the first draws had positive density to span the support */

    mb_sweep *sweep; /* of moves by gradients, in place of those by differences; or NULL */
    mb_adaptation *adaptation;
} mb_annealer;

void mb_annealer_create(mb_annealer *a, mb_ensemble *particles);

/* Makes it move the particles by gradients, in trajectories of at most so many steps. */
void mb_annealer_take_move(mb_annealer *a, const mb_transition *transition, double most_steps);

/* About the stages that a good run takes. */
double mb_annealer_stages(int dim);

int mb_annealer_ask(mb_annealer *a, const double **points);

/* `used` is the share of its allowance that is spent, by which it paces itself. Returns true after
 * each sweep once the particles have reached the target and been moved there. */
bool mb_annealer_tell(mb_annealer *a, const double *log_densities, double used);

#endif
