#include "bench/folder.h"

#include <errno.h>
#include <unistd.h>

#include "reports/draws.h"
#include "reports/summary.h"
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

bool mb_write_folder(cJSON *summary, const char *folder, mb_error *error) {
    mb_path path = mb_path_format("%s/summary.json", folder);
    cJSON *replaced = mb_file_exists(path.text) ? mb_json_read(path.text, error) : NULL;
    mb_remove_draws(replaced, folder);
    cJSON_Delete(replaced);
    mb_output output;
    if (!mb_write_draws(summary, folder, error) || !mb_output_open(&output, path.text, error))
        return false;
    mb_drop_kept_draws(summary);
    mb_json_write(output.stream, summary, MB_SUMMARY_DEPTH);
    fputc('\n', output.stream);
    return mb_output_commit(&output, error);
}
