/* Writing a list of tables (table.h) for a terminal, or in a markup language. */
#ifndef MB_REPORTS_TEXT_RENDER_H
#define MB_REPORTS_TEXT_RENDER_H

#include "support/json.h"

/* They fit the terminal's width, or else `fallback_width` (support/wrapping.h). */
void mb_write_terminal(FILE *stream, const mb_json *tables, int fallback_width);
void mb_write_markdown(FILE *stream, const mb_json *tables);
void mb_write_latex(FILE *stream, const mb_json *tables);

#endif
