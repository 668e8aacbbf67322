/* From a kernel or a target as a suite names it, to its descriptor and its options. */
#ifndef MB_HARNESS_PLAN_UNITS_H
#define MB_HARNESS_PLAN_UNITS_H

#include "harness/plan/planner.h"

/* Reads a member of `parent`. A short form is replaced by the object that it stands for. */
bool mb_read_unit(mb_planner *planner, mb_unit_kind kind, mb_json *parent, mb_json *node,
                  const char *const *others, mb_chosen_unit *choice);

#endif
