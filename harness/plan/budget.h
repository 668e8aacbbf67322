/* An experiment's budget, in its several forms. */
#ifndef MB_HARNESS_PLAN_BUDGET_H
#define MB_HARNESS_PLAN_BUDGET_H

#include "harness/plan/planner.h"

/* Fills in the cap and the draws that go with a budget's 'ess'. Needs the replicates. */
bool mb_plan_draws_for_ess(const mb_planner *planner, mb_experiment *experiment, mb_json *object);

bool mb_plan_budget(mb_planner *planner, mb_experiment *experiment, mb_json *object);

/* Each takes a budget in evaluations, as a suite that was planned has it. */
double mb_pace_of(const mb_experiment *experiment, const mb_json *budget);
void mb_set_sampling_budget(mb_entry *entry, const mb_json *budget);

#endif
