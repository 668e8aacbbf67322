/* Convergence diagnostics (Vehtari, Gelman, Simpson, Carpenter and Buerkner 2021). */
#ifndef MB_NUMERICS_DIAGNOSTICS_H
#define MB_NUMERICS_DIAGNOSTICS_H

#include <stdbool.h>
#include <stddef.h>

/* One quantity's draws, chain after chain. */
typedef struct mb_series {
    double *values;
    size_t chains, length;
} mb_series;

/* What is undefined, or could not be computed for want of memory, is NaN. */
typedef struct mb_diagnosis {
    double mean, sd, q5, median, q95;
    double rhat; /* rank-normalised and split: the larger of bulk and folded; may be infinite */
    double ess_bulk, ess_tail, mcse_mean;
} mb_diagnosis;

mb_diagnosis mb_diagnose(mb_series draws);

/* Adds one chain's autocovariances at lags below `length` to `sums`. */
bool mb_add_autocovariances(const double *values, size_t length, double *sums);

/* The effective size for the mean, by Geyer's initial monotone sequence, without splitting. */
double mb_effective_size(mb_series draws);

/* Sorts numbers that are not NaN. */
void mb_sort(double *values, size_t count);

/* Of sorted values, by linear interpolation between order statistics. */
double mb_quantile(const double *sorted, size_t count, double probability);

#endif
