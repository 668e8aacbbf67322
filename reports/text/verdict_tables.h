/* The tables of verdicts, sweeps and the overall ranking. */
#ifndef MB_REPORTS_TEXT_VERDICT_TABLES_H
#define MB_REPORTS_TEXT_VERDICT_TABLES_H

#include "reports/summary/section.h"

/* Each adds its table to a list, if there is something to compare. */
void mb_verdict_table(mb_json *tables, mb_section section);
void mb_sweep_table(mb_json *tables, mb_section section);
void mb_ranking_table(mb_json *tables, const mb_json *summary);

/* Says why, of each kernel that is not ranked. */
void mb_note_unranked(mb_json *table, mb_section section);

#endif
