/* What a run yields, in the JSON that docs/metrics.md describes. */
#ifndef MB_HARNESS_RECORD_H
#define MB_HARNESS_RECORD_H

#include "harness/lane.h"

/* The record of a lane that has been closed. */
cJSON *mb_record_lane(const mb_lane *lane);

/* The record of a replicate that could not run. */
cJSON *mb_record_failure(int replicate, const char *cause);

/* An experiment's dimension, names and truth. */
cJSON *mb_record_experiment(const mb_experiment *experiment);

/* What an entry's result says before any replicate has run. */
cJSON *mb_record_entry(const mb_entry *entry);

#endif
