#include "harness/units/stan/build.h"

#include <errno.h>
#include <ftw.h>
#include <glob.h>
#include <stdlib.h>
#include <unistd.h>

#include "harness/units/cache.h"
#include "harness/units/program.h"
#include "support/limits.h"
#include "support/system.h"
#include "support/text.h"

/* build.sh and the shim. */
extern const mb_embedded mb_stan_files[];

static bool is_cmdstan(const char *folder) {
    return mb_file_exists(mb_path_format("%s/bin/stanc", folder).text);
}

static const char *name_of(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

/* Runs of digits count as numbers, so that 2.36 comes after 2.9. */
static bool is_newer(const char *one, const char *other) {
    for (; *one || *other; one++, other++) {
        size_t digits = strspn(one, "0123456789"), others = strspn(other, "0123456789");
        if (digits && others && digits != others)
            return digits > others;
        if (*one != *other)
            return *one > *other;
    }
    return false;
}

/* Where conda-forge puts it; and then where cmdstanpy and cmdstanr do, whose newest is taken. */
static bool find_cmdstan(mb_path *folder, mb_error *error) {
    const char *named = mb_setting("CMDSTAN", NULL), *prefix = mb_setting("CONDA_PREFIX", NULL);
    *folder = named ? mb_path_format("%s", named)
                    : mb_path_format("%s/bin/cmdstan", prefix ? prefix : "");
    if (named && !is_cmdstan(named))
        return mb_bad_input(
            error,
            "CMDSTAN is %s, which has no bin/stanc. It must name CmdStan's folder, in "
            "which make build has been run; or bin/cmdstan, in an environment with conda-forge's "
            "cmdstan",
            named);
    glob_t found = {0};
    if (!is_cmdstan(folder->text))
        glob(mb_path_format("%s/.cmdstan/cmdstan-*", mb_setting("HOME", "")).text, 0, NULL, &found);
    for (size_t i = 0; i < found.gl_pathc; i++)
        if (is_cmdstan(found.gl_pathv[i]) &&
            (!is_cmdstan(folder->text) || is_newer(found.gl_pathv[i], folder->text)))
            *folder = mb_path_format("%s", found.gl_pathv[i]);
    globfree(&found);
    char whole[PATH_MAX];
    if (!is_cmdstan(folder->text) || !realpath(folder->text, whole))
        return mb_bad_input(
            error,
            "a Stan program needs CmdStan. Set CMDSTAN to the folder of yours, or get it with "
            "'conda install -c conda-forge cmdstan' and activate that environment");
    *folder = mb_path_format("%s", whole);
    return true;
}

/* Runs a step. Its output is in FOLDER/log, and becomes the error if it fails. */
static bool run_step(const char *const *words, const char *folder, const char *made,
                     const char *saying, mb_error *error) {
    mb_path log = mb_path_format("%s/log", folder);
    bool succeeded;
    size_t size;
    if (!mb_run_compiler((char *const *)words, log.text, mb_path_format("%s/%s", folder, made).text,
                         &succeeded, error))
        return false;
    if (succeeded)
        return true;
    char *said = mb_read_bytes(log.text, MB_MAX_FILE_BYTES, &size, error);
    if (said)
        mb_error_set(error, MB_BAD_INPUT, "%s:\n%.3000s%s", saying, said, size > 3000 ? "..." : "");
    free(said);
    return false;
}

/* stanc gets the text as UTF-8, under the name that the user knows. */
static bool translate(const char *cmdstan, const char *program, const char *folder,
                      mb_digest *content, mb_error *error) {
    mb_path stanc = mb_path_format("%s/bin/stanc", cmdstan),
            copy = mb_path_format("%s/model.stan", folder),
            name = mb_path_format("--filename-in-msg=%s", name_of(program)),
            includes = mb_path_format("--include-paths=%s", mb_path_folder(program).text),
            code = mb_path_format("--o=%s/model.hpp", folder),
            whole = mb_path_format("--o=%s/whole.stan", folder);
    char *text = mb_read_text(program, MB_LEGACY_LATIN, error);
    bool ok = text && mb_write_file(copy.text, text, error);
    free(text);
    return ok &&
           run_step(
               (const char *[]){stanc.text, name.text, includes.text, code.text, copy.text, NULL},
               folder, "model.hpp", "Stan says", error) &&
           run_step((const char *[]){stanc.text, "--auto-format", "--canonicalize=includes",
                                     includes.text, whole.text, copy.text, NULL},
                    folder, "whole.stan", "Stan says", error) &&
           mb_digest_file(content, whole.text + strlen("--o="), error);
}

static int remove_one(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status;
    (void)kind;
    (void)place;
    return remove(path);
}

/* Builds in a folder of its own, and renames: other processes may be doing the same. */
bool mb_build_stan(const char *program, bool fast_tape, mb_path *object, mb_digest *content,
                   mb_error *error) {
    mb_path cmdstan, own;
    if (!find_cmdstan(&cmdstan, error) ||
        !mb_unpack_to_cache(mb_stan_files, "stan", "shim", &own, error))
        return false;
    mb_path folder = mb_path_format("%s/build-XXXXXX", own.text),
            script = mb_path_format("%s/shim/build.sh", own.text);
    if (!mkdtemp(folder.text))
        return mb_bad_input(error, "%s: %s", folder.text, strerror(errno));
    mb_digest key =
        mb_digest_text(mb_digest_text((mb_digest){""}, cmdstan.text), mb_setting("CXXFLAGS", ""));
    const char *tls_model = fast_tape ? "initial-exec" : "global-dynamic";
    key = mb_digest_text(mb_digest_text(key, mb_setting("CXX", "")), tls_model);
    key = mb_digest_text(key, mb_lean_linking_flags);
    bool ok = translate(cmdstan.text, program, folder.text, content, error) &&
              mb_digest_file(&key, mb_path_format("%s/bin/stanc", cmdstan.text).text, error) &&
              mb_digest_file(&key, program, error);
    *object =
        mb_path_format("%s/%s.so", own.text,
                       mb_digest_text(mb_digest_text(key, content->text), name_of(program)).text);
    if (ok && !mb_file_exists(object->text))
        ok = run_step((const char *[]){"/bin/sh", script.text, cmdstan.text, folder.text, tls_model,
                                       mb_lean_linking_flags, NULL},
                      folder.text, "object",
                      "it does not compile. This needs a C++17 compiler, which CXX may name",
                      error) &&
             (rename(mb_path_format("%s/object", folder.text).text, object->text) == 0 ||
              mb_bad_input(error, "the compiler made no shared object: %s", strerror(errno)));
    nftw(folder.text, remove_one, 8, FTW_DEPTH | FTW_PHYS);
    return ok;
}
