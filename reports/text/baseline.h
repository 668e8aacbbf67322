/* What got better or worse since an earlier run. */
#ifndef MB_REPORTS_TEXT_BASELINE_H
#define MB_REPORTS_TEXT_BASELINE_H

#include "support/json.h"

/* Adds the table of changes to a list, and counts the regressions. It is an error if the two
 * summaries have nothing to compare. */
bool mb_baseline_table(mb_json *tables, const mb_json *summary, const mb_json *baseline,
                       int *regressions, mb_error *error);

#endif
