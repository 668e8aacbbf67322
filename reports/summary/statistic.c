#include "reports/summary/statistic.h"

#include <stdlib.h>

mb_json *mb_statistic(const mb_tally *tally) {
    if (tally->count == 0)
        return mb_json_new_null();
    mb_json *object = mb_json_new_object();
    mb_json_set_number(object, "mean", mb_tally_mean(tally));
    mb_json_set_number(object, "sd", mb_tally_sd(tally));
    mb_json_set_number(object, "se", mb_tally_se(tally));
    return object;
}

double *mb_values_of(const mb_json *result, const char *key, int *count) {
    const mb_json *runs = mb_json_get(result, "runs"), *run = NULL;
    double *values = calloc((size_t)mb_json_count(runs) + 1, sizeof(double));
    *count = 0;
    MB_EACH_ITEM (run, runs) {
        if (values && isfinite(mb_json_number(run, key)))
            values[(*count)++] = mb_json_number(run, key);
    }
    return values;
}

static double variance_from(double mean, double second_moment) {
    double variance = second_moment - mean * mean;
    return variance > 1e-12 * mean * mean ? variance : NAN;
}

static double *variances_of(const mb_json *holder, int *count,
                            double (*one)(const mb_json *const parts[3])) {
    const mb_json *parts[] = {mb_json_first(holder, "means"),
                              mb_json_first(holder, "second_moments"),
                              mb_json_first(holder, "variances")};
    double *variances =
        calloc((size_t)mb_json_count(mb_json_get(holder, "means")) + 1, sizeof(double));
    for (*count = 0; variances && parts[0] && parts[1]; ++*count) {
        variances[*count] = one(parts);
        for (int i = 0; i < 3; i++)
            parts[i] = mb_json_next(parts[i]);
    }
    return variances;
}

/* Within replicates, plus between them. For R of them, sd^2 - se^2 is sd^2 (R - 1) / R. */
static double pooled(const mb_json *const parts[3]) {
    double sd = mb_json_number(parts[0], "sd"), se = mb_json_number(parts[0], "se");
    if (!parts[2])
        return variance_from(mb_json_number(parts[0], "mean"), mb_json_number(parts[1], "mean"));
    double variance = mb_json_number(parts[2], "mean") + (sd > 0 ? sd * sd - se * se : 0);
    return variance > 0 ? variance : NAN;
}

static double known(const mb_json *const parts[3]) {
    return parts[2] ? mb_json_as_number(parts[2])
                    : variance_from(mb_json_as_number(parts[0]), mb_json_as_number(parts[1]));
}

double *mb_pooled_variances(const mb_json *result, int *count) {
    return variances_of(result, count, pooled);
}

double *mb_true_variances(const mb_json *truth, int *count) {
    return variances_of(truth, count, known);
}
