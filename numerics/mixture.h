/* Mixtures of Gaussian components, spherical or with a covariance each. */
#ifndef MB_NUMERICS_MIXTURE_H
#define MB_NUMERICS_MIXTURE_H

#include "modebench/target.h"
#include "numerics/cpu.h"

/* In the plane, most components are negligible over most of it. A grid lists for each cell the few
 * that may not be, in order; the rest of its list is a component of no height. */
enum { MB_GRID_CHOICES = 4 };

typedef struct mb_shortlist {
    double means[2][MB_GRID_CHOICES], curvatures[MB_GRID_CHOICES], log_heights[MB_GRID_CHOICES];
} mb_shortlist;

typedef struct mb_mixture_grid {
    int side;
    double low[2], cells_per_unit[2];
    uint16_t *cells; /* places in `lists`; 0 if more components matter, or at the rim */
    mb_shortlist *lists;
} mb_mixture_grid;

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
    const mb_mixture_grid *grid; /* or NULL */
} mb_mixture;

mb_mixture *mb_mixture_create(mb_host *host, int dim, int count, bool spherical);

/* Normalises the weights and derives the rest. */
void mb_mixture_prepare(mb_mixture *mixture);

/* Gives a prepared mixture a grid, if one would pay. No bit of the density changes. */
void mb_mixture_add_grid(mb_mixture *mixture, mb_host *host);

/* The doubles of mb_batch.scratch that the density needs. */
size_t mb_mixture_scratch(const mb_mixture *mixture);

/* The normalised log density of an mb_mixture, in the form of mb_target.log_density. */
typedef void mb_mixture_density_fn(const void *mixture, const mb_batch *batch);
MB_VECTOR_DECLARE(mb_mixture_density_fn, mb_mixture_density);
/* And in that of mb_target.log_density_gradient. */
MB_VECTOR_DECLARE(mb_mixture_density_fn, mb_mixture_gradient);

/* An exact draw, in the form of mb_target.draw. */
void mb_mixture_draw(const void *state, mb_rng *rng, double *x);

/* Multiplies z in place by component k's Cholesky factor. */
void mb_mixture_colour(const mb_mixture *mixture, int k, double *z);

/* The variance of coordinate j in component k. */
double mb_mixture_variance(const mb_mixture *mixture, int k, int j);

/* The mass of the region nearest to each mean. */
double *mb_mixture_region_masses(const mb_mixture *mixture, mb_host *host);

#endif
