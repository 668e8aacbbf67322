/* What a scientist asks of a sampler: its log Z, whether it knows when it is wrong, and its time.
 */
#ifndef MB_REPORTS_TEXT_EVIDENCE_TABLES_H
#define MB_REPORTS_TEXT_EVIDENCE_TABLES_H

#include "reports/summary/section.h"

/* Adds none unless some kernel estimates log Z, submits weights or runs in a worker. */
void mb_evidence_tables(mb_json *tables, mb_section section);

/* Names the kernels that took the box for a prior. */
void mb_note_boxes(mb_json *table, mb_section section);

#endif
