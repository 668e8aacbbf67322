/* Taking the experiments of a suite through the steps of planning. */
#ifndef MB_HARNESS_PLAN_EXPERIMENTS_H
#define MB_HARNESS_PLAN_EXPERIMENTS_H

#include "harness/plan/planner.h"

/* Fills in the plan's experiments, which have their names, from one object each. */
bool mb_plan_experiments(mb_planner *planner, mb_json *const *objects);

#endif
