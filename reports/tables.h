/* The tables of a summary. */
#ifndef MB_REPORTS_TABLES_H
#define MB_REPORTS_TABLES_H

#include "reports/table.h"

/* Adds the tables of one of the summary's experiments to a list. */
void mb_experiment_tables(cJSON *tables, const cJSON *summary, const cJSON *experiment);

/* All tables, in reading order. */
cJSON *mb_summary_tables(const cJSON *summary);

#endif
