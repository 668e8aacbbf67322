/* A run's folder. */
#ifndef MB_BENCH_FOLDER_H
#define MB_BENCH_FOLDER_H

#include "support/json.h"

/* Makes the folder ready for a new run, unless it holds another that may not be replaced. */
bool mb_claim_folder(const mb_run_options *options, mb_error *error);

/* Writes a summary's files; summary.json comes last. The kept draws are dropped from it. */
bool mb_write_folder(cJSON *summary, const char *folder, mb_error *error);

/* Writes report.html alone. `plots` may be NULL. */
bool mb_write_page_file(const cJSON *summary, const cJSON *plots, const char *folder,
                        mb_error *error);

#endif
