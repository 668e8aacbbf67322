/* The commands that run something. */
#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "bench/cli/cli.h"
#include "bench/run.h"
#include "reports/summary.h"
#include "reports/tables.h"
#include "support/files.h"

/* Makes results/NAME, or the first of NAME-2, NAME-3, ... that is free. */
static mb_path fresh_folder(const char *named, bool *made_parent) {
    const char *slash = strrchr(named, '/'), *name = slash ? slash + 1 : named;
    int length = (int)strcspn(name, ".");
    mb_path path = mb_path_format("results/%.*s", length ? length : 3, length ? name : "run"),
            first = path;
    *made_parent = mkdir("results", 0777) == 0;
    for (int number = 2; mkdir(path.text, 0777) != 0 && errno == EEXIST; number++)
        path = mb_path_format("%s-%d", first.text, number);
    return path;
}

static void print_warnings(const cJSON *list, const char *first_key, const char *second_key) {
    const cJSON *item = NULL, *warning = NULL;
    cJSON_ArrayForEach (item, list) {
        cJSON_ArrayForEach (warning, mb_json_get(item, "warnings")) {
            char text[2560];
            snprintf(text, sizeof text, "%s%s%s: %s", mb_json_text(item, first_key),
                     second_key ? ", " : "", second_key ? mb_json_text(item, second_key) : "",
                     warning->valuestring);
            say("warning", text);
        }
    }
}

static void print_summary(const arguments *given, const cJSON *summary) {
    if (given->texts[FLAG_JSON]) {
        mb_json_write(stdout, summary, MB_SUMMARY_DEPTH);
        putchar('\n');
    } else {
        cJSON *tables = mb_summary_tables(summary);
        mb_write_terminal(stdout, tables);
        cJSON_Delete(tables);
    }
    fflush(stdout);
    const cJSON *skipped = NULL;
    cJSON_ArrayForEach (skipped, mb_json_get(summary, "skipped")) {
        say("skipped", mb_path_format("%s: %s", mb_json_text(skipped, "experiment"),
                                      mb_json_text(skipped, "reason"))
                           .text);
    }
    print_warnings(mb_json_get(summary, "experiments"), "name", NULL);
    print_warnings(mb_json_get(summary, "results"), "experiment", "kernel");
}

static void name_files(const char *folder) {
    if (!mb_file_exists(mb_path_format("%s/summary.json", folder).text))
        return;
    say("report", mb_path_format("%s/report.html", folder).text);
    say("summary", mb_path_format("%s/summary.json", folder).text);
    if (mb_file_exists(mb_path_format("%s/chain-1.csv", folder).text))
        say("draws", mb_path_format("%s/chain-*.csv", folder).text);
}

/* `options` says which suite; the flags give the rest. */
static mb_status run_suite(const arguments *given, mb_run_options options, const char *name,
                           mb_error *error) {
    bool made_parent = false;
    mb_path out = given->texts[FLAG_OUT] ? mb_path_format("%s", given->texts[FLAG_OUT])
                                         : fresh_folder(name, &made_parent);
    uint64_t seed = (uint64_t)given->numbers[FLAG_SEED];
    progress shown = progress_start(given->texts[FLAG_QUIET]);
    options.size = sizeof options;
    options.only = given->texts[FLAG_ONLY];
    options.data = given->texts[FLAG_DATA];
    options.out = out.text;
    options.force = given->texts[FLAG_FORCE] != NULL;
    options.threads = (int)given->numbers[FLAG_THREADS];
    options.replicates = (int)given->numbers[FLAG_REPLICATES];
    options.budget_scale = given->numbers[FLAG_BUDGET_SCALE];
    options.seed = given->texts[FLAG_SEED] ? &seed : NULL;
    options.progress = progress_show;
    options.context = &shown;

    cJSON *summary;
    mb_status status = mb_run_to_tree(&options, &summary, error);
    progress_end(&shown);
    if (summary)
        print_summary(given, summary);
    if (summary && !shown.quiet)
        name_files(out.text);
    if (!given->texts[FLAG_OUT] && rmdir(out.text) == 0 && made_parent)
        rmdir("results");
    cJSON_Delete(summary);
    return status;
}

mb_status run_command(const arguments *given, mb_error *error) {
    return run_suite(given, (mb_run_options){.suite = given->words[0]}, given->words[0], error);
}

/* Runs a suite of the one experiment, after adding what the flags say of it. */
static mb_status run_experiment(const arguments *given, const char *name, cJSON *experiment,
                                mb_error *error) {
    cJSON *suite = cJSON_CreateObject();
    mb_json_set_text(suite, "name", name);
    cJSON_AddItemToArray(cJSON_AddArrayToObject(suite, "experiments"), experiment);
    mb_json_set_text(experiment, "target", given->texts[FLAG_TARGET]);
    mb_json_set_number(cJSON_AddObjectToObject(experiment, "budget"), "evaluations",
                       given->numbers[FLAG_BUDGET]);
    mb_json_set(experiment, "kernels",
                given->kernel_count ? cJSON_CreateStringArray(given->kernels, given->kernel_count)
                                    : cJSON_CreateStringArray((const char *[]){"auto"}, 1));
    if (given->texts[FLAG_WARMUP])
        mb_json_set_number(experiment, "warmup", given->numbers[FLAG_WARMUP]);
    if (given->texts[FLAG_METRIC])
        mb_json_set_text(experiment, "metric", given->texts[FLAG_METRIC]);
    const char *start = given->texts[FLAG_START], *tolerances = given->texts[FLAG_TOLERANCE];
    char *text = NULL;
    if (start && !append_numbers(cJSON_AddArrayToObject(experiment, "start"), start, error))
        mb_error_prefix(error, "--start");
    else if (tolerances &&
             !append_numbers(cJSON_AddArrayToObject(experiment, "tolerances"), tolerances, error))
        mb_error_prefix(error, "--tolerance");
    else if (!(text = mb_json_print(suite, 0)))
        mb_out_of_memory(error);
    else
        run_suite(given, (mb_run_options){.suite_json = text}, name, error);
    free(text);
    cJSON_Delete(suite);
    return error->status;
}

mb_status compare_command(const arguments *given, mb_error *error) {
    return run_experiment(given, "compare", cJSON_CreateObject(), error);
}

mb_status sample_command(const arguments *given, mb_error *error) {
    if (given->kernel_count > 1) {
        mb_error_set(error, MB_BAD_INPUT, "sample takes one --kernel; compare takes several");
        return error->status;
    }
    cJSON *experiment = cJSON_CreateObject();
    mb_json_set_number(experiment, "replicates",
                       given->texts[FLAG_CHAINS] ? given->numbers[FLAG_CHAINS] : 4);
    mb_json_set_number(experiment, "draws",
                       given->texts[FLAG_DRAWS] ? given->numbers[FLAG_DRAWS] : 10000);
    return run_experiment(given, "sample", experiment, error);
}
