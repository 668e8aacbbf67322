/* The time-delay model of Tak et al. (2017), as the RAM paper's Example 4 states it.
 *
 * Image A is a latent curve X(t) plus noise, and image B is X(t - delay) + offset plus noise. X is
 * an Ornstein-Uhlenbeck process about `mean`, with time scale tau and variance tau phi^2 / 2. */
#ifndef MB_TARGETS_LENS_MODEL_H
#define MB_TARGETS_LENS_MODEL_H

#include "modebench/target.h"
#include "numerics/cpu.h"
#include "targets/lens/coordinates.h"
#include "targets/lens/order.h"

/* phi^2 and tau have inverse-gamma priors of shape 1 and these scales. The rest are uniform. */
#define MB_PHI2_SCALE 2e-7
#define MB_TAU_SCALE 1.0

typedef struct mb_lens {
    mb_light_curves curves;
    mb_lens_order order;
    int remembered;     /* the points whose filters the scratch has room for; see scratch.h */
    double most_weight; /* the largest precision of an observation */
    double log_weights; /* the sum of the logs of all precisions */
    double mean_b;      /* image B's weighted mean */
    double weight_b;    /* the sum of image B's precisions */
    double log_constant;
    double lower[MB_LENS_DIM], upper[MB_LENS_DIM];
    int cut_count;
    const double *cuts;
} mb_lens;

/* For mb_target.create and mb_target.region. */
void *mb_lens_create(mb_model *model);
int mb_lens_region(const void *state, const double *x);

typedef void mb_lens_step_fn(const void *state, const mb_batch *batch);
MB_VECTOR_DECLARE(mb_lens_step_fn, mb_lens_exact_step);

#endif
