/* CSV, for programs and spreadsheets. */
#ifndef MB_REPORTS_TEXT_CSV_H
#define MB_REPORTS_TEXT_CSV_H

#include "support/json.h"

/* One row for each result, with plain numbers. */
void mb_write_csv(FILE *stream, const mb_json *summary);

/* One field, which no spreadsheet will take for a formula. */
void mb_write_csv_field(FILE *stream, const char *text);

#endif
