/* What a chain's space offers beyond its box: angles, and a prior. */
#ifndef MB_KERNELS_PARTS_SPACE_H
#define MB_KERNELS_PARTS_SPACE_H

#include "modebench/kernel.h"
#include "numerics/circle.h"

/* 0 for a coordinate that is no angle. */
static inline double mb_period(const mb_chain *chain, int j) {
    return chain->periodic && chain->periodic[j] ? chain->upper[j] - chain->lower[j] : 0;
}

static inline double mb_box_width(const mb_chain *chain, int j) {
    return chain->box_high[j] - chain->box_low[j];
}

/* One coordinate, uniform on the box. */
static inline double mb_draw_from_box(const mb_chain *chain, int j) {
    return chain->box_low[j] + mb_box_width(chain, j) * mb_uniform(chain->rng);
}

/* Whether a gradient is cheaper than differences. */
static inline int mb_has_cheap_gradient(const mb_chain *chain) {
    return !chain->by_differences && chain->gradient_cost < chain->dim;
}

void mb_wrap_angles(const mb_chain *chain, double *x);

/* Brings a point's angles within their bounds. A symmetric proposal stays symmetric. */
static inline void mb_wrap(const mb_chain *chain, double *x) {
    if (__builtin_expect(chain->periodic != NULL, 0))
        mb_wrap_angles(chain, x);
}

/* Turns each angle of `x` to within half a period of `near`, for a mean or a covariance. */
void mb_unwrap(const mb_chain *chain, const double *near, double *x);

/* From the prior; or without one, uniform on the box. */
void mb_draw_widely(const mb_chain *chain, double *x);

/* Tempering acts on this, and leaves the prior whole. */
static inline double mb_log_likelihood(const mb_chain *chain, const double *x, double log_density) {
    return __builtin_expect(chain->log_prior != NULL, 0) ? log_density - chain->log_prior(chain, x)
                                                         : log_density;
}

/* What a move adds to the log of prior * likelihood^beta, given what it adds to the log density. */
static inline double mb_tempered_gain(const mb_chain *chain, double beta, const double *from,
                                      const double *to, double gain) {
    if (__builtin_expect(!chain->log_prior, 1))
        return beta * gain;
    return beta * gain + (1 - beta) * (chain->log_prior(chain, to) - chain->log_prior(chain, from));
}

#endif
