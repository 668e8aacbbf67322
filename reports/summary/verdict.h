/* Which kernel is best, by how much, and whether that is noise (docs/reports.md). */
#ifndef MB_REPORTS_SUMMARY_VERDICT_H
#define MB_REPORTS_SUMMARY_VERDICT_H

#include "reports/summary/section.h"

/* All the calls of one verdict are right together with this chance. */
#define MB_CONFIDENCE 0.95

/* A metric's name in prose. */
const char *mb_metric_words(const char *metric);

/* Of a section whose results are summarised. */
mb_json *mb_verdict(mb_section section);

#endif
