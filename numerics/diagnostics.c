#include "numerics/diagnostics.h"

#include <stdlib.h>
#include <string.h>

#include <gsl/gsl_fft_halfcomplex.h>
#include <gsl/gsl_fft_real.h>
#include <gsl/gsl_sort_double.h>

#include "numerics/elementary.h"
#include "numerics/linear.h"
#include "numerics/order.h"
#include "numerics/scalar.h"
#include "numerics/tally.h"

void mb_sort(double *values, size_t count) {
    gsl_sort(values, 1, count);
}

double mb_quantile(const double *sorted, size_t count, double probability) {
    double position = (double)(count - 1) * probability, share = position - floor(position);
    const double *below = sorted + (size_t)position;
    return share == 0 || below[1] == below[0] ? below[0]
                                              : (1 - share) * below[0] + share * below[1];
}

/* In two passes, about the first value, unless some are not finite. */
static mb_tally tally_of(const double *values, size_t count) {
    mb_tally tally = {(double)count};
    for (size_t i = 0; i < count; i++)
        tally.mean += values[i] - *values;
    tally.mean = count ? *values + tally.mean / tally.count : 0;
    for (size_t i = 0; i < count; i++)
        tally.squares += mb_square(values[i] - tally.mean);
    if (isfinite(tally.squares))
        return tally;
    tally = (mb_tally){0};
    for (size_t i = 0; i < count; i++)
        mb_tally_add(&tally, values[i]);
    return tally;
}

/* The mean variance within chains, and the variance of their means. False if nothing varies. */
static bool variances(mb_series s, double *within, double *between) {
    mb_tally means = {0};
    *within = 0;
    for (size_t c = 0; c < s.chains; c++) {
        mb_tally chain = tally_of(s.values + c * s.length, s.length);
        *within += mb_square(mb_tally_sd(&chain)) / (double)s.chains;
        mb_tally_add(&means, chain.mean);
    }
    *between = s.chains > 1 ? mb_square(mb_tally_sd(&means)) : 0;
    return *within + *between > 0;
}

/* The inverse transform of the power spectrum, padded so that the chain does not wrap around. */
bool mb_add_autocovariances(const double *values, size_t length, double *sums) {
    size_t padded = 2;
    while (padded < 2 * length)
        padded *= 2;
    double *work = calloc(padded, sizeof(double)), mean = tally_of(values, length).mean;
    if (!work)
        return false;
    for (size_t i = 0; i < length; i++)
        work[i] = values[i] - mean;
    gsl_fft_real_radix2_transform(work, 1, padded);
    for (size_t k = 1; k < padded / 2; k++) {
        work[k] = mb_square(work[k]) + mb_square(work[padded - k]);
        work[padded - k] = 0;
    }
    work[0] *= work[0];
    work[padded / 2] *= work[padded / 2];
    gsl_fft_halfcomplex_radix2_inverse(work, 1, padded);
    for (size_t lag = 0; lag < length; lag++)
        sums[lag] += work[lag] / (double)length;
    free(work);
    return true;
}

/* A chain that mixes needs few lags, and those are cheaper one by one than all by a transform. */
enum { DIRECT_LAGS = 400 };

typedef struct autocorrelations {
    mb_series centred; /* each chain about its own mean */
    double within, pooled;
    double *sums; /* of the chains' autocovariances */
    size_t known;
    bool failed;
} autocorrelations;

static double correlation_at(autocorrelations *a, size_t lag) {
    size_t length = a->centred.length;
    for (; a->known <= lag && a->known < DIRECT_LAGS; a->known++)
        for (const double *x = a->centred.values;
             x < a->centred.values + a->centred.chains * length; x += length)
            a->sums[a->known] += mb_dot(x, x + a->known, (int)(length - a->known)) / (double)length;
    if (a->known <= lag) {
        memset(a->sums, 0, (a->known = length) * sizeof *a->sums);
        for (size_t c = 0; c < a->centred.chains; c++)
            a->failed |= !mb_add_autocovariances(a->centred.values + c * length, length, a->sums);
    }
    return lag ? 1 - (a->within - a->sums[lag] / (double)a->centred.chains) / a->pooled : 1;
}

/* Sums pairs of autocorrelations while they stay positive, each capped by the one before. The
 * even lag at which that stops counts half, which steadies the estimate for antithetic chains. */
static double autocorrelation_time(autocorrelations *a) {
    double sum = 0, cap = INFINITY, pair;
    size_t lag = 0;
    for (; (pair = correlation_at(a, lag) + correlation_at(a, lag + 1)) > 0 &&
           lag + 5 < a->centred.length;
         lag += 2) {
        cap = mb_min(cap, pair);
        sum += cap;
    }
    if (lag == 0)
        return 2; /* too short to tell; R's posterior gives the same */
    double last = correlation_at(a, lag);
    return 2 * sum - 1 + (last > 0 || pair >= 0 ? last : 0);
}

double mb_effective_size(mb_series draws) {
    size_t count = draws.chains * draws.length;
    double within, between, length = (double)draws.length, total = (double)count;
    if (draws.length < 3 || !variances(draws, &within, &between))
        return NAN;
    double *values = calloc(count + draws.length, sizeof *values);
    if (!values)
        return NAN;
    for (size_t first = 0; first < count; first += draws.length) {
        double mean = tally_of(draws.values + first, draws.length).mean;
        for (size_t i = first; i < first + draws.length; i++)
            values[i] = draws.values[i] - mean;
    }
    autocorrelations a = {{values, draws.chains, draws.length},
                          within,
                          within * (length - 1) / length + between,
                          values + count};
    double size = total / mb_max(autocorrelation_time(&a), 1 / log10(total));
    free(values);
    return a.failed ? NAN : size;
}

static double rhat_of(mb_series s) {
    double within, between, length = (double)s.length;
    return variances(s, &within, &between) ? sqrt(between / within + (length - 1) / length) : NAN;
}

/* Halves each chain, less the middle draw of an odd length. */
static mb_series split(mb_series draws, double *out) {
    size_t half = draws.length / 2;
    for (size_t c = 0; c < draws.chains; c++) {
        memcpy(out + 2 * c * half, draws.values + c * draws.length, half * sizeof(double));
        memcpy(out + (2 * c + 1) * half, draws.values + (c + 1) * draws.length - half,
               half * sizeof(double));
    }
    return (mb_series){out, 2 * draws.chains, half};
}

/* Replaces each value by the normal score of its rank; ties share their mean rank. */
static mb_series normal_scores(mb_series s, uint32_t *order) {
    size_t count = s.chains * s.length;
    mb_order(s.values, count, order);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && s.values[order[end]] == s.values[order[first]])
            end++;
        double score =
            mb_normal_quantile(((double)(first + end + 1) / 2 - 0.375) / ((double)count + 0.25));
        for (size_t i = first; i < end; i++)
            s.values[order[i]] = score;
    }
    return s;
}

static double quantile_size(mb_series draws, double quantile, double *work) {
    mb_series below = split(draws, work);
    for (size_t i = 0; i < below.chains * below.length; i++)
        work[i] = work[i] <= quantile;
    return mb_effective_size(below);
}

static void diagnose_mixing(mb_series draws, mb_diagnosis *d, double *work, uint32_t *order) {
    d->mcse_mean = d->sd / sqrt(mb_effective_size(split(draws, work)));
    mb_series scores = normal_scores(split(draws, work), order);
    double bulk = rhat_of(scores);
    d->ess_bulk = mb_effective_size(scores);
    mb_series folded = split(draws, work);
    for (size_t i = 0; i < folded.chains * folded.length; i++)
        work[i] = fabs(work[i] - d->median);
    double tail = rhat_of(normal_scores(folded, order)), low = quantile_size(draws, d->q5, work),
           high = quantile_size(draws, d->q95, work);
    d->rhat = isnan(bulk + tail) ? NAN : mb_max(bulk, tail);
    d->ess_tail = isnan(low + high) ? NAN : mb_min(low, high);
}

mb_diagnosis mb_diagnose(mb_series draws) {
    size_t count = draws.chains * draws.length;
    mb_tally all = tally_of(draws.values, count);
    mb_diagnosis d = {mb_tally_mean(&all), mb_tally_sd(&all), NAN, NAN, NAN, NAN, NAN, NAN, NAN};
    double *work = calloc(count + 1, sizeof(double));
    uint32_t *order = calloc(2 * count + 1, sizeof *order);
    if (work && order && count > 0 && all.count == (double)count) {
        mb_order(draws.values, count, order);
        for (size_t i = 0; i < count; i++)
            work[i] = draws.values[order[i]];
        d.q5 = mb_quantile(work, count, 0.05);
        d.median = mb_quantile(work, count, 0.5);
        d.q95 = mb_quantile(work, count, 0.95);
        if (draws.length >= 4)
            diagnose_mixing(draws, &d, work, order);
    }
    free(work);
    free(order);
    return d;
}
