/* A model's priors, and the coordinates that kernels work in.
 *
 * A value that is uniform, or uniform in a log, has that as its coordinate, between bounds. Every
 * other coordinate is unbounded, and all but standard normal under the prior. A fixed value has
 * none, and a simplex one fewer than its elements. */
#ifndef MB_TARGETS_PRIORS_PRIORS_H
#define MB_TARGETS_PRIORS_PRIORS_H

#include "support/error.h"
#include "targets/priors/quantiles.h"

typedef enum mb_prior_kind {
    MB_PRIOR_FIXED,
    MB_PRIOR_INDEPENDENT,
    MB_PRIOR_ORDERED,
    MB_PRIOR_SIMPLEX
} mb_prior_kind;

/* One line of a priors file. */
typedef struct mb_prior {
    const char *name;
    int line, count;
    bool vector; /* its values are NAME[1], NAME[2], ... */
    mb_prior_kind kind;
    double value; /* if it is fixed */
    mb_distribution distribution;
    /* NULL if its coordinates are uniform. A simplex has one for each share of what is left. */
    mb_quantiles *quantiles;
} mb_prior;

typedef struct mb_priors {
    mb_prior *items;
    int item_count;
    int count, dim; /* of values; of coordinates */
} mb_priors;

static inline int mb_prior_dim(const mb_prior *prior) {
    return prior->kind == MB_PRIOR_FIXED ? 0 : prior->count - (prior->kind == MB_PRIOR_SIMPLEX);
}

/* The bounds of each of its coordinates. */
void mb_prior_bounds(const mb_prior *prior, double *lower, double *upper);

/* mb_quantiles_coarsen on each table. It is for built-in priors, whose knots are far apart. */
void mb_priors_coarsen(mb_priors *priors);

/* Whether the joint density is the same throughout its support. */
bool mb_priors_are_uniform(const mb_priors *priors);

/* The prior's log density at one point, in two measures. */
typedef struct mb_log_prior {
    double of_coordinates, of_values;
} mb_log_prior;

/* For coordinates within their bounds. */
mb_log_prior mb_priors_values(const mb_priors *priors, const double *coordinates, double *values);

/* The log density of values. Where it is -inf, the error says why. */
double mb_priors_log_density(const mb_priors *priors, const double *values, mb_error *error);

/* For values of positive density. */
void mb_priors_coordinates(const mb_priors *priors, const double *values, double *coordinates);

#endif
