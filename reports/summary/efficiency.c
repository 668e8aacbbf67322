#include "reports/summary/efficiency.h"

#include <stdlib.h>

#include "numerics/diagnostics.h"
#include "numerics/scalar.h"
#include "reports/summary/parameters.h"
#include "reports/summary/statistic.h"

static const char *const kinds[] = {"coordinates", "modes"};

/* Where `variances` is null, not missing, the second moments were too coarse to give them. */
static bool has_moments(const mb_json *truth) {
    return mb_json_get(truth, "means") && mb_json_get(truth, "second_moments") &&
           !mb_json_is_null(mb_json_member(truth, "variances"));
}

/* The squared error of an angle's resultant, over its variance. `truth` may be NULL. */
static double relative_error_of_angle(const mb_json *result, const mb_json *truth, int j,
                                      double period) {
    mb_resultant centre =
        truth ? mb_resultant_in(truth, j, period) : mb_pooled_resultant(result, j, period);
    double sum = 0, count = 0;
    for (const mb_json *run = mb_json_first(result, "runs"); run; run = run->next) {
        if (!mb_json_get(run, "means"))
            continue;
        sum += mb_resultant_gap(mb_resultant_in(run, j, period), centre);
        count++;
    }
    return count > 1 ? sum / (count - !truth) : NAN;
}

/* n independent draws estimate a mean with a squared error of variance / n, so that ratio is the
 * effective size. With a truth the error includes bias, which autocorrelations cannot show. */
static void add_sizes(mb_json *ess, const mb_json *result, const mb_json *experiment, bool modes) {
    const mb_json *truth = mb_json_get(experiment, "truth");
    const char *key = modes ? "mode_frequencies" : "means";
    const mb_json *own = mb_json_first(result, key), *weight = mb_json_first(truth, "weights"),
                  *mse = mb_json_first(mb_json_get(result, "mse"), key);
    bool known = modes ? weight != NULL : has_moments(truth);
    mb_json *object = mb_json_add_object(ess, kinds[modes]), *each = mb_json_new_list();
    int dim;
    double variances = 0, errors = 0,
           *spreads = known ? mb_true_variances(truth, &dim) : mb_pooled_variances(result, &dim);
    for (int j = 0; own;
         own = own->next, weight = mb_json_next(weight), mse = mb_json_next(mse), j++) {
        double share = known ? mb_json_as_number(weight) : mb_json_number(own, "mean");
        double variance = !modes                           ? (j < dim ? spreads[j] : NAN)
                          : share > 0 && share < 1 - 1e-12 ? share - share * share
                                                           : NAN;
        double error = !mb_json_get(own, "sd") ? NAN
                       : known                 ? mb_json_as_number(mse)
                                               : mb_square(mb_json_number(own, "sd"));
        double period = modes ? 0 : mb_circle_of(experiment, j).period;
        if (period > 0)
            error = variance * relative_error_of_angle(result, known ? truth : NULL, j, period);
        if (!modes && mb_is_held_fixed(experiment, j))
            variance = NAN;
        mb_json_append(each, mb_json_from_number(variance / error));
        if (isnan(variance))
            continue;
        variances += modes ? variance : 1;
        errors += modes ? error : error / variance;
    }
    free(spreads);
    mb_json_set_number(object, "size", variances / errors);
    mb_json_set_number(object, "per_evaluation",
                       variances / errors / mb_mean_of(result, "evaluations"));
    mb_json_set(object, "each", each);
    double seconds = mb_json_number(mb_json_get(result, "timing"), "cpu_seconds") /
                     mb_json_number(result, "replicates");
    mb_json_set_number(mb_json_add_object(object, "timing"), "per_second",
                       variances / errors / seconds);
}

/* The evaluations at the point of the curve from which the error stays within the tolerance. */
static double cost_of_reaching(const mb_json *curve, const char *metric, double tolerance) {
    double cost = INFINITY;
    for (const mb_json *error = mb_json_first(curve, metric),
                       *spent = mb_json_first(curve, "evaluations");
         error && spent; error = error->next, spent = spent->next)
        cost =
            mb_json_as_number(error) <= tolerance ? fmin(cost, mb_json_as_number(spent)) : INFINITY;
    return cost;
}

static void add_reach(mb_json *list, const mb_json *runs, const char *metric, double tolerance) {
    double *costs = calloc((size_t)mb_json_count(runs) + 1, sizeof(double));
    size_t count = 0, reached = 0;
    for (const mb_json *run = runs->child; costs && run; run = run->next) {
        if (mb_json_get(run, "error"))
            continue;
        costs[count] = cost_of_reaching(mb_json_get(run, "curve"), metric, tolerance);
        if (isinf(costs[count]) && mb_json_number(run, metric) <= tolerance) /* it has no curve */
            costs[count] = mb_json_number(run, "evaluations");
        reached += isfinite(costs[count++]) != 0;
    }
    mb_json *item = mb_json_new_object();
    mb_json_append(list, item);
    mb_json_set_text(item, "metric", metric);
    mb_json_set_number(item, "tolerance", tolerance);
    if (costs)
        mb_sort(costs, count);
    mb_json_set_number(item, "evaluations",
                       count ? (costs[(count - 1) / 2] + costs[count / 2]) / 2 : NAN);
    mb_json_set_number(item, "reached", (double)reached);
    mb_json_set_number(item, "censored", (double)(count - reached));
    free(costs);
}

/* The error that curves hold and the verdict is nearest to; or NULL if there is no truth. */
static const char *curve_metric(mb_section section) {
    const mb_json *truth = mb_json_get(section.experiment, "truth");
    if (has_moments(truth) && strcmp(mb_json_text(section.settings, "metric"), "mean_error") == 0)
        return "mean_error";
    return mb_json_count(mb_json_get(truth, "weights")) > 1 ? "frequency_error"
           : has_moments(truth)                             ? "mean_error"
                                                            : NULL;
}

void mb_add_efficiency(mb_json *result, mb_section section) {
    mb_json *ess = mb_json_add_object(result, "ess"), *reach = mb_json_add_list(result, "reach");
    for (int modes = 0; modes < 2; modes++)
        add_sizes(ess, result, section.experiment, modes);
    const char *metric = curve_metric(section);
    for (const mb_json *tolerance = mb_json_first(section.settings, "tolerances");
         metric && tolerance; tolerance = tolerance->next)
        add_reach(reach, mb_json_get(result, "runs"), metric, tolerance->number);
    reach = mb_json_add_list(result, "log_z_reach");
    for (const mb_json *tolerance = mb_json_first(section.settings, "tolerances");
         mb_json_get(mb_json_get(section.experiment, "truth"), "log_z") && tolerance;
         tolerance = tolerance->next)
        add_reach(reach, mb_json_get(result, "runs"), "log_z_error", tolerance->number);
}
