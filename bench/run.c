/* The library's entry: plan, run, summarise, write. */
#include "bench/run.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#include "bench/folder.h"
#include "bench/suites.h"
#include "harness/schedule.h"
#include "numerics/cpu.h"
#include "reports/draws.h"
#include "reports/summary.h"
#include "support/clock.h"
#include "support/files.h"
#include "support/limits.h"
#include "support/locale.h"

const char *mb_version(void) {
    return MB_VERSION;
}

void mb_free(void *memory) {
    free(memory);
}

bool mb_select_path_from_environment(mb_error *error) {
    return mb_simd_select(getenv("MODEBENCH_SIMD"), error) || mb_error_at(error, "MODEBENCH_SIMD");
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
    return true;
}

static void add_timing(cJSON *summary, const mb_run_options *options, double started) {
    cJSON *timing = cJSON_AddObjectToObject(summary, "timing");
    mb_json_set_number(timing, "wall_seconds", mb_wall_seconds() - started);
    mb_json_set_number(timing, "threads", mb_thread_count(options));
    mb_json_set_text(timing, "simd", mb_simd_name(mb_simd_current()));
    mb_json_set_text(timing, "processor", mb_processor_name().text);
}

static bool check_outcome(const cJSON *summary, mb_error *error) {
    double failed = 0;
    const cJSON *result = NULL;
    cJSON_ArrayForEach (result, mb_json_get(summary, "results"))
        failed += mb_json_number(result, "failed");
    if (!cJSON_IsTrue(mb_json_get(summary, "complete")))
        return mb_run_failed(error, "the run was stopped before its end");
    return failed == 0 ||
           mb_run_failed(error, "%.0f replicate%s failed", failed, failed == 1 ? "" : "s");
}

mb_status mb_run_to_tree(const mb_run_options *given, cJSON **summary, mb_error *error) {
    double started = mb_wall_seconds();
    mb_run_options options;
    mb_plan plan = {0};
    mb_ledger ledger = {0};
    *summary = NULL;
    bool ok =
        take_options(given, &options, error) && mb_select_path_from_environment(error) &&
        mb_plan_from_options(&plan, &options, error) && mb_ledger_create(&ledger, &plan, error) &&
        (!options.out || mb_claim_folder(&options, error)) && mb_schedule(&ledger, &options, error);
    if (ok) {
        *summary = mb_ledger_outline(&ledger);
        mb_summarise(*summary);
        add_timing(*summary, &options, started);
        ok = (!options.out || mb_write_folder(*summary, options.out, error)) &&
             check_outcome(*summary, error);
        mb_drop_kept_draws(*summary);
    }
    mb_ledger_free(&ledger);
    mb_plan_free(&plan);
    if (ok)
        *error = (mb_error){MB_OK};
    return error->status;
}

mb_status mb_run(const mb_run_options *options, char **summary, mb_error *error) {
    mb_error unwanted;
    if (!error)
        error = &unwanted;
    cJSON *tree;
    locale_t callers = mb_use_plain_locale();
    mb_run_to_tree(options, &tree, error);
    if (summary)
        *summary = tree ? mb_json_print(tree, MB_SUMMARY_DEPTH) : NULL;
    if (summary && tree && !*summary)
        mb_out_of_memory(error);
    cJSON_Delete(tree);
    uselocale(callers);
    return error->status;
}
