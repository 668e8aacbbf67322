/* A suite, checked and ready to run. Nothing in a plan changes while it runs. */
#ifndef MB_HARNESS_PLAN_PLAN_H
#define MB_HARNESS_PLAN_PLAN_H

#include "harness/experiment/experiment.h"
#include "harness/units/plugin.h"

typedef struct mb_plan {
    mb_arena arena;
    mb_json *suite; /* as it will run: with every default and override filled in */
    uint64_t seed;
    int shard, shards;             /* from 1; or both 0 */
    mb_json *skipped;              /* the experiments that lack a file or a library, and why */
    mb_json *held;                 /* what entries point into, and the suite does not hold */
    mb_json *installed, *samplers; /* what samplers.c has learnt; or NULL. `held` has them. */
    mb_plugin *plugins;
    mb_experiment *experiments;
    int experiment_count;
    mb_entry **entries;
    int entry_count;
} mb_plan;

void mb_plan_free(mb_plan *plan);

#endif
