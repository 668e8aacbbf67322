#include "reports/summary/disagreement.h"

#include <stdlib.h>

#include "numerics/scalar.h"
#include "reports/summary/parameters.h"
#include "reports/summary/statistic.h"

static double frequency_gap(const mb_json *result, const mb_json *run) {
    const mb_json *own = mb_json_first(run, "mode_frequencies"),
                  *all = mb_json_first(result, "mode_frequencies");
    double sum = own && all ? 0 : NAN;
    for (; own && all; own = own->next, all = all->next)
        sum += fabs(mb_json_as_number(own) - mb_json_number(all, "mean"));
    return sum;
}

/* What all replicates together make of one parameter. */
typedef struct pooled {
    bool fixed;
    double variance, period;
    mb_resultant resultant; /* of an angle */
} pooled;

static pooled *pool_parameters(const mb_json *result, const mb_json *experiment, int *dim) {
    double *variances = mb_pooled_variances(result, dim);
    pooled *all = calloc((size_t)*dim + 1, sizeof *all);
    *dim = all ? *dim : 0;
    for (int j = 0; j < *dim; j++) {
        all[j] = (pooled){mb_is_held_fixed(experiment, j), variances[j],
                          mb_circle_of(experiment, j).period};
        if (all[j].period > 0)
            all[j].resultant = mb_pooled_resultant(result, j, all[j].period);
    }
    free(variances);
    return all;
}

static double mean_gap(const mb_json *result, const mb_json *run, const pooled *p, int dim) {
    const mb_json *own = mb_json_first(run, "means"), *all = mb_json_first(result, "means");
    double sum = 0, count = 0;
    for (int j = 0; own && all && j < dim; own = own->next, all = all->next, j++, p++) {
        if (p->fixed)
            continue;
        sum += p->period > 0
                   ? mb_resultant_gap(mb_resultant_in(run, j, p->period), p->resultant)
                   : mb_square(mb_json_as_number(own) - mb_json_number(all, "mean")) / p->variance;
        count++;
    }
    return sqrt(sum / count);
}

/* A replicate is part of the mean that it is measured from. The factor makes up for that, so that
 * unbiased replicates disagree by as much as they err. */
void mb_add_disagreement(mb_json *result, const mb_json *experiment) {
    static const char *const keys[] = {"frequency_disagreement", "mean_disagreement"};
    mb_json *runs = mb_json_get(result, "runs"), *run = NULL;
    int dim;
    pooled *parameters = pool_parameters(result, experiment, &dim);
    for (int k = 0; k < 2; k++) {
        double count = 0;
        MB_EACH_ITEM (run, runs)
            count += mb_json_get(run, k ? "means" : "mode_frequencies") != NULL;
        mb_tally tally = {0};
        MB_EACH_ITEM (run, runs) {
            double gap =
                count > 1 ? sqrt(count / (count - 1)) * (k ? mean_gap(result, run, parameters, dim)
                                                           : frequency_gap(result, run))
                          : NAN;
            mb_json_set_number(run, keys[k], gap);
            mb_tally_add(&tally, gap);
        }
        mb_json_set(result, keys[k], mb_statistic(&tally));
    }
    free(parameters);
}
