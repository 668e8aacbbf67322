/* A summary in each of the formats of a report. */
#ifndef MB_REPORTS_REPORT_H
#define MB_REPORTS_REPORT_H

#include "support/json.h"

/* `plots` may be NULL. An unknown format is refused before anything is written. */
bool mb_write_report(FILE *stream, const mb_json *summary, const mb_json *plots, const char *format,
                     mb_error *error);

/* Writes a list of tables as text, markdown or latex; false for any other format. */
bool mb_write_tables(FILE *stream, const mb_json *tables, const char *format);

#endif
