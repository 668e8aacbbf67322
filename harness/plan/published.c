/* Checking an experiment's published values. reports/summary/published.c sets them beside the
 * results. */
#include "harness/plan/steps.h"
#include "support/text.h"

static bool check_value(const mb_document *document, const mb_json *node) {
    static const char *const metrics[] = {"evaluations",      "iterations",      "n_pi",
                                          "acceptance",       "jumps",           "modes_found",
                                          "modes_discovered", "frequency_error", "mean_error",
                                          "wasserstein",      "log_z_error",     "mean_log_density",
                                          "counters",         "estimates",       "blocks",
                                          "mode_frequencies", "means",           "second_moments",
                                          "mse_ratio"};
    enum { COUNT = sizeof metrics / sizeof *metrics };
    char head[101];
    snprintf(head, sizeof head, "%.*s", (int)strcspn(node->key, "."), node->key);
    int i = 0;
    while (i < COUNT && strcmp(metrics[i], head) != 0)
        i++;
    if (i == COUNT) {
        mb_error_unknown(document->error, "metric", head, metrics, COUNT);
        mb_json_locate(document, node);
        return false;
    }
    double number;
    if (mb_json_is_text(node) && mb_parse_number(node->text, &number))
        return true;
    return mb_json_check_number(document, node, -DBL_MAX, DBL_MAX, false);
}

bool mb_plan_published(const mb_planner *planner, const mb_experiment *experiment,
                       const mb_json *object) {
    const mb_document *document = &planner->document;
    const mb_json *published = mb_json_get(object, "published");
    if (!published)
        return true;
    if (!mb_json_check_keys(document, published,
                            (const char *const[]){"source", "chains", "values", NULL}))
        return false;
    const mb_json *chains = mb_json_get(published, "chains"),
                  *source = mb_json_get(published, "source"),
                  *values = mb_require(planner, published, "values");
    if (!values || (chains && !mb_json_check_number(document, chains, 1, 1e9, true)))
        return false;
    if (source && !mb_json_is_text(source))
        return mb_json_fault(document, source, "expected text");
    if (!mb_json_is_object(values))
        return mb_json_fault(document, values,
                             "expected an object with a member for each kernel's label");
    for (const mb_json *kernel = values->child; kernel; kernel = kernel->next) {
        if (!mb_find_entry(planner, experiment, kernel->key, kernel))
            return false;
        if (!mb_json_is_object(kernel))
            return mb_json_fault(document, kernel,
                                 "expected an object such as {\"acceptance\": \"0.048\"}");
        for (const mb_json *value = kernel->child; value; value = value->next)
            if (!check_value(document, value))
                return false;
    }
    return true;
}
