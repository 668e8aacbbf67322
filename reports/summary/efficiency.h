/* What a kernel gets for its evaluations: effective sizes, and the cost of reaching an error. */
#ifndef MB_REPORTS_SUMMARY_EFFICIENCY_H
#define MB_REPORTS_SUMMARY_EFFICIENCY_H

#include "reports/summary/section.h"

/* Adds `ess` and `reach` to a summarised result. */
void mb_add_efficiency(mb_json *result, mb_section section);

#endif
