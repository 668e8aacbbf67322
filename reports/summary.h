/* The summary of a run (docs/metrics.md). Every report is made from it alone. */
#ifndef MB_REPORTS_SUMMARY_H
#define MB_REPORTS_SUMMARY_H

#include "numerics/tally.h"
#include "support/json.h"

/* The levels of a summary that are written one member to a line. */
enum { MB_SUMMARY_DEPTH = 4 };

/* Completes an outline, whose results hold only their `runs`, with the statistics over those. */
void mb_summarise(cJSON *summary);

/* {"mean", "sd", "se"}; or null for an empty tally. */
cJSON *mb_statistic(const mb_tally *tally);

/* The mean of a member that is {"mean", "sd", "se"}; or NaN. */
static inline double mb_mean_of(const cJSON *object, const char *key) {
    return mb_json_number(mb_json_get(object, key), "mean");
}

/* Whether a result belongs to an experiment. */
static inline bool mb_result_is_of(const cJSON *result, const cJSON *experiment) {
    return strcmp(mb_json_text(result, "experiment"), mb_json_text(experiment, "name")) == 0;
}

/* An experiment's entry in the summary's suite. */
static inline const cJSON *mb_settings_of(const cJSON *summary, const cJSON *experiment) {
    return mb_json_find(mb_json_get(mb_json_get(summary, "suite"), "experiments"), "name",
                        mb_json_text(experiment, "name"));
}

#endif
