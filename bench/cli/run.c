/* The commands that run something. */
#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "bench/cli/cluster.h"
#include "bench/cli/handlers.h"
#include "bench/cli/launcher.h"
#include "bench/cli/messages.h"
#include "bench/cli/print.h"
#include "bench/cli/progress.h"
#include "bench/cli/signals.h"
#include "harness/store/merge.h"
#include "support/files.h"
#include "support/limits.h"
#include "support/processors.h"

/* Makes results/NAME, or the first of NAME-2, NAME-3, ... that is free. */
static mb_path fresh_folder(const char *named, bool *made_parent) {
    const char *slash = strrchr(named, '/'), *name = slash ? slash + 1 : named;
    int length = (int)strcspn(name, ".");
    mb_path path = mb_path_format("results/%.*s", length ? length : 3, length ? name : "run"),
            first = path;
    *made_parent = mkdir("results", 0777) == 0;
    for (int number = 2; mkdir(path.text, 0777) != 0 && errno == EEXIST; number++)
        path = mb_path_format("%s-%d", first.text, number);
    mb_sync_name(path.text);
    mb_sync_name("results");
    return path;
}

static bool read_shard(const char *text, mb_run_options *options, mb_error *error) {
    if (!text)
        return true;
    size_t first = strspn(text, "0123456789"),
           second = text[first] == '/' ? strspn(text + first + 1, "0123456789") : 0;
    if (first >= 1 && first <= 9 && second >= 1 && second <= 9 && !text[first + 1 + second]) {
        options->shard = (int)strtol(text, NULL, 10);
        options->shards = (int)strtol(text + first + 1, NULL, 10);
    }
    return options->shards > 0 ||
           mb_bad_input(error, "--shard: expected I/N, such as 2/10, not '%.100s'", text);
}

static bool sample_alone(mb_job *job, mb_error *error) {
    if (!mb_job_open(job, mb_thread_count(&job->options), error))
        return false;
    enter_phase(PHASE_SAMPLING);
    mb_job_work(job);
    return true;
}

/* Only rank 0 prints, writes or fails. `options` says which suite; the flags give the rest. */
static bool run_rank(const arguments *given, mb_run_options options, int rank, bool clustered,
                     mb_error *error) {
    uint64_t seed = (uint64_t)given->numbers[FLAG_SEED];
    progress shown = progress_start(given->texts[FLAG_QUIET] || rank > 0);
    options.size = sizeof options;
    options.only = given->texts[FLAG_ONLY];
    options.data = given->texts[FLAG_DATA];
    options.force = given->texts[FLAG_FORCE] != NULL;
    options.resume = given->texts[FLAG_RESUME] != NULL;
    options.threads = (int)given->numbers[FLAG_THREADS];
    if (!options.threads && !clustered)
        options.threads = threads_beside_neighbours();
    options.replicates = (int)given->numbers[FLAG_REPLICATES];
    options.budget_scale = given->numbers[FLAG_BUDGET_SCALE];
    options.seed = given->texts[FLAG_SEED] ? &seed : NULL;
    options.progress = progress_show;
    options.context = &shown;

    watch_run(rank == 0 ? options.out : NULL, format_of(given));
    mb_job job = {0};
    mb_json *summary = NULL;
    bool ok =
        read_shard(given->texts[FLAG_SHARD], &options, error) && mb_job_plan(&job, &options, error);
    ok = clustered ? cluster_run(&job, ok, error) : ok && sample_alone(&job, error);
    enter_phase(PHASE_WRITING);
    ok = rank > 0 || (ok && mb_job_finish(&job, &summary, error));
    progress_end(&shown);
    if (summary)
        print_summary(summary, format_of(given), shown.quiet ? NULL : options.out);
    if (ok && options.shards && !shown.quiet)
        say("shard", "done; join all shards with modebench merge");
    mb_json_free(summary);
    mb_job_free(&job);
    return ok;
}

static mb_status run_suite(const arguments *given, mb_run_options options, const char *name,
                           mb_error *error) {
    const char *named = given->texts[FLAG_OUT];
    bool clustered = !given->texts[FLAG_NO_MPI] && launched_ranks() > 1, made_parent = false;
    int rank = 0;
    if (clustered && !cluster_start(&rank, error))
        return error->status;
    bool fresh = !named && rank == 0 && !given->texts[FLAG_RESUME];
    mb_path out =
        fresh ? fresh_folder(name, &made_parent) : mb_path_format("%s", named ? named : "");
    options.out = named || !given->texts[FLAG_RESUME] ? out.text : NULL;
    if (run_rank(given, options, rank, clustered, error))
        *error = (mb_error){MB_OK};
    if (fresh && rmdir(out.text) == 0 && made_parent)
        rmdir("results");
    if (clustered)
        cluster_end();
    return error->status;
}

mb_status merge_command(const arguments *given, mb_error *error) {
    mb_run_options options = {
        .out = given->texts[FLAG_OUT], .force = given->texts[FLAG_FORCE] != NULL, .threads = 1};
    mb_json *summary;
    bool ok = mb_merge(given->words, given->word_count, &options, &summary, error);
    if (summary)
        print_summary(summary, format_of(given), given->texts[FLAG_QUIET] ? NULL : options.out);
    mb_json_free(summary);
    return ok ? MB_OK : error->status;
}

mb_status run_command(const arguments *given, mb_error *error) {
    return run_suite(given, (mb_run_options){.suite = given->words[0]}, given->words[0], error);
}

static bool runs_to_ess(const arguments *given) {
    return given->texts[FLAG_ESS] || !given->texts[FLAG_BUDGET];
}

/* Runs a suite of the one experiment, after adding what the flags say of it. */
static mb_status run_experiment(const arguments *given, const char *name, mb_json *experiment,
                                mb_error *error) {
    mb_json *suite = mb_json_new_object();
    mb_json_set_text(suite, "name", name);
    mb_json_append(mb_json_add_list(suite, "experiments"), experiment);
    mb_json_set_text(experiment, "target", given->texts[FLAG_TARGET]);
    mb_json *budget = mb_json_add_object(experiment, "budget");
    if (matched_label(given->texts[FLAG_BUDGET]))
        mb_json_set_text(budget, "match", matched_label(given->texts[FLAG_BUDGET]));
    else if (given->texts[FLAG_BUDGET])
        mb_json_set_number(budget, "evaluations", given->numbers[FLAG_BUDGET]);
    if (runs_to_ess(given))
        mb_json_set_number(budget, "ess",
                           given->texts[FLAG_ESS] ? given->numbers[FLAG_ESS] : MB_USUAL_ESS);
    mb_json_set(experiment, "kernels",
                given->kernel_count ? mb_json_from_texts(given->kernels, given->kernel_count)
                                    : mb_json_from_texts((const char *[]){"auto"}, 1));
    if (given->texts[FLAG_WARMUP])
        mb_json_set_number(experiment, "warmup", given->numbers[FLAG_WARMUP]);
    if (given->texts[FLAG_METRIC])
        mb_json_set_text(experiment, "metric", given->texts[FLAG_METRIC]);
    const char *start = given->texts[FLAG_START], *tolerances = given->texts[FLAG_TOLERANCE];
    char *text = NULL;
    if (start && !append_numbers(mb_json_add_list(experiment, "start"), start, error))
        mb_error_prefix(error, "--start");
    else if (tolerances &&
             !append_numbers(mb_json_add_list(experiment, "tolerances"), tolerances, error))
        mb_error_prefix(error, "--tolerance");
    else if (!(text = mb_json_print(suite, 0)))
        mb_out_of_memory(error);
    else
        run_suite(given, (mb_run_options){.suite_json = text}, name, error);
    free(text);
    mb_json_free(suite);
    return error->status;
}

mb_status compare_command(const arguments *given, mb_error *error) {
    return run_experiment(given, "compare", mb_json_new_object(), error);
}

mb_status sample_command(const arguments *given, mb_error *error) {
    if (given->kernel_count > 1) {
        mb_error_set(error, MB_BAD_INPUT, "sample takes one --kernel; compare takes several");
        return error->status;
    }
    mb_json *experiment = mb_json_new_object();
    mb_json_set_number(experiment, "replicates",
                       given->texts[FLAG_CHAINS] ? given->numbers[FLAG_CHAINS] : 4);
    if (given->texts[FLAG_DRAWS] || !runs_to_ess(given))
        mb_json_set_number(experiment, "draws",
                           given->texts[FLAG_DRAWS] ? given->numbers[FLAG_DRAWS] : MB_USUAL_DRAWS);
    return run_experiment(given, "sample", experiment, error);
}
