#include "targets/priors/distributions.h"

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stddef.h>

#include "numerics/elementary.h"
#include "numerics/scalar.h"

const mb_family_form mb_family_forms[MB_FAMILIES] = {
    [MB_UNIFORM] = {"uniform", "low, high", 2},
    [MB_LOGUNIFORM] = {"loguniform", "low, high", 2},
    [MB_SHIFTED_LOGUNIFORM] = {"shifted_loguniform", "low, high, shift", 3},
    [MB_ANGLE] = {"angle", "low, high", 2, true},
    [MB_NORMAL] = {"normal", "mean, sd", 2},
    [MB_LOGNORMAL] = {"lognormal", "mean of the log, sd of the log", 2},
    [MB_STUDENT_T] = {"student_t", "degrees of freedom, location, scale", 3},
    [MB_CAUCHY] = {"cauchy", "location, scale", 2},
    [MB_EXPONENTIAL] = {"exponential", "rate", 1},
    [MB_RAYLEIGH] = {"rayleigh", "scale", 1},
    [MB_GAMMA] = {"gamma", "shape, rate", 2},
    [MB_INV_GAMMA] = {"inv_gamma", "shape, scale", 2},
    [MB_BETA] = {"beta", "shape, shape", 2},
    [MB_SINE] = {"sine", "low, high", 2, true},
    [MB_COSINE] = {"cosine", "low, high", 2, true},
    [MB_DIRICHLET] = {"dirichlet", "a shape for each element"},
};

static const char *fault_of_shape(double shape) {
    return shape <= 0 ? "a shape must be positive"
           : shape < MB_LEAST_SHAPE || shape > MB_MOST_SHAPE
               ? "a shape is past the limits of 0.001 and 100,000"
               : NULL;
}

static const char *fault_of_scale(double scale) {
    return scale <= 0 ? "its sd, scale or rate must be positive"
           : scale < 1e-150 || scale > 1e150
               ? "its sd, scale or rate is past the limits of 1e-150 and 1e150"
               : NULL;
}

static const char *set_flat(mb_distribution *d, double low, double high) {
    bool logs = mb_is_in_logs(d);
    if (!(low < high))
        return "low must be below high";
    if (logs && low + d->a[2] <= 0)
        return d->family == MB_LOGUNIFORM ? "low must be positive: the ends are values, not logs"
                                          : "low + shift must be positive";
    double width = logs ? log(high + d->a[2]) - log(low + d->a[2]) : high - low;
    d->first = d->low = low;
    d->last = d->high = high;
    d->log_constant = -log(width);
    return isfinite(d->log_constant) ? NULL : "its range is too wide or too narrow for a double";
}

/* An end may be pi to a few digits. */
static const char *set_inclination(mb_distribution *d, const double *range) {
    d->first = d->low = d->family == MB_SINE ? 0 : -M_PI_2;
    d->last = d->high = d->first + M_PI;
    d->log_constant = -M_LN2;
    if (!range)
        return NULL;
    if (range[0] < d->first - 2e-3 || range[1] > d->last + 2e-3)
        return d->family == MB_SINE ? "its range must lie from 0 to pi, in radians"
                                    : "its range must lie from -pi/2 to pi/2, in radians";
    return range[0] < range[1] ? mb_distribution_truncate(d, range[0], range[1])
                               : "low must be below high";
}

static const char *fault_of_arguments(mb_family family, const double *a) {
    switch (family) {
    case MB_STUDENT_T:
        return a[0] < 0.1 || a[0] > MB_MOST_SHAPE
                   ? "the degrees of freedom must be from 0.1 to 100,000"
                   : fault_of_scale(a[2]);
    case MB_EXPONENTIAL:
    case MB_RAYLEIGH:
        return fault_of_scale(a[0]);
    case MB_GAMMA:
    case MB_INV_GAMMA:
        return fault_of_shape(a[0]) ? fault_of_shape(a[0]) : fault_of_scale(a[1]);
    case MB_BETA:
        return fault_of_shape(a[0]) ? fault_of_shape(a[0]) : fault_of_shape(a[1]);
    default:
        return fault_of_scale(a[1]);
    }
}

static double log_constant_of(mb_family family, const double *a) {
    switch (family) {
    case MB_STUDENT_T:
        return mb_log_gamma((a[0] + 1) / 2) - mb_log_gamma(a[0] / 2) - log(a[0] * M_PI) / 2 -
               log(a[2]);
    case MB_CAUCHY:
        return -log(M_PI * a[1]);
    case MB_EXPONENTIAL:
        return log(a[0]);
    case MB_RAYLEIGH:
        return -2 * log(a[0]);
    case MB_GAMMA:
    case MB_INV_GAMMA:
        return a[0] * log(a[1]) - mb_log_gamma(a[0]);
    case MB_BETA:
        return mb_log_gamma(a[0] + a[1]) - mb_log_gamma(a[0]) - mb_log_gamma(a[1]);
    default:
        return -log(a[1]) - MB_LOG_2PI / 2;
    }
}

const char *mb_distribution_create(mb_distribution *d, mb_family family, const double *arguments) {
    *d = (mb_distribution){family, .mass = 1};
    for (int i = 0; arguments && i < mb_family_forms[family].count; i++)
        if (!isfinite(d->a[i] = arguments[i]))
            return "its arguments must be finite, for a prior must be proper";
    if (mb_is_flat(d))
        return set_flat(d, d->a[0], arguments ? d->a[1] : 2 * M_PI);
    if (family == MB_SINE || family == MB_COSINE)
        return set_inclination(d, arguments);
    if (fault_of_arguments(family, d->a))
        return fault_of_arguments(family, d->a);
    bool signed_values = family == MB_NORMAL || family == MB_STUDENT_T || family == MB_CAUCHY;
    d->first = d->low = signed_values ? -INFINITY : 0;
    d->last = d->high = family == MB_BETA ? 1 : INFINITY;
    d->log_constant = log_constant_of(family, d->a);
    return NULL;
}

const char *mb_distribution_truncate(mb_distribution *d, double low, double high) {
    if (d->family == MB_ANGLE)
        return "an angle goes all the way round, and cannot be truncated: use uniform";
    if (!(low < high))
        return "the truncation is empty: its first end must be below its second";
    low = fmax(low, d->low);
    high = fmin(high, d->high);
    if (!(low < high))
        return "the truncation is empty: the distribution has no values there";
    if (mb_is_flat(d))
        return set_flat(d, low, high);
    mb_place from = mb_place_of(d, low), to = mb_place_of(d, high);
    bool upper = mb_family_tail(d, from, false) > 0.5; /* a difference of small tails is exact */
    double whole = mb_family_tail(d, upper ? from : to, upper),
           mass = whole - mb_family_tail(d, upper ? to : from, upper);
    if (!(whole > 1e-280))
        return "the truncation is empty: the distribution has next to no mass there";
    if (!(mass > 1e-9 * whole))
        return "the truncation is too narrow for its mass to be known: use uniform";
    d->log_constant += log(d->mass) - log(mass);
    d->low = low;
    d->high = high;
    d->mass = mass;
    return NULL;
}

mb_place mb_place_of(const mb_distribution *d, double x) {
    return (mb_place){x, isinf(d->first) ? INFINITY : log(x - d->first),
                      isinf(d->last) ? INFINITY : log(d->last - x)};
}

/* log(1 + t^2), for any t. */
static double log_one_plus_square(double t) {
    return fabs(t) < 1e100 ? log1p(t * t) : 2 * log(fabs(t));
}

static double log_power(double power, double log_base) {
    return power == 0 ? 0 : power * log_base;
}

static double log_kernel(const mb_distribution *d, mb_place at) {
    const double *a = d->a;
    switch (d->family) {
    case MB_LOGUNIFORM:
    case MB_SHIFTED_LOGUNIFORM:
        return -log(at.x + a[2]);
    case MB_NORMAL:
        return -mb_square((at.x - a[0]) / a[1]) / 2;
    case MB_LOGNORMAL:
        return -mb_square((at.log_above - a[0]) / a[1]) / 2 - at.log_above;
    case MB_STUDENT_T:
        return -(a[0] + 1) / 2 * log_one_plus_square((at.x - a[1]) / a[2] / sqrt(a[0]));
    case MB_CAUCHY:
        return -log_one_plus_square((at.x - a[0]) / a[1]);
    case MB_EXPONENTIAL:
        return -a[0] * at.x;
    case MB_RAYLEIGH:
        return at.log_above - mb_square(at.x / a[0]) / 2;
    case MB_GAMMA:
        return log_power(a[0] - 1, at.log_above) - a[1] * at.x;
    case MB_INV_GAMMA:
        return -(a[0] + 1) * at.log_above - a[1] / at.x;
    case MB_BETA:
        return log_power(a[0] - 1, at.log_above) + log_power(a[1] - 1, at.log_below);
    case MB_SINE:
    case MB_COSINE:
        return log(sin(exp(fmin(at.log_above, at.log_below))));
    default:
        return 0;
    }
}

/* At 0, the two terms of a lognormal or an inverse gamma are opposite infinities. */
double mb_distribution_log_density(const mb_distribution *d, mb_place at) {
    double value = d->log_constant + log_kernel(d, at);
    return isnan(value) ? -INFINITY : value;
}

static double normal_tail(double t, bool upper) {
    return gsl_cdf_ugaussian_P(upper ? -t : t);
}

/* GSL's own takes an approximation above 30 degrees of freedom, too rough in the tails. */
static double student_tail(double t, double dof, bool upper) {
    double far = fabs(t) < 1 ? (1 - gsl_cdf_beta_P(t * t / (dof + t * t), 0.5, dof / 2)) / 2
                             : gsl_cdf_beta_P(dof / (dof + t * t), dof / 2, 0.5) / 2;
    return (t > 0) == upper ? far : 1 - far;
}

/* Of unit scale. Where the mass is sure to underflow, GSL is not asked. */
static double gamma_tail(double x, double shape, bool upper) {
    if (x > shape + 60 * sqrt(shape) + 800)
        return !upper;
    return upper ? gsl_cdf_gamma_Q(x, shape, 1) : gsl_cdf_gamma_P(x, shape, 1);
}

static double beta_tail(mb_place at, const double *shapes, bool upper) {
    if (at.log_above < at.log_below)
        return (upper ? gsl_cdf_beta_Q : gsl_cdf_beta_P)(exp(at.log_above), shapes[0], shapes[1]);
    return (upper ? gsl_cdf_beta_P : gsl_cdf_beta_Q)(exp(at.log_below), shapes[1], shapes[0]);
}

double mb_family_tail(const mb_distribution *d, mb_place at, bool upper) {
    const double *a = d->a;
    if (isinf(at.x) || at.log_above == -INFINITY || at.log_below == -INFINITY)
        return (at.x <= d->first) == upper;
    double distance = exp(upper ? at.log_below : at.log_above);
    switch (d->family) {
    case MB_LOGUNIFORM:
    case MB_SHIFTED_LOGUNIFORM:
        return log1p(distance / ((upper ? at.x : d->first) + a[2])) * exp(d->log_constant);
    case MB_NORMAL:
        return normal_tail((at.x - a[0]) / a[1], upper);
    case MB_LOGNORMAL:
        return normal_tail((at.log_above - a[0]) / a[1], upper);
    case MB_STUDENT_T:
        return student_tail((at.x - a[1]) / a[2], a[0], upper);
    case MB_CAUCHY:
        return (upper ? gsl_cdf_cauchy_Q : gsl_cdf_cauchy_P)(at.x - a[0], a[1]);
    case MB_EXPONENTIAL:
        return (upper ? gsl_cdf_exponential_Q : gsl_cdf_exponential_P)(at.x, 1 / a[0]);
    case MB_RAYLEIGH:
        return (upper ? gsl_cdf_rayleigh_Q : gsl_cdf_rayleigh_P)(at.x, a[0]);
    case MB_GAMMA:
        return gamma_tail(a[1] * at.x, a[0], upper);
    case MB_INV_GAMMA:
        return gamma_tail(a[1] / at.x, a[0], !upper);
    case MB_BETA:
        return beta_tail(at, a, upper);
    case MB_SINE:
    case MB_COSINE:
        return mb_square(sin(distance / 2));
    default:
        return distance / (d->last - d->first);
    }
}
