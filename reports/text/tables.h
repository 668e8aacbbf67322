/* The tables of a summary. */
#ifndef MB_REPORTS_TEXT_TABLES_H
#define MB_REPORTS_TEXT_TABLES_H

#include "reports/summary/section.h"
#include "reports/text/table.h"
#include "support/files.h"

/* Adds the tables of one experiment to a list: any posteriors first, and all but its verdict. */
void mb_experiment_tables(mb_json *tables, mb_section section);

/* "20 replicates at 100,000 evaluations; dimension 2, 20 modes" */
mb_path mb_setting_words(mb_section section);

/* Notes replicates that failed or did not finish, and costs that are not matched. */
void mb_note_gaps(mb_json *table, mb_section section);

/* All tables, in reading order. */
mb_json *mb_summary_tables(const mb_json *summary);

#endif
