#include "targets/priors/priors.h"

#include <gsl/gsl_sf_gamma.h>
#include <math.h>

#include "numerics/scalar.h"
#include "targets/priors/order.h"

static double flat_coordinate(const mb_distribution *d, double x) {
    return mb_is_in_logs(d) ? log(x + d->a[2]) : x;
}

void mb_prior_bounds(const mb_prior *prior, double *lower, double *upper) {
    const mb_distribution *d = &prior->distribution;
    *lower = prior->quantiles ? -INFINITY : flat_coordinate(d, d->low);
    *upper = prior->quantiles ? INFINITY : flat_coordinate(d, d->high);
}

void mb_priors_coarsen(mb_priors *priors) {
    for (mb_prior *p = priors->items; p < priors->items + priors->item_count; p++)
        for (int i = 0; p->quantiles && i < (p->kind == MB_PRIOR_SIMPLEX ? p->count - 1 : 1); i++)
            mb_quantiles_coarsen(p->quantiles + i);
}

bool mb_priors_are_uniform(const mb_priors *priors) {
    for (const mb_prior *p = priors->items; p < priors->items + priors->item_count; p++)
        if (p->kind != MB_PRIOR_FIXED && p->distribution.family != MB_UNIFORM &&
            p->distribution.family != MB_ANGLE)
            return false;
    return true;
}

static double add_flat(mb_log_prior *sum, const mb_distribution *d, double coordinate) {
    sum->of_coordinates += d->log_constant;
    sum->of_values += d->log_constant - (mb_is_in_logs(d) ? coordinate : 0);
    return mb_is_in_logs(d) ? mb_clamp(exp(coordinate) - d->a[2], d->low, d->high) : coordinate;
}

static mb_place add_quantile(mb_log_prior *sum, const mb_quantiles *q, double score) {
    mb_quantile_point point = mb_quantile_at(q, score);
    sum->of_coordinates += point.log_density + point.log_slope;
    sum->of_values += point.log_density;
    return point.place;
}

/* Sorted scores have count! times the density of independent ones, as sorted values do. */
static void add_ordered(mb_log_prior *sum, const mb_prior *p, const double *z, double *x) {
    mb_order_scores(z, x, p->count);
    for (int i = 0; i < p->count; i++) {
        sum->of_coordinates += (x[i] - z[i]) * (x[i] + z[i]) / 2;
        x[i] = add_quantile(sum, p->quantiles, x[i]).x;
        x[i] = i ? mb_max(x[i], x[i - 1]) : x[i]; /* against rounding */
    }
    sum->of_values += gsl_sf_lnfact((unsigned)p->count);
}

/* Each element takes a share of what the earlier ones left. The shares are independent betas. */
static void add_simplex(mb_log_prior *sum, const mb_prior *p, const double *z, double *x) {
    double log_left = 0;
    for (int i = 0; i + 1 < p->count; i++) {
        mb_place share = add_quantile(sum, p->quantiles + i, z[i]);
        x[i] = mb_max(exp(log_left + share.log_above), 1e-300);
        sum->of_values -= log_left;
        log_left += share.log_below;
    }
    x[p->count - 1] = mb_max(exp(log_left), 1e-300);
}

mb_log_prior mb_priors_values(const mb_priors *priors, const double *coordinates, double *values) {
    mb_log_prior sum = {0, 0};
    for (const mb_prior *p = priors->items; p < priors->items + priors->item_count; p++) {
        if (p->kind == MB_PRIOR_ORDERED)
            add_ordered(&sum, p, coordinates, values);
        else if (p->kind == MB_PRIOR_SIMPLEX)
            add_simplex(&sum, p, coordinates, values);
        else
            for (int i = 0; i < p->count; i++)
                values[i] = p->kind == MB_PRIOR_FIXED ? p->value
                            : p->quantiles ? add_quantile(&sum, p->quantiles, coordinates[i]).x
                                           : add_flat(&sum, &p->distribution, coordinates[i]);
        coordinates += mb_prior_dim(p);
        values += p->count;
    }
    if (!(sum.of_coordinates < INFINITY)) /* a score too far out for a double */
        sum.of_coordinates = -INFINITY;
    return sum;
}

/* Element i of a simplex as a share of it and those after it, which together are `*left`. */
static mb_place share_of(const mb_prior *p, const double *x, int i, double *left) {
    double rest = 0;
    for (int k = i + 1; k < p->count; k++)
        rest += x[k];
    *left = x[i] + rest;
    return *left > 0 ? (mb_place){x[i] / *left, log(x[i] / *left), log(rest / *left)}
                     : (mb_place){0.5, -M_LN2, -M_LN2};
}

/* People type a third as 0.333. */
static bool check_simplex(const mb_prior *p, const double *x, mb_error *error) {
    double total = 0;
    for (int i = 0; i < p->count; i++)
        total += x[i] >= 0 ? x[i] : NAN;
    return fabs(total - 1) <= 2e-3 ||
           mb_bad_input(error, "the elements of %s must be positive, and sum to 1", p->name);
}

static bool check_values(const mb_prior *p, const double *x, mb_error *error) {
    const mb_distribution *d = &p->distribution;
    if (p->kind == MB_PRIOR_SIMPLEX)
        return check_simplex(p, x, error);
    for (int i = 0; i < p->count; i++) {
        if (p->kind == MB_PRIOR_FIXED && !(fabs(x[i] - p->value) <= 1e-6 * fabs(p->value)))
            return mb_bad_input(error, "%s is fixed at %.15g, not %.15g", p->name, p->value, x[i]);
        if (p->kind != MB_PRIOR_FIXED && d->family != MB_ANGLE && (x[i] < d->low || x[i] > d->high))
            return mb_bad_input(error, "%s = %g is outside its prior, which runs from %g to %g",
                                p->name, x[i], d->low, d->high);
        if (p->kind == MB_PRIOR_ORDERED && i && x[i] < x[i - 1])
            return mb_bad_input(error, "%s is ordered, but %g follows %g", p->name, x[i], x[i - 1]);
    }
    return true;
}

double mb_priors_log_density(const mb_priors *priors, const double *values, mb_error *error) {
    double sum = 0, left;
    for (const mb_prior *p = priors->items; p < priors->items + priors->item_count; p++) {
        const mb_distribution *d = &p->distribution;
        if (!check_values(p, values, error))
            return -INFINITY;
        for (int i = 0; i < mb_prior_dim(p); i++) {
            if (p->kind != MB_PRIOR_SIMPLEX) {
                sum += mb_distribution_log_density(d, mb_place_of(d, values[i]));
                continue;
            }
            mb_place share = share_of(p, values, i, &left);
            sum += mb_distribution_log_density(&p->quantiles[i].distribution, share);
            sum -= left > 0 ? log(left) : 0;
        }
        if (!(sum > -INFINITY)) {
            mb_error_set(error, MB_BAD_INPUT, "the prior of %s has no density there", p->name);
            return -INFINITY;
        }
        sum += p->kind == MB_PRIOR_ORDERED ? gsl_sf_lnfact((unsigned)p->count) : 0;
        values += p->count;
    }
    return sum;
}

void mb_priors_coordinates(const mb_priors *priors, const double *values, double *coordinates) {
    for (const mb_prior *p = priors->items; p < priors->items + priors->item_count; p++) {
        const mb_distribution *d = &p->distribution;
        double left;
        for (int i = 0; i < mb_prior_dim(p); i++)
            coordinates[i] = p->kind == MB_PRIOR_SIMPLEX
                                 ? mb_score_at(p->quantiles + i, share_of(p, values, i, &left))
                             : p->quantiles ? mb_score_at(p->quantiles, mb_place_of(d, values[i]))
                                            : flat_coordinate(d, values[i]);
        if (p->kind == MB_PRIOR_ORDERED)
            mb_unorder_scores(coordinates, coordinates, p->count);
        coordinates += mb_prior_dim(p);
        values += p->count;
    }
}
