/* Other people's samplers that have an adapter in kernels/adapters/. */
#ifndef MB_HARNESS_UNITS_WORKERS_LIBRARIES_H
#define MB_HARNESS_UNITS_WORKERS_LIBRARIES_H

#include "support/arena.h"
#include "support/json.h"

typedef struct mb_library {
    const char *name, *help; /* pyproject.toml has an extra of each name */
    const char *module;      /* that Python imports */
    const char *packages;    /* of conda-forge */
} mb_library;

/* Ends with an empty one. */
extern const mb_library mb_libraries[];

/* Or NULL. */
const mb_library *mb_find_library(const char *name);

/* The arenas here are under a guard. */

/* {"python": its path, "versions": {module: version}} of those that the workers' Python has.
 * Without a Python, the first is why, and there are none. */
mb_json *mb_installed_libraries(mb_arena *arena);

/* Says that these are not installed, and how to get them. */
mb_error mb_missing_libraries(const char *names, const char *packages, const mb_json *installed);

/* Its version; or NULL, with an error that says how to install it. */
const char *mb_installed_version(const mb_library *library, const mb_json *installed,
                                 mb_error *error);

/* Puts the adapters in the cache. NULL, with an error. */
const char *mb_adapter_path(const mb_library *library, mb_arena *arena, mb_error *error);

#endif
