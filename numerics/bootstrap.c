#include "numerics/bootstrap.h"

#include <stdlib.h>

#include <gsl/gsl_cdf.h>

#include "numerics/diagnostics.h"
#include "numerics/generator.h"
#include "numerics/scalar.h"
#include "numerics/tally.h"

/* Errors below this, and relative differences too, are rounding. */
#define ROUNDING 1e-12

static double log_of(double mean) {
    return log(fmax(mean, ROUNDING));
}

mb_resampled mb_resample(const double *values, int count, int resamples, uint64_t key) {
    mb_resampled sample = {.count = count, .shifts = calloc((size_t)resamples, sizeof(double))};
    for (int i = 0; i < count; i++) {
        sample.mean += values[i];
        sample.root_mean += sqrt(values[i]) / count;
    }
    sample.mean /= count;
    for (int i = 0; i < count; i++)
        sample.root_squares += mb_square(sqrt(values[i]) - sample.root_mean);
    mb_tally tally = {0};
    for (int b = 0; sample.shifts && b < resamples; b++) {
        double sum = 0;
        for (int i = 0; i < count; i++)
            sum += values[(mb_splitmix64(&key) >> 32) * (uint64_t)count >> 32];
        sample.shifts[b] = log_of(sum / count) - log_of(sample.mean);
        mb_tally_add(&tally, sample.shifts[b]);
    }
    sample.variance = mb_square(mb_tally_sd(&tally)) + mb_square(ROUNDING);
    return sample;
}

double mb_simultaneous_tail(const mb_resampled *samples, int count, int resamples, double level) {
    double *largest = calloc((size_t)resamples, sizeof(double)), pairs = 0;
    for (const mb_resampled *a = samples; a < samples + count; a++) {
        for (const mb_resampled *b = samples; b < a; b++) {
            if (a->count < MB_FEWEST_TO_COMPARE || b->count < MB_FEWEST_TO_COMPARE)
                continue;
            double scale = 1 / sqrt(a->variance + b->variance);
            for (int r = 0; largest && r < resamples; r++)
                largest[r] = mb_max(largest[r], fabs(a->shifts[r] - b->shifts[r]) * scale);
            pairs++;
        }
    }
    /* It lies between a single pair's and Bonferroni's, which holds however the pairs depend. */
    double single = (1 - level) / 2, least = single / fmax(pairs, 1), tail = least;
    if (largest) {
        mb_sort(largest, (size_t)resamples);
        tail = gsl_cdf_ugaussian_Q(mb_quantile(largest, (size_t)resamples, level));
    }
    free(largest);
    return mb_clamp(tail, least, single);
}

/* A sample in which a rare failure did not happen looks precise to the bootstrap. This is the
 * difference of mean roots, in units of its sd over all shuffles of the two samples together. */
static double shuffle_score(const mb_resampled *a, const mb_resampled *b) {
    double total = a->count + b->count, weight = (double)a->count * b->count / total,
           gap = a->root_mean - b->root_mean;
    return gap *
           sqrt(weight * (total - 1) / (a->root_squares + b->root_squares + weight * gap * gap));
}

mb_ratio mb_ratio_of(const mb_resampled *above, const mb_resampled *below, double tail) {
    double centre = log_of(above->mean) - log_of(below->mean);
    if (above->count < MB_FEWEST_TO_COMPARE || below->count < MB_FEWEST_TO_COMPARE)
        return (mb_ratio){exp(centre), NAN, NAN};
    double m = above->count - 1, n = below->count - 1;
    double a = above->variance * (m + 1) / m, b = below->variance * (n + 1) / n;
    double freedom = mb_square(a + b) / (a * a / m + b * b / n);
    double reach = gsl_cdf_tdist_Qinv(tail, floor(freedom + 1e-9)) * sqrt(a + b);
    mb_ratio ratio = {exp(centre), exp(centre - reach), exp(centre + reach)};
    double score = shuffle_score(above, below), needed = gsl_cdf_ugaussian_Qinv(tail);
    if (!(score > needed))
        ratio.low = fmin(ratio.low, 1);
    if (!(score < -needed))
        ratio.high = fmax(ratio.high, 1);
    return ratio;
}
