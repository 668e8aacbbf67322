/* The draws that replicates keep, as files in Stan's CSV form. */
#ifndef MB_REPORTS_TEXT_CHAIN_FILES_H
#define MB_REPORTS_TEXT_CHAIN_FILES_H

#include "support/json.h"

/* Writes a CSV file for every replicate of the results that have diagnostics. */
bool mb_write_draws(const mb_json *summary, const char *folder, mb_error *error);

/* Removes the files that a summary in that folder lists as its draws. */
void mb_remove_draws(const mb_json *summary, const char *folder);

#endif
