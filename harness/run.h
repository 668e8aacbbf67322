/* mb_run, for callers inside the project, who want the summary as a tree. */
#ifndef MB_HARNESS_RUN_H
#define MB_HARNESS_RUN_H

#include "harness/schedule/threads.h"
#include "support/processors.h"

/* As mb_run. The caller deletes *summary. */
mb_status mb_run_to_tree(const mb_run_options *options, mb_json **summary, mb_error *error);

/* The steps of that, for a caller that has more workers than its own threads. Start from {0}. */
typedef struct mb_job {
    mb_run_options options;
    double started;
    mb_plan plan;
    mb_record_table table;
    mb_journal journal;
    mb_coordinator coordinator;
} mb_job;

bool mb_job_plan(mb_job *job, const mb_run_options *options, mb_error *error);
/* Takes the run folder, and cuts what is left into tasks for so many threads in all. */
bool mb_job_open(mb_job *job, int workers, mb_error *error);
/* Runs tasks on this process's threads, until the run is over. */
void mb_job_work(mb_job *job);
/* Summarises, and writes the folder. There can be a summary on failure. */
bool mb_job_finish(mb_job *job, mb_json **summary, mb_error *error);
void mb_job_free(mb_job *job);

#endif
