/* The tables of efficiency, of published values and of diagnostics. */
#ifndef MB_REPORTS_TEXT_FIGURE_TABLES_H
#define MB_REPORTS_TEXT_FIGURE_TABLES_H

#include "reports/summary/section.h"

/* Each adds its table to a list, if there is something to show. */
void mb_efficiency_table(mb_json *tables, mb_section section);
void mb_published_table(mb_json *tables, mb_section section);
void mb_diagnostics_table(mb_json *tables, const mb_json *result, const mb_json *experiment,
                          bool brief);

/* A cell for the cost of reaching a tolerance. */
void mb_cell_reach(mb_json *row, const mb_json *level, bool tried);

#endif
