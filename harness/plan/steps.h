/* The steps that plan an experiment. Each reads its keys of `object`, fills in their defaults, and
 * has the file of its name. */
#ifndef MB_HARNESS_PLAN_STEPS_H
#define MB_HARNESS_PLAN_STEPS_H

#include "harness/plan/planner.h"

/* Loads the target and reads its options, but does not create it. */
bool mb_choose_target(mb_planner *planner, mb_json *object, mb_chosen_unit *choice);
bool mb_plan_model(mb_planner *planner, mb_experiment *experiment, mb_json *object);
/* Must pass before mb_plan_truth is called. */
bool mb_check_truth_keys(const mb_planner *planner, const mb_json *object);
bool mb_plan_truth(mb_planner *planner, mb_experiment *experiment, const mb_json *object);
bool mb_plan_start(mb_planner *planner, mb_experiment *experiment, mb_json *object);
/* The first turns their starts into coordinates. The second evaluates those. */
bool mb_map_pilots(const mb_planner *planner, mb_entry *entry);
bool mb_plan_pilots(const mb_planner *planner, mb_entry *entry);
bool mb_plan_kernels(mb_planner *planner, mb_experiment *experiment, mb_json *object);

/* The entries that a list of kernels stands for, with every point of their sweeps. */
double mb_count_entries(const mb_json *kernels);
/* Must pass before mb_plan_kernels is called. */
bool mb_check_kernel_count(const mb_planner *planner, const mb_json *object);

bool mb_plan_verdict(const mb_planner *planner, const mb_experiment *experiment, mb_json *object);
bool mb_plan_gibbs(const mb_planner *planner, const mb_chosen_unit *choice, mb_entry *entry);
bool mb_plan_published(const mb_planner *planner, const mb_experiment *experiment,
                       const mb_json *object);

#endif
