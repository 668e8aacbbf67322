/* Chains that run to an ESS each stop by their own draws. Only together can they show that one
 * stopped in the wrong place, and then the shortest go on. */
#ifndef MB_HARNESS_STORE_SHORTFALL_H
#define MB_HARNESS_STORE_SHORTFALL_H

#include "harness/plan/plan.h"
#include "harness/store/record_table.h"

/* Makes some records due again, if all are in and they fall short. It depends on them alone. */
void mb_make_up_shortfalls(mb_record_table *table, const mb_plan *plan);

#endif
