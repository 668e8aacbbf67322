/* Which kernel reaches an accuracy soonest, as the density gets costlier. One that needs n
 * evaluations, and itself spends s seconds on each, takes n (s + c) if an evaluation costs c. */
#ifndef MB_REPORTS_SUMMARY_FASTEST_H
#define MB_REPORTS_SUMMARY_FASTEST_H

#include "reports/summary/section.h"

/* A verdict's "timing", once the section's results have their costs of reaching each tolerance. */
mb_json *mb_fastest_by_cost(mb_section section);

#endif
