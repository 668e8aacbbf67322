/* Mixtures of Gaussian components, spherical or with a covariance each. */
#ifndef MB_NUMERICS_MIXTURE_H
#define MB_NUMERICS_MIXTURE_H

#include "modebench/target.h"
#include "numerics/cpu.h"

typedef struct mb_mixture {
    int dim, count;
    /* Set by the owner, who then calls mb_mixture_prepare. */
    double *weights; /* any positive scale */
    double *means;   /* count x dim */
    double *sds;     /* count; or NULL and */
    double *factors; /* count x dim x dim: lower Cholesky factors of the covariances */
    /* Derived. Component k's term is log_heights[k] + curvatures[k] * distance^2, where the
     * distance is measured after multiplying by whiteners[k], if there are any. */
    double *cumulative, *log_heights, *curvatures, *whiteners;
} mb_mixture;

mb_mixture *mb_mixture_create(mb_host *host, int dim, int count, bool spherical);

/* Normalises the weights and derives the rest. */
void mb_mixture_prepare(mb_mixture *mixture);

/* The doubles of mb_batch.scratch that the density needs. */
size_t mb_mixture_scratch(const mb_mixture *mixture);

/* The normalised log density of an mb_mixture, in the form of mb_target.log_density. */
typedef void mb_mixture_density_fn(const void *mixture, const mb_batch *batch);
MB_VECTOR_DECLARE(mb_mixture_density_fn, mb_mixture_density);

/* An exact draw, in the form of mb_target.draw. */
void mb_mixture_draw(const void *state, mb_rng *rng, double *x);

/* Multiplies z in place by component k's Cholesky factor. */
void mb_mixture_colour(const mb_mixture *mixture, int k, double *z);

/* The variance of coordinate j in component k. */
double mb_mixture_variance(const mb_mixture *mixture, int k, int j);

/* The mass of the region nearest to each mean. */
double *mb_mixture_region_masses(const mb_mixture *mixture, mb_host *host);

#endif
