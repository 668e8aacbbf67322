/* The tables of efficiency, of published values and of diagnostics. */
#ifndef MB_REPORTS_TEXT_FIGURE_TABLES_H
#define MB_REPORTS_TEXT_FIGURE_TABLES_H

#include "reports/summary/section.h"

/* Each adds its table to a list, if there is something to show. */
void mb_efficiency_table(cJSON *tables, mb_section section);
void mb_published_table(cJSON *tables, mb_section section);
void mb_diagnostics_table(cJSON *tables, const cJSON *result, const cJSON *experiment, bool brief);

/* A cell for the cost of reaching a tolerance. */
void mb_cell_reach(cJSON *row, const cJSON *level, bool tried);

#endif
