/* Running a plan on OpenMP threads. */
#ifndef MB_HARNESS_SCHEDULE_H
#define MB_HARNESS_SCHEDULE_H

#include "harness/ledger.h"

/* The threads that the options ask for. */
int mb_thread_count(const mb_run_options *options);

/* Runs every replicate that the ledger lacks, unless the options' `progress` stops it. */
bool mb_schedule(mb_ledger *ledger, const mb_run_options *options, mb_error *error);

#endif
