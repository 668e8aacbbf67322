#include "bench/folder.h"

#include <errno.h>
#include <unistd.h>

#include "reports/draws.h"
#include "reports/page.h"
#include "reports/plots.h"
#include "reports/summary.h"
#include "reports/validate.h"
#include "support/files.h"

bool mb_claim_folder(const mb_run_options *options, mb_error *error) {
    if (!options->force && mb_file_exists(mb_path_format("%s/summary.json", options->out).text))
        return mb_bad_input(
            error, "%s holds another run: choose another --out, or replace it with --force",
            options->out);
    if (!mb_make_folders(options->out, error))
        return false;
    return access(options->out, W_OK) == 0 ||
           mb_bad_input(error, "%s: cannot write there: %s", options->out, strerror(errno));
}

static bool write_json(const cJSON *node, int depth, const char *path, mb_error *error) {
    mb_output output;
    if (!mb_output_open(&output, path, error))
        return false;
    mb_json_write(output.stream, node, depth);
    fputc('\n', output.stream);
    return mb_output_commit(&output, error);
}

bool mb_write_page_file(const cJSON *summary, const cJSON *plots, const char *folder,
                        mb_error *error) {
    mb_output output;
    if (!mb_output_open(&output, mb_path_format("%s/report.html", folder).text, error))
        return false;
    mb_write_page(output.stream, summary, plots);
    return mb_output_commit(&output, error);
}

bool mb_write_folder(cJSON *summary, const char *folder, mb_error *error) {
    mb_path path = mb_path_format("%s/summary.json", folder);
    cJSON *replaced = mb_file_exists(path.text) ? mb_read_summary(path.text, error) : NULL;
    mb_remove_draws(replaced, folder);
    cJSON_Delete(replaced);
    cJSON *plots = mb_collect_plots(summary);
    bool ok = mb_write_draws(summary, folder, error);
    mb_drop_kept_draws(summary);
    ok = ok && write_json(plots, 0, mb_path_format("%s/plots.json", folder).text, error) &&
         mb_write_page_file(summary, plots, folder, error) &&
         write_json(summary, MB_SUMMARY_DEPTH, path.text, error);
    cJSON_Delete(plots);
    return ok;
}
