/* The files of a run's folder that are made from its summary. */
#ifndef MB_HARNESS_STORE_OUTPUT_FILES_H
#define MB_HARNESS_STORE_OUTPUT_FILES_H

#include "support/json.h"

/* Removes the files that were written from a summary, or begun by a process that was killed. */
void mb_remove_output_files(const char *folder);

/* Writes a summary's files to a cleared folder, summary.json last, and drops its kept draws. */
bool mb_write_output_files(mb_json *summary, const char *folder, mb_error *error);

/* Writes report.html alone. `plots` may be NULL. */
bool mb_write_page_file(const mb_json *summary, const mb_json *plots, const char *folder,
                        mb_error *error);

#endif
