/* The ranking over a suite: each kernel's share of the head-to-heads that it won, a tie counting
 * half, averaged over the experiments in which it had a rival. */
#ifndef MB_REPORTS_SUMMARY_RANKING_H
#define MB_REPORTS_SUMMARY_RANKING_H

#include "support/json.h"

mb_json *mb_overall_ranking(const mb_json *verdicts);

#endif
