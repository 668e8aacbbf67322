/* What the steps of planning share: the suite that is being read, and readers of its common parts.
 */
#ifndef MB_HARNESS_PLAN_PLANNER_H
#define MB_HARNESS_PLAN_PLANNER_H

#include "harness/plan/plan.h"
#include "harness/units/options.h"
#include "harness/units/registry.h"

typedef struct mb_planner {
    mb_plan *plan;
    const mb_run_options *options;
    mb_document document;
    const char *folder;
    bool rehearsing; /* on a copy of the suite, with no model, to check what needs none */
} mb_planner;

/* A kernel or target as a suite gives it. */
typedef struct mb_chosen_unit {
    mb_json *object;
    const char *spec; /* its short form, if it came so */
    const mb_unit *unit;
    const mb_plugin *plugin; /* or NULL */
    const mb_json *worker;   /* as in mb_entry */
    bool foreign;            /* a plug-in, or the caller's own */
    const mb_value *values;
    mb_document document; /* for faults in `object`, which mb_unit_failed then places */
} mb_chosen_unit;

/* Says which unit the error is about, and returns false. `placed` if it already names a line. */
bool mb_unit_failed(const mb_planner *planner, mb_unit_kind kind, const mb_chosen_unit *choice,
                    bool placed);

/* A member that must be there. */
mb_json *mb_require(const mb_planner *planner, const mb_json *object, const char *key);

/* Reads a name or a label, which is `fallback` if missing. */
bool mb_read_name(const mb_document *document, mb_json *object, const char *key,
                  const char *fallback, const char **name);

/* Reads a count of evaluations or iterations, and multiplies it by the budget scale. */
bool mb_read_amount(const mb_planner *planner, const mb_document *document, mb_json *node,
                    double *amount);

/* The entry of that label, which may be NULL; a fault is placed at `node`. */
mb_entry *mb_find_entry(const mb_planner *planner, const mb_experiment *experiment,
                        const char *label, const mb_json *node);

/* Reads a list of `count` numbers. Leaves *out alone if the key is missing. */
bool mb_read_numbers(const mb_planner *planner, const mb_json *object, const char *key, int count,
                     const double **out);

/* Reads a whole number, which is `fallback` if missing, and `override` unless that is NaN. */
bool mb_read_setting(const mb_planner *planner, mb_json *object, const char *key, double min,
                     double max, double fallback, double override, double *number);
bool mb_read_replicates(const mb_planner *planner, mb_json *object, double fallback,
                        double *replicates);
bool mb_check_description(const mb_planner *planner, const mb_json *object);

#endif
