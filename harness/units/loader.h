/* Loading a shared object so that the code which runs is that of the file as it is now. */
#ifndef MB_HARNESS_UNITS_LOADER_H
#define MB_HARNESS_UNITS_LOADER_H

#include "support/error.h"

typedef struct mb_loaded {
    void *handle;
    int memory; /* the file in memory that it came from; or -1 */
} mb_loaded;

/* `cached` if it is our own build, which may lie where nothing can be run. The error is the bare
 * cause. */
bool mb_load(const char *path, bool cached, mb_loaded *loaded, mb_error *error);

/* A copy that shares no variable with any other. */
bool mb_load_apart(const char *path, mb_loaded *loaded, mb_error *error);

/* Keeps the object that defines a symbol, if there is one, loaded until the process ends. */
void mb_keep_loaded(const void *symbol);

void mb_unload(mb_loaded *loaded);

#endif
