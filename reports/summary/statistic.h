/* A figure over replicates, as a summary holds it: {"mean", "sd", "se"}. */
#ifndef MB_REPORTS_SUMMARY_STATISTIC_H
#define MB_REPORTS_SUMMARY_STATISTIC_H

#include "numerics/tally.h"
#include "support/json.h"

/* {"mean", "sd", "se"}; or null for an empty tally. */
mb_json *mb_statistic(const mb_tally *tally);

/* The mean of a member that is {"mean", "sd", "se"}; or NaN. */
static inline double mb_mean_of(const mb_json *object, const char *key) {
    return mb_json_number(mb_json_get(object, key), "mean");
}

/* The variance of each coordinate, for the caller to free; `count` says how many. That of a result
 * is over the draws of all its replicates together. Records of format 1 may have only two moments:
 * where their difference is mostly rounding, the variance is NaN. */
double *mb_pooled_variances(const mb_json *result, int *count);
double *mb_true_variances(const mb_json *truth, int *count);

/* A member of each replicate that has it, for the caller to free; `count` says how many. */
double *mb_values_of(const mb_json *result, const char *key, int *count);

#endif
