/* A distribution's values as a smooth, rising function of a standard normal score.
 *
 * The function interpolates a table of quantiles, on a scale on which they are nearly linear, and
 * goes on linearly past it. It need not be exact: the density that it reports is that of the
 * function as it is. So no quantile is solved for during a run, and no tail is out of reach. */
#ifndef MB_TARGETS_PRIORS_QUANTILES_H
#define MB_TARGETS_PRIORS_QUANTILES_H

#include "modebench/unit.h"
#include "targets/priors/distributions.h"

typedef struct mb_quantiles {
    mb_distribution distribution;
    double low, high; /* the ends of the scale */
    double log_width, centre, spread;
    int count;
    struct mb_knot *knots;
} mb_quantiles;

/* False if a double cannot resolve the distribution. Memory is the host's. */
bool mb_quantiles_create(mb_quantiles *q, const mb_distribution *d, mb_host *host);

/* Rounds a table that GSL's incomplete gamma or beta function made, whose last bits depend on the
 * processor, so that they do not show. */
void mb_quantiles_coarsen(mb_quantiles *q);

typedef struct mb_quantile_point {
    mb_place place;
    double log_density; /* of the value */
    double log_slope;   /* of the value, against the score */
} mb_quantile_point;

mb_quantile_point mb_quantile_at(const mb_quantiles *q, double score);

/* The inverse, for a value within the support. One at its very end is taken as just inside. */
double mb_score_at(const mb_quantiles *q, mb_place place);

#endif
