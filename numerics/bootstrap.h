/* Ratios of the means of independent samples of errors, with bootstrap intervals. */
#ifndef MB_NUMERICS_BOOTSTRAP_H
#define MB_NUMERICS_BOOTSTRAP_H

#include <stdbool.h>
#include <stdint.h>

/* With fewer values, two samples of one distribution too often look different. */
enum { MB_FEWEST_TO_COMPARE = 3 };

typedef struct mb_resampled {
    int count;
    double mean;
    double variance;                /* of the log of the mean */
    double root_mean, root_squares; /* the mean of the values' roots; their squared deviations */
    double *shifts;                 /* of that log, in each resample; the caller frees them */
} mb_resampled;

/* Of values that are not negative. `shifts` is NULL if memory ran out. */
mb_resampled mb_resample(const double *values, int count, int resamples, uint64_t key);

/* The chance to allow in each tail of each interval, so that those of all pairs of the samples hold
 * together with chance `level`. It is read off the resamples' largest standardised difference. */
double mb_simultaneous_tail(const mb_resampled *samples, int count, int resamples, double level);

/* The bounds are NaN if either sample is too small. */
typedef struct mb_ratio {
    double value, low, high;
} mb_ratio;

/* The interval is symmetric in logs, and widened for small samples by Student's t with Welch's
 * degrees of freedom. It is stretched to 1 unless the samples also differ by more than shuffling
 * their values would explain. */
mb_ratio mb_ratio_of(const mb_resampled *above, const mb_resampled *below, double tail);

#endif
