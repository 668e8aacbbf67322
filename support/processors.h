/* How many processors this process may use. */
#ifndef MB_SUPPORT_PROCESSORS_H
#define MB_SUPPORT_PROCESSORS_H

#include "modebench/run.h"
#include "support/system.h"

/* OMP_NUM_THREADS, by which clusters say what a job may use; or 0. */
int mb_threads_in_environment(void);

/* The threads that the options ask for; or else the environment; or else all that it may use. */
int mb_thread_count(const mb_run_options *options);

#endif
