/* mb_run, for callers inside the project, who want the summary as a tree. */
#ifndef MB_BENCH_RUN_H
#define MB_BENCH_RUN_H

#include "support/json.h"

/* Takes the vector path that MODEBENCH_SIMD names. */
bool mb_select_path_from_environment(mb_error *error);

/* As mb_run. The caller deletes *summary. */
mb_status mb_run_to_tree(const mb_run_options *options, cJSON **summary, mb_error *error);

#endif
