/* The files of a run's folder that are made from its summary. */
#ifndef MB_BENCH_FOLDER_H
#define MB_BENCH_FOLDER_H

#include "support/json.h"

/* Removes the files that were written from a summary. */
void mb_clear_folder(const char *folder);

/* Writes a summary's files; summary.json comes last. The kept draws are dropped from it. */
bool mb_write_folder(cJSON *summary, const char *folder, mb_error *error);

/* Writes report.html alone. `plots` may be NULL. */
bool mb_write_page_file(const cJSON *summary, const cJSON *plots, const char *folder,
                        mb_error *error);

#endif
