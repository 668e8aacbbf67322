/* The tables of verdicts, sweeps and the overall ranking. */
#ifndef MB_REPORTS_TEXT_VERDICT_TABLES_H
#define MB_REPORTS_TEXT_VERDICT_TABLES_H

#include "reports/summary/section.h"

/* Each adds its table to a list, if there is something to compare. */
void mb_verdict_table(cJSON *tables, mb_section section);
void mb_sweep_table(cJSON *tables, mb_section section);
void mb_ranking_table(cJSON *tables, const cJSON *summary);

/* Says why, of each kernel that is not ranked. */
void mb_note_unranked(cJSON *table, mb_section section);

#endif
