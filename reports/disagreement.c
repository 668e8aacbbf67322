#include "reports/disagreement.h"

#include "numerics/scalar.h"
#include "reports/summary.h"

/* A variance is the difference of two moments. Below this share of them it is mostly rounding. */
#define LEAST_VARIANCE_SHARE 1e-12

static const cJSON *first_of(const cJSON *object, const char *key) {
    const cJSON *list = mb_json_get(object, key);
    return list ? list->child : NULL;
}

static double frequency_gap(const cJSON *result, const cJSON *run) {
    const cJSON *own = first_of(run, "mode_frequencies"),
                *all = first_of(result, "mode_frequencies");
    double sum = own && all ? 0 : NAN;
    for (; own && all; own = own->next, all = all->next)
        sum += fabs(cJSON_GetNumberValue(own) - mb_json_number(all, "mean"));
    return sum;
}

static double mean_gap(const cJSON *result, const cJSON *run) {
    const cJSON *own = first_of(run, "means"), *all = first_of(result, "means"),
                *square = first_of(result, "second_moments");
    double sum = 0;
    int dim = 0;
    for (; own && all && square; own = own->next, all = all->next, square = square->next, dim++) {
        double mean = mb_json_number(all, "mean"),
               variance = mb_json_number(square, "mean") - mean * mean;
        if (!(variance > LEAST_VARIANCE_SHARE * mean * mean))
            return NAN;
        sum += mb_square(cJSON_GetNumberValue(own) - mean) / variance;
    }
    return sqrt(sum / dim);
}

/* A replicate is part of the mean that it is measured from. The factor makes up for that, so that
 * unbiased replicates disagree by as much as they err. */
void mb_add_disagreement(cJSON *result) {
    static const char *const keys[] = {"frequency_disagreement", "mean_disagreement"};
    cJSON *runs = mb_json_get(result, "runs"), *run = NULL;
    double count = 0;
    cJSON_ArrayForEach (run, runs)
        count += mb_json_get(run, "means") != NULL;
    for (int k = 0; k < 2; k++) {
        mb_tally tally = {0};
        cJSON_ArrayForEach (run, runs) {
            double gap = count > 1 ? sqrt(count / (count - 1)) *
                                         (k ? mean_gap(result, run) : frequency_gap(result, run))
                                   : NAN;
            mb_json_set_number(run, keys[k], gap);
            mb_tally_add(&tally, gap);
        }
        mb_json_set(result, keys[k], mb_statistic(&tally));
    }
}
