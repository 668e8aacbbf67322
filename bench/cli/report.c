#include <strings.h>

#include "reports/report.h"

#include "bench/cli/handlers.h"
#include "bench/cli/messages.h"
#include "bench/cli/print.h"
#include "harness/plan/identity.h"
#include "harness/store/conclude.h"
#include "harness/store/figure_files.h"
#include "harness/store/output_files.h"
#include "harness/store/run_folder.h"
#include "reports/summary/validate.h"
#include "reports/text/baseline.h"
#include "reports/text/bayes_factors.h"
#include "support/clock.h"
#include "support/files.h"

/* The other files of a run folder are easily given in place of its summary. */
static mb_json *read_summary(const char *path, mb_error *error) {
    mb_json *summary = mb_read_summary(path, error);
    const char *dot = strrchr(path, '.');
    mb_path folder = mb_path_folder(path);
    if (summary || !mb_file_exists(path))
        return summary;
    if (dot && strncasecmp(dot, ".htm", 4) == 0)
        mb_error_set(error, MB_BAD_INPUT,
                     "%s: this is the HTML page, for a browser. Give the run's folder, or its "
                     "summary.json, as in: modebench report %s",
                     path, folder.text);
    else if (!strstr(path, "summary.json") && mb_file_exists(mb_journal_path(folder.text).text))
        mb_error_set(
            error, MB_BAD_INPUT,
            "%s: this is not a run's summary. Give the run's folder, as in: modebench report %s",
            path, folder.text);
    return NULL;
}

/* A run is named by its folder, or by its summary. One that is still going, or was killed, has only
 * its journal. */
static mb_json *read_run(const char *name, mb_error *error) {
    mb_path path = mb_path_format(mb_file_exists(name) ? "%s" : "%s/summary.json", name);
    if (mb_file_exists(path.text) || !mb_file_exists(mb_journal_path(name).text))
        return read_summary(path.text, error);
    mb_record_table table;
    mb_json *summary = NULL;
    if (mb_read_record_table(name, &table, error))
        mb_conclude(&table, &(mb_run_options){0}, mb_wall_seconds(), &summary, error);
    mb_record_table_free(&table);
    return summary;
}

static bool report_changes(const mb_json *summary, const char *old, const char *format,
                           mb_error *error) {
    mb_json *baseline = read_run(old, error), *tables = mb_json_new_list();
    int regressions = 0;
    bool ok = baseline && mb_baseline_table(tables, summary, baseline, &regressions, error) &&
              (mb_write_tables(stdout, tables, format ? format : "text") ||
               mb_bad_input(error, "--format: with --baseline, it is text, markdown or latex"));
    mb_json_free(baseline);
    mb_json_free(tables);
    return ok && (!regressions || mb_run_failed(error, "%d regression%s", regressions,
                                                regressions == 1 ? "" : "s"));
}

static mb_path folder_of(const char *name) {
    return mb_file_exists(name) ? mb_path_folder(name) : mb_path_format("%s", name);
}

static bool report_run(const mb_json *summary, const arguments *given, mb_error *error) {
    const char *format = given->texts[FLAG_FORMAT], *type = given->texts[FLAG_FIGURES];
    mb_path folder = folder_of(given->words[0]),
            path = mb_path_format("%s/plots.json", folder.text),
            figures = mb_path_format("%s/figures", folder.text);
    bool plotted = (!format || type || strcmp(format, "html") == 0) && mb_file_exists(path.text);
    mb_json *plots = plotted ? mb_read_plots(path.text, error) : NULL;
    bool ok = (plots || !plotted) &&
              (!type || mb_write_figure_files(summary, plots, type, figures.text, error)) &&
              mb_write_report(stdout, summary, plots, format ? format : format_of(given), error) &&
              (format || mb_write_page_file(summary, plots, folder.text, error));
    fflush(stdout);
    if (ok && !format) {
        print_warnings(summary);
        say("report", mb_path_format("%s/report.html", folder.text).text);
    }
    if (ok && type)
        say("figures", mb_path_format("%s/*.%s", figures.text, type).text);
    mb_json_free(plots);
    return ok;
}

static bool add_models(mb_json *models, const char *name, mb_error *error) {
    mb_error ignored;
    mb_json *summary = read_run(name, error),
            *manifest = summary ? mb_read_manifest(folder_of(name).text, &ignored) : NULL;
    bool ok = summary &&
              mb_add_models(models, summary, name,
                            mb_digest_of_data(mb_json_first(manifest, "identities")).text, error);
    mb_json_free(manifest);
    mb_json_free(summary);
    return ok;
}

static bool report_models(const arguments *given, mb_error *error) {
    const char *format = given->texts[FLAG_FORMAT] ? given->texts[FLAG_FORMAT] : "text";
    mb_json *models = mb_json_new_list(), *tables = mb_json_new_list();
    bool ok = true;
    for (int i = 0; ok && i < given->word_count; i++)
        ok = add_models(models, given->words[i], error);
    if (ok && strcmp(format, "csv") == 0) {
        mb_write_bayes_factor_csv(stdout, models);
    } else if (ok) {
        mb_bayes_factor_table(tables, models);
        ok = mb_write_tables(stdout, tables, format) ||
             mb_bad_input(error, "--format: for several runs, it is text, csv, markdown or latex");
    }
    mb_json_free(models);
    mb_json_free(tables);
    return ok;
}

static bool report(const arguments *given, mb_error *error) {
    const char *old = given->texts[FLAG_BASELINE];
    if ((given->word_count > 1) + !!old + !!given->texts[FLAG_FIGURES] > 1)
        return mb_bad_input(error, "report takes one of: several runs, --baseline, and --figures");
    if (given->word_count > 1)
        return report_models(given, error);
    mb_json *summary = read_run(given->words[0], error);
    bool ok = summary && (old ? report_changes(summary, old, given->texts[FLAG_FORMAT], error)
                              : report_run(summary, given, error));
    mb_json_free(summary);
    return ok;
}

mb_status report_command(const arguments *given, mb_error *error) {
    return report(given, error) ? MB_OK : error->status;
}
