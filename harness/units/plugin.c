#include "harness/units/plugin.h"

#include <dlfcn.h>

#include "harness/units/compile.h"
#include "harness/units/plain/c_model.h"
#include "harness/units/stan/stan_target.h"
#include "harness/units/workers/languages.h"
#include "harness/units/workers/remote_target.h"

/* Such a file is run or compiled only when its target is created. */
static bool is_in_other_language(const char *name) {
    return mb_has_worker(name) || mb_has_extension(name, ".stan");
}

bool mb_is_plugin(const char *name) {
    return mb_has_extension(name, ".c") || mb_has_extension(name, ".so") ||
           mb_has_extension(name, ".dylib") || is_in_other_language(name);
}

const mb_plugin *mb_plugin_open(mb_plugin **list, mb_arena *arena, const char *path,
                                mb_error *error) {
    for (const mb_plugin *plugin = *list; plugin; plugin = plugin->next)
        if (strcmp(plugin->path, path) == 0)
            return plugin;
    mb_plugin *plugin = MB_ARRAY(arena, mb_plugin, 1);
    plugin->path = mb_arena_print(arena, "%s", path);
    bool source = mb_has_extension(path, ".c");
    /* A bare name would be searched for. */
    mb_compiled file = {mb_path_format("%s%s", path[0] == '/' ? "" : "./", path)};
    if (source ? !mb_compile(path, &file, error) : !mb_digest_file(&file.content, path, error))
        return NULL;
    plugin->content = file.content;
    plugin->build = file.build;
    plugin->object = mb_arena_print(arena, "%s", file.object.text);
    if (!is_in_other_language(path) && !mb_load(file.object.text, source, &plugin->loaded, error)) {
        mb_error cause = *error;
        mb_error_set(error, MB_BAD_INPUT, "it cannot be loaded: %s%s", cause.message,
                     source && strstr(cause.message, "undefined") ? "; name libraries in LDFLAGS"
                                                                  : "");
        return NULL;
    }
    plugin->next = *list;
    return *list = plugin;
}

void mb_plugins_close(mb_plugin *list) {
    for (; list; list = list->next)
        if (list->loaded.handle)
            mb_unload(&list->loaded);
}

const mb_unit *mb_plugin_unit(const mb_plugin *plugin, mb_unit_kind kind, mb_arena *arena,
                              mb_error *error) {
    const char *slash = strrchr(plugin->path, '/'), *name = slash ? slash + 1 : plugin->path;
    if (!plugin->loaded.handle && kind == MB_KIND_KERNEL) {
        mb_error_set(error, MB_BAD_INPUT, "a kernel's file must end in .c, .so or .py");
        return NULL;
    }
    if (!plugin->loaded.handle)
        return (mb_has_worker(name) ? mb_remote_target : mb_stan_target)(plugin->path, name, arena);
    const mb_unit *unit = dlsym(plugin->loaded.handle,
                                kind == MB_KIND_KERNEL ? "modebench_kernel" : "modebench_target");
    if (unit || (kind == MB_KIND_TARGET &&
                 (unit = mb_c_model(&plugin->loaded, plugin->object, name, arena))))
        return unit;
    if (kind == MB_KIND_KERNEL)
        mb_error_set(
            error, MB_BAD_INPUT,
            "it defines no kernel: write MB_KERNEL(name) = {...}, from modebench/kernel.h");
    else
        mb_error_set(
            error, MB_BAD_INPUT,
            "it exports neither double log_density(const double *x, int dim) nor an MB_TARGET, nor "
            "a log_likelihood. "
            "The function must not be static, and needs extern \"C\" in C++, #[no_mangle] in Rust "
            "and bind(c) in Fortran");
    return NULL;
}
