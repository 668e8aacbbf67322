/* Draws that a kernel hands in with weights. They go into the sums of a recorder of their own, and
 * into a pool of bounded size, from which an equally weighted sample is made at the end. */
#ifndef MB_HARNESS_METRICS_WEIGHTED_H
#define MB_HARNESS_METRICS_WEIGHTED_H

#include "harness/metrics/curve.h"
#include "numerics/generator.h"
#include "numerics/weights.h"

typedef struct mb_weighted {
    mb_generator generator; /* of the resampling, which must not disturb the kernel's */
    mb_chain chain;         /* as the recorder sees it */
    mb_recorder recorder;
    mb_curve curve;
    mb_weights weights; /* whose `top` is the unit of every weight here */
    int pooled, pool_room;
    double *pool; /* rows of a weight, the parameters' log density, and the coordinates */
    double *coordinates, *parameters; /* rows that are being mapped */
    int *order;                       /* of the pool, in the sample */
} mb_weighted;

/* Call under the guard of `arena`. `log_z` is the kernel's estimate, or NULL. */
mb_weighted *mb_weighted_create(mb_arena *arena, const mb_experiment *experiment,
                                const mb_chain *chain, const double *log_z, uint64_t key);

/* Fails the chain if the draws are unfit. */
void mb_weighted_take(mb_weighted *weighted, const mb_draws *draws, double evaluations);

/* The shape of the generalised Pareto distribution that fits the largest weights; 0 if unknown. */
double mb_weighted_tail(const mb_weighted *weighted);

/* Makes the recorder's kept draws: no more than were submitted, unless `in_full`. Call it once,
 * last. */
void mb_weighted_resample(mb_weighted *weighted, bool in_full);

#endif
