/* What the page's figures are drawn from. */
#ifndef MB_REPORTS_PAGE_PAGE_DATA_H
#define MB_REPORTS_PAGE_PAGE_DATA_H

#include "support/json.h"

/* A list with an item for each experiment, and no replicate's record. It refers to parts of
 * `summary` and of `plots` (which may be NULL), so delete it first. */
mb_json *mb_page_data(const mb_json *summary, const mb_json *plots);

#endif
