/* Whole files: read with a limit, written all or not at all. */
#ifndef MB_SUPPORT_FILES_H
#define MB_SUPPORT_FILES_H

#include <limits.h>
#include <stdio.h>

#include "support/error.h"

/* A longer path is cut to a length that the system refuses. It also holds flags and search paths,
 * so it does not shrink with PATH_MAX. */
typedef struct mb_path {
    char text[4096 + 1];
} mb_path;
_Static_assert(sizeof(mb_path) > PATH_MAX, "a path that is cut must be too long");

mb_path mb_path_format(const char *format, ...) MB_PRINTF(1);

/* The folder that holds `path`. */
mb_path mb_path_folder(const char *path);

/* Whether a path ends in `extension`, as ".c", after something else. */
bool mb_has_extension(const char *path, const char *extension);

/* Whether `path` exists and is no folder. */
bool mb_file_exists(const char *path);

/* The bytes of a file, followed by a NUL, for the caller to free; or NULL. */
char *mb_read_bytes(const char *path, size_t limit, size_t *size, mb_error *error);

/* Brings to the disk the folder that holds `path`, so that a new name survives a power cut. */
void mb_sync_name(const char *path);

/* Makes a folder and its parents. */
bool mb_make_folders(const char *path, mb_error *error);

/* A file that takes its name only once it is complete and on the disk. */
typedef struct mb_output {
    FILE *stream;
    mb_path path, partial;
} mb_output;

bool mb_output_open(mb_output *output, const char *path, mb_error *error);
bool mb_output_commit(mb_output *output, mb_error *error);

bool mb_write_file(const char *path, const char *text, mb_error *error);

#endif
