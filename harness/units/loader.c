#include "harness/units/loader.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <unistd.h>

#include "harness/units/cache.h"
#include "support/system.h"

/* An object that is of any use defines one of these. */
static const char *const entries[] = {
    "modebench_kernel", "modebench_target",     "modebench_stan",          "log_density",
    "log_likelihood",   "log_density_gradient", "log_likelihood_gradient", NULL};

static bool open_as(const char *name, mb_loaded *loaded, mb_error *error) {
    if ((loaded->handle = dlopen(name, RTLD_NOW | RTLD_LOCAL)))
        return true;
    const char *cause = dlerror();
    return mb_bad_input(error, "%s",
                        cause + (strncmp(cause, name, strlen(name)) == 0 ? strlen(name) + 2 : 0));
}

static bool fill(int file, const char *image, size_t size) {
    for (ssize_t written; size > 0; image += written, size -= (size_t)written)
        if ((written = write(file, image, size)) <= 0)
            return false;
    return true;
}

/* Through a file in `folder` that has a name only while it is being loaded. */
static bool load_through(const char *folder, const char *image, size_t size, bool *written,
                         mb_loaded *loaded, mb_error *error) {
    mb_path name = mb_path_format("%s/.modebench-XXXXXX", folder);
    int file = mkstemp(name.text);
    *written = file >= 0 && fill(file, image, size);
    if (file >= 0)
        close(file);
    bool ok = *written && open_as(name.text, loaded, error);
    if (file >= 0)
        unlink(name.text);
    return ok;
}

/* From memory; or, on a system that cannot, from the temporary folder. */
static bool load_elsewhere(const char *image, size_t size, mb_loaded *loaded, mb_error *error) {
    mb_path name;
    bool written;
    int file = mb_open_memory_file(&name);
    if (file < 0)
        return load_through(mb_setting("TMPDIR", "/tmp"), image, size, &written, loaded, error);
    bool ok = fill(file, image, size) && open_as(name.text, loaded, error);
    if (ok)
        loaded->memory = file;
    else
        close(file);
    return ok;
}

/* A copy lies beside the original while it is loaded, so that it finds the same libraries by a
 * relative run path. */
static bool load_copy(const char *path, const char *image, size_t size, mb_loaded *loaded,
                      mb_error *error) {
    bool written;
    return load_through(mb_path_folder(path).text, image, size, &written, loaded, error) ||
           (!written && load_elsewhere(image, size, loaded, error));
}

void mb_keep_loaded(const void *symbol) {
    Dl_info place;
    void *object = symbol && dladdr(symbol, &place)
                       ? dlopen(place.dli_fname, RTLD_NOW | RTLD_NOLOAD | RTLD_NODELETE)
                       : NULL;
    if (object)
        dlclose(object);
}

static bool load_anew(const char *path, bool stale, bool cached, mb_loaded *loaded,
                      mb_error *error) {
    size_t size;
    char *image = mb_read_bytes(path, (size_t)1 << 32, &size, error);
    if (!image)
        return false;
    mb_error_set(error, MB_BAD_INPUT, "there is no room for a copy of it");
    bool ok = mb_weaken_unique_symbols(image, size) || stale
                  ? load_copy(path, image, size, loaded, error)
                  : open_as(path, loaded, error);
    ok = ok || (cached && load_elsewhere(image, size, loaded, error));
    free(image);
    if (ok)
        *error = (mb_error){MB_OK};
    return ok;
}

/* The dynamic linker knows an object by its name, and hands back the old one while that is loaded.
 * One that the caller has loaded too, and perhaps given its data, is shared as long as it is
 * current. */
bool mb_load(const char *path, bool cached, mb_loaded *loaded, mb_error *error) {
    *loaded = (mb_loaded){dlopen(path, RTLD_NOW | RTLD_LOCAL | RTLD_NOLOAD), -1};
    bool stale = loaded->handle && !mb_is_current_object(loaded->handle, entries, path);
    if (stale)
        dlclose(loaded->handle);
    if ((stale || !loaded->handle) && !load_anew(path, stale, cached, loaded, error))
        return false;
    /* The idle threads of an OpenMP runtime would crash if it went with the model. */
    mb_keep_loaded(dlsym(loaded->handle, "omp_get_max_threads"));
    return true;
}

bool mb_load_apart(const char *path, mb_loaded *loaded, mb_error *error) {
    *loaded = (mb_loaded){NULL, -1};
    return load_anew(path, true, true, loaded, error);
}

void mb_unload(mb_loaded *loaded) {
    dlclose(loaded->handle);
    if (loaded->memory >= 0)
        mb_close_memory_file(loaded->memory);
}
