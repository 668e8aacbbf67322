/* Text and tables as HTML. */
#ifndef MB_REPORTS_PAGE_HTML_H
#define MB_REPORTS_PAGE_HTML_H

#include "support/json.h"

/* Writes text, which may be NULL, between two pieces of markup. */
void mb_html_wrap(FILE *stream, const char *before, const char *text, const char *after);

/* Writes a table (reports/text/table.h), less a title or a note that is `said` already. */
void mb_html_table(FILE *stream, const mb_json *table, const char *said);

#endif
