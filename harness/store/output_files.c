#include "harness/store/output_files.h"

#include <dirent.h>
#include <unistd.h>

#include "reports/page/page.h"
#include "reports/page/plots.h"
#include "reports/summary/summary.h"
#include "reports/summary/validate.h"
#include "reports/text/chain_files.h"
#include "support/files.h"
#include "support/patterns.h"

/* Counts the files in a folder whose names match, and may remove them. */
static int find_files(const char *folder, const char *pattern, bool remove) {
    DIR *files = opendir(folder);
    if (!files)
        return 0;
    int count = 0;
    for (const struct dirent *file; (file = readdir(files));) {
        if (!mb_matches(pattern, file->d_name))
            continue;
        count++;
        if (remove)
            unlinkat(dirfd(files), file->d_name, 0);
    }
    closedir(files);
    return count;
}

/* The old summary tells its draws from a user's own files. */
void mb_remove_output_files(const char *folder) {
    if (find_files(folder, "draws|chain-.*[.]csv", false)) {
        mb_error ignored;
        mb_json *old = mb_read_summary(mb_path_format("%s/summary.json", folder).text, &ignored);
        mb_remove_draws(old, folder);
        mb_json_free(old);
    }
    find_files(folder, "(summary[.]json|plots[.]json|report[.]html)([.][0-9]+[.]partial)?", true);
    find_files(folder, "(chain-[0-9]+[.]csv|modes[.]txt)[.][0-9]+[.]partial", true);
}

static bool write_json(const mb_json *node, int depth, const char *path, mb_error *error) {
    mb_output output;
    if (!mb_output_open(&output, path, error))
        return false;
    mb_json_write(output.stream, node, depth);
    fputc('\n', output.stream);
    return mb_output_commit(&output, error);
}

bool mb_write_page_file(const mb_json *summary, const mb_json *plots, const char *folder,
                        mb_error *error) {
    mb_output output;
    if (!mb_output_open(&output, mb_path_format("%s/report.html", folder).text, error))
        return false;
    mb_write_page(output.stream, summary, plots);
    return mb_output_commit(&output, error);
}

bool mb_write_output_files(mb_json *summary, const char *folder, mb_error *error) {
    mb_path path = mb_path_format("%s/summary.json", folder);
    mb_json *plots = mb_collect_plots(summary);
    bool ok = mb_write_draws(summary, folder, error);
    mb_drop_kept_draws(summary);
    ok = ok && write_json(plots, 0, mb_path_format("%s/plots.json", folder).text, error) &&
         mb_write_page_file(summary, plots, folder, error) &&
         write_json(summary, MB_SUMMARY_DEPTH, path.text, error);
    mb_json_free(plots);
    return ok;
}
