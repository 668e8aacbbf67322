#include "harness/units/workers/libraries.h"

#include <string.h>

#include "harness/units/cache.h"
#include "harness/units/workers/languages.h"
#include "harness/units/workers/process.h"

#define PROBE_SECONDS 60

/* The files of kernels/adapters. */
extern const mb_embedded mb_adapter_files[];

const mb_library mb_libraries[] = {
    {"nautilus", "importance nested sampling, with neural networks", "nautilus",
     "nautilus-sampler"},
    {"dynesty", "nested sampling, static or dynamic", "dynesty", "dynesty"},
    {"ultranest", "reactive nested sampling", "ultranest", "python=3.11 ultranest"},
    {"multinest", "nested sampling in ellipsoids", "pymultinest", "pymultinest"},
    {"emcee", "an ensemble of walkers", "emcee", "emcee"},
    {"ptemcee", "tempered ensembles", "ptemcee", "ptemcee"},
    {"zeus", "ensemble slice sampling", "zeus", "zeus-mcmc"},
    {0},
};

const mb_library *mb_find_library(const char *name) {
    const mb_library *library = mb_libraries;
    while (library->name && strcmp(library->name, name) != 0)
        library++;
    return library->name ? library : NULL;
}

mb_json *mb_installed_libraries(mb_arena *arena) {
    const char *modules = "";
    for (const mb_library *library = mb_libraries; library->name; library++)
        modules = mb_arena_print(arena, "%s %s", modules, library->module);
    mb_error error;
    const char *const *command =
        mb_python_command("_worker", "serve_versions", modules, arena, &error);
    mb_json *installed = command ? mb_worker_describe(command, PROBE_SECONDS, &error) : NULL;
    if (!installed)
        mb_json_set_text(installed = mb_json_new_object(), "python",
                         mb_arena_print(arena, "the workers' Python (%.300s)", error.message));
    return installed;
}

mb_error mb_missing_libraries(const char *names, const char *packages, const mb_json *installed) {
    mb_error error;
    mb_error_set(&error, MB_BAD_INPUT,
                 "it needs %s, which %s lacks. Run `conda install -c conda-forge %s` (pip has the "
                 "same names), or name another Python in MODEBENCH_PYTHON",
                 names, mb_json_text(installed, "python"), packages);
    return error;
}

const char *mb_installed_version(const mb_library *library, const mb_json *installed,
                                 mb_error *error) {
    const char *version = mb_json_text(mb_json_get(installed, "versions"), library->module);
    if (!*version)
        *error = mb_missing_libraries(library->name, library->packages, installed);
    return *version ? version : NULL;
}

const char *mb_adapter_path(const mb_library *library, mb_arena *arena, mb_error *error) {
    mb_path folder;
    return mb_unpack_to_cache(mb_adapter_files, "adapters", "adapters", &folder, error)
               ? mb_arena_print(arena, "%s/adapters/%s_adapter.py", folder.text, library->name)
               : NULL;
}
