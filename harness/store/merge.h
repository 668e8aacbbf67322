/* Joining the shards of a run. */
#ifndef MB_HARNESS_STORE_MERGE_H
#define MB_HARNESS_STORE_MERGE_H

#include "support/json.h"

/* Writes the whole run to the options' `out`, from which it can be resumed like any other. The
 * caller deletes *summary. */
bool mb_merge(const char *const *folders, int count, const mb_run_options *options,
              mb_json **summary, mb_error *error);

#endif
