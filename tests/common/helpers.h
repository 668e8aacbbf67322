/* What the C tests share. */
#ifndef MB_TESTS_COMMON_HELPERS_H
#define MB_TESTS_COMMON_HELPERS_H

#include <criterion/criterion.h>

#include "harness/plan/plan.h"
#include "reports/summary/summary.h"

/* A right result strays this many standard errors about once in 150,000 comparisons. */
#define Z_LIMIT 4.5

/* Runs a suite, written with ' for ", and requires it to succeed. The caller deletes the summary.
 */
mb_json *run_suite(mb_run_options options, const char *format, ...) MB_PRINTF(2);

/* The same for a built-in suite. */
mb_json *run_built_in(mb_run_options options, const char *name);

/* The node at a path such as "results.0.means.1", which must exist. */
const mb_json *at(const mb_json *node, const char *format, ...) MB_PRINTF(2);

const mb_json *result_of(const mb_json *summary, const char *experiment, const char *kernel);

/* Expects a {"mean", "se"} to be within Z_LIMIT standard errors of a value, which has a standard
 * error of its own, and was rounded to a multiple of `rounding`. */
void expect_near(const mb_json *statistic, double value, double error, double rounding,
                 const char *what);

/* Plans a target in the short form, which must succeed. */
mb_plan plan_of(const char *spec);
double density_at(const mb_plan *plan, const double *x);

/* One of some texts, at random. */
#define PICK(rng, ...)                                                                             \
    ((const char *[]){                                                                             \
        __VA_ARGS__})[mb_index(rng, sizeof((const char *[]){__VA_ARGS__}) / sizeof(char *))]

/* To three places, after a separator, and with a decimal comma if asked. */
void write_number(FILE *out, const char *separator, double number, bool comma);

/* Kernels that are known to be wrong, ended by NULL. */
extern const mb_kernel *const broken_kernels[];

#endif
