/* The summary of a run (docs/metrics.md). Every report is made from it alone. */
#ifndef MB_REPORTS_SUMMARY_SUMMARY_H
#define MB_REPORTS_SUMMARY_SUMMARY_H

#include "support/json.h"

/* The levels of a summary that are written one member to a line. */
enum { MB_SUMMARY_DEPTH = 4 };

/* Completes a summary whose results hold only their `runs`, with the statistics over those. */
void mb_summarise(mb_json *summary);

/* Removes the draws, "kept" and "excerpt", from every record. */
void mb_drop_kept_draws(mb_json *summary);

#endif
