/* Whether a kernel knows when it is wrong (docs/reports.md). */
#ifndef MB_REPORTS_SUMMARY_HONESTY_H
#define MB_REPORTS_SUMMARY_HONESTY_H

#include "reports/summary/section.h"

/* A replicate is wrong if its log Z is off by more than both of the first two, or the mass of some
 * mode by more than the third. */
#define MB_WRONG_LOG_Z 0.3
#define MB_WRONG_STATED_ERRORS 4
#define MB_WRONG_MASS 0.1

void mb_add_honesty(mb_json *result, mb_section section);

#endif
