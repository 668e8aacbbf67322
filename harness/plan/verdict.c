/* What an experiment's kernels are judged by. */
#include <math.h>

#include "harness/plan/steps.h"
#include "support/limits.h"

static bool read_metric(const mb_planner *planner, const mb_experiment *experiment,
                        mb_json *object) {
    /* In the order of preference. */
    static const char *const names[] = {"frequency_error",   "mean_error",
                                        "wasserstein",       "frequency_disagreement",
                                        "mean_disagreement", "log_z_error"};
    static const char *const needs[] = {"two modes or more, with true weights",
                                        "true means, and second moments or variances",
                                        "a target with an exact sampler",
                                        "two modes or more",
                                        "",
                                        "a true log Z"};
    const mb_model *model = &experiment->model;
    bool possible[] = {model->mode_count > 1 && model->mode_masses,
                       experiment->variances != NULL,
                       experiment->target && experiment->target->draw,
                       model->mode_count > 1,
                       true,
                       isfinite(model->log_z)};
    enum { COUNT = sizeof names / sizeof *names };
    const mb_json *node = mb_json_get(object, "metric");
    if (node && !mb_json_is_text(node))
        return mb_json_fault(&planner->document, node, "expected the name of a metric");
    int m = 0;
    while (m < COUNT && !(node ? strcmp(node->text, names[m]) == 0 : possible[m]))
        m++;
    if (m == COUNT) {
        mb_error_unknown(planner->document.error, "metric", mb_json_text(object, "metric"), names,
                         COUNT);
        mb_json_locate(&planner->document, node);
        return false;
    }
    if (planner->rehearsing)
        return true;
    if (!possible[m])
        return mb_json_fault(&planner->document, node, "%s needs %s", names[m], needs[m]);
    mb_json_set_text(object, "metric", names[m]);
    return true;
}

static bool read_tolerances(const mb_planner *planner, mb_json *object) {
    const mb_json *list = mb_json_get(object, "tolerances"), *item = NULL;
    if (!list)
        list = mb_json_set(object, "tolerances",
                           mb_json_from_numbers((const double[]){0.3, 0.1, 0.03}, 3));
    if (!mb_json_is_list(list) || mb_json_count(list) > MB_MAX_TOLERANCES)
        return mb_json_fault(&planner->document, list, "expected a list of at most %d errors",
                             MB_MAX_TOLERANCES);
    MB_EACH_ITEM (item, list) {
        if (!mb_json_check_number(&planner->document, item, MB_POSITIVE, DBL_MAX, false))
            return false;
    }
    return true;
}

bool mb_plan_verdict(const mb_planner *planner, const mb_experiment *experiment, mb_json *object) {
    return read_metric(planner, experiment, object) && read_tolerances(planner, object);
}
