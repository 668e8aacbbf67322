/* The report as one HTML file that opens offline. */
#ifndef MB_REPORTS_PAGE_PAGE_H
#define MB_REPORTS_PAGE_PAGE_H

#include "support/json.h"

/* `plots` is as mb_collect_plots gives it, or NULL. */
void mb_write_page(FILE *stream, const mb_json *summary, const mb_json *plots);

/* The brief tables and the warnings alone, to stand inside another page. */
void mb_write_brief_html(FILE *stream, const mb_json *summary);

/* Whether this build has the libraries that draw figures. */
bool mb_has_figures(void);

/* A script that saves the figures, for Node.js: see files.cjs. */
void mb_write_figure_script(FILE *stream, const mb_json *summary, const mb_json *plots);

#endif
