#include "bench/folder.h"

#include <unistd.h>

#include "reports/draws.h"
#include "reports/page.h"
#include "reports/plots.h"
#include "reports/summary.h"
#include "reports/validate.h"
#include "support/files.h"

static void remove_draws(const char *folder) {
    mb_error ignored;
    cJSON *replaced = mb_read_summary(mb_path_format("%s/summary.json", folder).text, &ignored);
    mb_remove_draws(replaced, folder);
    cJSON_Delete(replaced);
}

void mb_clear_folder(const char *folder) {
    remove_draws(folder);
    for (int i = 0; i < 3; i++)
        unlink(mb_path_format("%s/%s", folder,
                              (const char *[]){"summary.json", "report.html", "plots.json"}[i])
                   .text);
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
    remove_draws(folder);
    cJSON *plots = mb_collect_plots(summary);
    bool ok = mb_write_draws(summary, folder, error);
    mb_drop_kept_draws(summary);
    ok = ok && write_json(plots, 0, mb_path_format("%s/plots.json", folder).text, error) &&
         mb_write_page_file(summary, plots, folder, error) &&
         write_json(summary, MB_SUMMARY_DEPTH, path.text, error);
    cJSON_Delete(plots);
    return ok;
}
