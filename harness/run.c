/* The library's entry: plan, run, summarise, write. */
#include "harness/run.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#include "harness/plan/find_suite.h"
#include "harness/store/conclude.h"
#include "harness/store/extension.h"
#include "harness/store/manifest.h"
#include "harness/store/replay_log.h"
#include "harness/store/run_folder.h"
#include "harness/units/workers/pool.h"
#include "numerics/cpu.h"
#include "reports/summary/summary.h"
#include "support/clock.h"
#include "support/files.h"
#include "support/limits.h"
#include "support/locale.h"
#include "support/processors.h"

const char *mb_version(void) {
    return MB_VERSION;
}

void mb_free(void *memory) {
    free(memory);
}

/* A caller built against an older header has a shorter structure. */
static bool take_options(const mb_run_options *given, mb_run_options *options, mb_error *error) {
    if (!given || given->size < offsetof(mb_run_options, only))
        return mb_bad_input(error, "set the options' size to sizeof(mb_run_options)");
    *options = (mb_run_options){0};
    memcpy(options, given, given->size < sizeof *options ? given->size : sizeof *options);
    if (options->threads < 0 || options->threads > MB_MAX_THREADS)
        return mb_bad_input(error, "threads: must be from 1 to %d", MB_MAX_THREADS);
    if (options->replicates < 0 || options->replicates > MB_MAX_REPLICATES)
        return mb_bad_input(error, "replicates: must be from 1 to %d", MB_MAX_REPLICATES);
    if (!(options->budget_scale >= 0) || isinf(options->budget_scale))
        return mb_bad_input(error, "budget_scale: must be above 0");
    if (options->data && (mb_file_exists(options->data) || access(options->data, F_OK) != 0))
        return mb_bad_input(error, "data: there is no folder %s", options->data);
    if (options->seed && *options->seed > (uint64_t)MB_MAX_SEED)
        return mb_bad_input(error, "seed: must be at most %.0f", MB_MAX_SEED);
    if (options->shard < 0 || options->shard > options->shards || options->shards > MB_MAX_SHARDS)
        return mb_bad_input(error, "shard: expected I/N, with I at most N, and N at most %d",
                            MB_MAX_SHARDS);
    if ((options->resume || options->shards) && !options->out)
        return mb_bad_input(error, "%s needs the run folder: give --out",
                            options->resume ? "--resume" : "--shard");
    if (options->resume && options->force)
        return mb_bad_input(error,
                            "--resume keeps a run and --force replaces it: give one of them");
    return true;
}

bool mb_job_plan(mb_job *job, const mb_run_options *options, mb_error *error) {
    job->started = mb_wall_seconds();
    if (!take_options(options, &job->options, error) || !mb_select_path_from_environment(error) ||
        !mb_plan_from_options(&job->plan, &job->options, error) ||
        (job->options.resume && !mb_plan_extension(&job->plan, job->options.out, error)))
        return false;
    for (int e = 0; e < job->plan.experiment_count; e++) /* a thread drives each worker */
        if (job->plan.experiments[e].parts.processes > mb_thread_count(&job->options))
            job->options.threads = job->plan.experiments[e].parts.processes;
    return mb_record_table_create(&job->table, mb_manifest(&job->plan), error);
}

bool mb_job_open(mb_job *job, int workers, mb_error *error) {
    const char *out = job->options.out;
    if ((out && !mb_open_run_folder(&job->journal, &job->options, &job->table, error)) ||
        !mb_coordinator_create(&job->coordinator, &job->plan, &job->table, workers, error))
        return false;
    job->coordinator.journal = out ? &job->journal : NULL;
    job->coordinator.folder = out;
    return true;
}

void mb_job_work(mb_job *job) {
    mb_task_source source = mb_coordinator_source(&job->coordinator);
    mb_run_on_threads(&source, &job->options);
}

static void warn_of_workers(const mb_job *job) {
    const mb_json *described =
        mb_json_first(mb_json_get(job->table.manifest, "summary"), "experiments");
    for (int e = 0; described && e < job->plan.experiment_count; e++, described = described->next)
        if (job->plan.experiments[e].parts.workers)
            mb_workers_warn(job->plan.experiments[e].parts.workers,
                            mb_json_get(described, "warnings"));
}

bool mb_job_finish(mb_job *job, mb_json **summary, mb_error *error) {
    const char *out = job->options.out;
    mb_error *stored = &job->coordinator.error;
    bool done = mb_coordinator_is_done(&job->coordinator);
    if (out && !stored->status && mb_journal_sync(&job->journal, true, stored) && done &&
        !job->options.only)
        mb_remove_replay_logs(out, false);
    warn_of_workers(job);
    bool ok = mb_conclude(&job->table, &job->options, job->started, summary, error);
    if (stored->status == MB_BAD_INPUT)
        return mb_run_failed(error, "%s", stored->message);
    if (stored->status || !ok) {
        mb_error cause = stored->status ? *stored : *error;
        return mb_run_failed(error,
                             "%.3000s. What was stored is kept: mend that, and go on with --resume",
                             cause.message);
    }
    if (!done)
        return mb_run_failed(error, "the run was stopped before its end%s%s",
                             out ? ": go on with --resume --out " : "", out ? out : "");
    return mb_check_failures(*summary, error);
}

void mb_job_free(mb_job *job) {
    mb_coordinator_free(&job->coordinator);
    mb_journal_close(&job->journal);
    mb_record_table_free(&job->table);
    mb_plan_free(&job->plan);
}

mb_status mb_run_to_tree(const mb_run_options *options, mb_json **summary, mb_error *error) {
    mb_job job = {0};
    *summary = NULL;
    bool ok = mb_job_plan(&job, options, error) &&
              mb_job_open(&job, mb_thread_count(&job.options), error);
    if (ok) {
        mb_job_work(&job);
        ok = mb_job_finish(&job, summary, error);
    }
    mb_job_free(&job);
    if (ok)
        *error = (mb_error){MB_OK};
    return error->status;
}

mb_status mb_run(const mb_run_options *options, char **summary, mb_error *error) {
    mb_error unwanted;
    if (!error)
        error = &unwanted;
    mb_json *tree;
    locale_t outer = mb_enter_library();
    mb_run_to_tree(options, &tree, error);
    if (summary)
        *summary = tree ? mb_json_print(tree, MB_SUMMARY_DEPTH) : NULL;
    if (summary && tree && !*summary)
        mb_out_of_memory(error);
    mb_json_free(tree);
    mb_leave_library(outer);
    return error->status;
}
