#include "harness/store/figure_files.h"

#include <stdlib.h>
#include <unistd.h>

#include "harness/units/cache.h"
#include "harness/units/program.h"
#include "reports/page/page.h"
#include "support/files.h"
#include "support/limits.h"

static bool draw(const mb_path *script, const char *type, const char *folder, mb_error *error) {
    mb_path log = mb_path_format("%s.log", script->text),
            made = mb_path_format("%s/captions.txt", folder);
    const char *words[] = {
        mb_setting("MODEBENCH_NODE", "node"), "--", script->text, type, folder, NULL};
    bool succeeded = false;
    int cause = mb_run_program((char *const *)words, log.text, made.text, &succeeded);
    size_t size;
    char *said =
        cause || succeeded ? NULL : mb_read_bytes(log.text, MB_MAX_FILE_BYTES, &size, error);
    if (cause)
        mb_error_set(error, MB_RUN_FAILED,
                     "--figures needs Node.js, and '%s' cannot be run: %s. Install it (nodejs, on "
                     "Debian and conda-forge), or set MODEBENCH_NODE. Without it, each figure on "
                     "the page has a button that saves it as SVG",
                     words[0], strerror(cause));
    else if (!succeeded)
        mb_error_set(error, MB_RUN_FAILED, "--figures: %.2000s", said ? said : "Node.js failed");
    free(said);
    unlink(log.text);
    return succeeded;
}

bool mb_write_figure_files(const mb_json *summary, const mb_json *plots, const char *type,
                           const char *folder, mb_error *error) {
    static const char *const types[] = {"svg", "pdf", "png"};
    if (strcmp(type, types[0]) != 0 && strcmp(type, types[1]) != 0 && strcmp(type, types[2]) != 0) {
        mb_error_unknown(error, "type of figure", type, types, 3);
        return false;
    }
    if (!mb_has_figures())
        return mb_run_failed(error, "--figures: this modebench was built without Vega-Lite. Build "
                                    "it from a release tarball, or with npm installed");
    mb_path script = mb_path_format("%s/.draw-%d.cjs", folder, (int)getpid());
    mb_output output;
    if (!mb_make_folders(folder, error) || !mb_output_open(&output, script.text, error))
        return false;
    mb_write_figure_script(output.stream, summary, plots);
    bool ok = mb_output_commit(&output, error) && draw(&script, type, folder, error);
    unlink(script.text);
    rmdir(folder); /* if nothing was drawn */
    return ok;
}
