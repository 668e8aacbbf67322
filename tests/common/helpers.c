#include "tests/common/helpers.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>

#include "harness/experiment/evaluate.h"
#include "harness/plan/suite.h"
#include "harness/run.h"

static mb_json *run(mb_run_options options) {
    mb_error error;
    mb_json *summary;
    options.size = sizeof options;
    cr_assert_eq(mb_run_to_tree(&options, &summary, &error), MB_OK, "%s", error.message);
    return summary;
}

mb_json *run_suite(mb_run_options options, const char *format, ...) {
    char text[8192];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    for (char *quote = text; (quote = strchr(quote, '\''));)
        *quote = '"';
    options.suite_json = text;
    return run(options);
}

mb_json *run_built_in(mb_run_options options, const char *name) {
    options.suite = name;
    return run(options);
}

const mb_json *at(const mb_json *node, const char *format, ...) {
    char path[256], *rest = path;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(path, sizeof path, format, arguments);
    va_end(arguments);
    while (rest) {
        const char *part = strsep(&rest, ".");
        node = mb_json_is_list(node) ? mb_json_item(node, (int)strtol(part, NULL, 10))
                                     : mb_json_member(node, part);
        cr_assert_not_null(node, "there is no '%s' in %s", part, format);
    }
    return node;
}

const mb_json *result_of(const mb_json *summary, const char *experiment, const char *kernel) {
    const mb_json *result = at(summary, "results")->child;
    while (result && (strcmp(mb_json_text(result, "experiment"), experiment) != 0 ||
                      strcmp(mb_json_text(result, "kernel"), kernel) != 0))
        result = result->next;
    cr_assert_not_null(result, "there is no result for %s in %s", kernel, experiment);
    return result;
}

void expect_near(const mb_json *statistic, double value, double error, double rounding,
                 const char *what) {
    double mean = mb_json_number(statistic, "mean"),
           se = hypot(mb_json_number(statistic, "se"), error);
    cr_expect(fabs(mean - value) <= Z_LIMIT * se + rounding / 2,
              "%s: %.6g against %.6g, with a standard error of %.2g", what, mean, value, se);
}

mb_plan plan_of(const char *spec) {
    mb_plan plan;
    mb_error error;
    cr_assert(mb_plan_target(&plan, spec, &(mb_run_options){0}, &error), "%s", error.message);
    return plan;
}

double density_at(const mb_plan *plan, const double *x) {
    mb_error error;
    double value = NAN;
    cr_assert(mb_evaluate_point(plan->experiments, x, &value, &error));
    return value;
}

void write_number(FILE *out, const char *separator, double number, bool comma) {
    char text[32];
    snprintf(text, sizeof text, "%.3f", number);
    if (comma)
        *strchr(text, '.') = ',';
    fprintf(out, "%s%s", separator, text);
}
