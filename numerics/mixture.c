#include "numerics/mixture.h"

#include "numerics/linear.h"
#include "numerics/scalar.h"

mb_mixture *mb_mixture_create(mb_host *host, int dim, int count, bool spherical) {
    mb_mixture *mixture = MB_NEW(host, mb_mixture, 1);
    mixture->dim = dim;
    mixture->count = count;
    mixture->weights = MB_NEW(host, double, count);
    mixture->means = MB_NEW(host, double, count *dim);
    mixture->cumulative = MB_NEW(host, double, count);
    mixture->log_heights = MB_NEW(host, double, count);
    mixture->curvatures = MB_NEW(host, double, count);
    if (spherical) {
        mixture->sds = MB_NEW(host, double, count);
    } else {
        mixture->factors = MB_NEW(host, double, (size_t)count *dim *dim);
        mixture->whiteners = MB_NEW(host, double, (size_t)count *dim *dim);
    }
    return mixture;
}

/* Inverts component k's factor, and returns the log of its determinant. */
static double whiten(mb_mixture *mixture, int k) {
    int dim = mixture->dim;
    double *whitener = mixture->whiteners + (size_t)k * dim * dim, log_determinant = 0;
    mb_copy(whitener, mixture->factors + (size_t)k * dim * dim, dim * dim);
    for (int j = 0; j < dim; j++)
        log_determinant += log(whitener[j * dim + j]);
    mb_invert_lower(whitener, dim);
    return log_determinant;
}

void mb_mixture_prepare(mb_mixture *mixture) {
    double total = 0, running = 0;
    for (int k = 0; k < mixture->count; k++)
        total += mixture->weights[k];
    for (int k = 0; k < mixture->count; k++) {
        mixture->weights[k] /= total;
        running += mixture->weights[k];
        mixture->cumulative[k] = running;
        double log_volume = mixture->sds ? mixture->dim * log(mixture->sds[k]) : whiten(mixture, k);
        mixture->log_heights[k] =
            log(mixture->weights[k]) - log_volume - mixture->dim * MB_LOG_2PI / 2;
        mixture->curvatures[k] = mixture->sds ? -0.5 / mb_square(mixture->sds[k]) : -0.5;
    }
}

size_t mb_mixture_scratch(const mb_mixture *mixture) {
    return (size_t)(mixture->count + mixture->dim) * MB_BATCH_LANES;
}

void mb_mixture_colour(const mb_mixture *mixture, int k, double *z) {
    int dim = mixture->dim;
    for (int i = dim - 1; i >= 0; i--) {
        if (mixture->sds) {
            z[i] *= mixture->sds[k];
            continue;
        }
        const double *row = mixture->factors + ((size_t)k * dim + i) * dim;
        z[i] *= row[i];
        for (int j = 0; j < i; j++)
            z[i] += row[j] * z[j];
    }
}

void mb_mixture_draw(const void *state, mb_rng *rng, double *x) {
    const mb_mixture *mixture = state;
    double u = mb_uniform(rng);
    int k = 0;
    for (int span = mixture->count; span > 1; span -= span / 2) /* bisection without branches */
        k += mixture->cumulative[k + span / 2 - 1] < u ? span / 2 : 0;
    for (int j = 0; j < mixture->dim; j++)
        x[j] = mb_normal(rng);
    mb_mixture_colour(mixture, k, x);
    for (int j = 0; j < mixture->dim; j++)
        x[j] += mixture->means[k * mixture->dim + j];
}

double mb_mixture_variance(const mb_mixture *mixture, int k, int j) {
    if (mixture->sds)
        return mb_square(mixture->sds[k]);
    const double *row = mixture->factors + ((size_t)k * mixture->dim + j) * mixture->dim;
    double variance = 0;
    for (int i = 0; i <= j; i++)
        variance += row[i] * row[i];
    return variance;
}
