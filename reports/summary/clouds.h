/* The draws that records hold, as one cloud. */
#ifndef MB_REPORTS_SUMMARY_CLOUDS_H
#define MB_REPORTS_SUMMARY_CLOUDS_H

#include "numerics/modes/cloud.h"
#include "support/json.h"

/* All that a record kept, if it is of `sample`; else its small sample, or NULL. */
const mb_json *mb_draws_of(const mb_json *run);

/* Of the results from `first` up to `end`. Each replicate that has draws is a chain, of at most
 * `longest`. Derived quantities, if they were kept, follow a point. The arena is under a guard. */
mb_cloud mb_gather_cloud(const mb_json *experiment, const mb_json *first, const mb_json *end,
                         size_t longest, mb_arena *arena);

#endif
