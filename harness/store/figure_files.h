/* The page's figures as files. Node.js runs the page's own scripts, and rsvg-convert makes PDF or
 * PNG of their SVG. */
#ifndef MB_HARNESS_STORE_FIGURE_FILES_H
#define MB_HARNESS_STORE_FIGURE_FILES_H

#include "support/json.h"

/* Writes them into `folder`, which it makes. `type` is svg, pdf or png; `plots` may be NULL. */
bool mb_write_figure_files(const mb_json *summary, const mb_json *plots, const char *type,
                           const char *folder, mb_error *error);

#endif
