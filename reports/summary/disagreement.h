/* Where no truth is known: how far each replicate lies from all of them together. */
#ifndef MB_REPORTS_SUMMARY_DISAGREEMENT_H
#define MB_REPORTS_SUMMARY_DISAGREEMENT_H

#include "support/json.h"

/* Adds frequency_disagreement and mean_disagreement to a result and its records. */
void mb_add_disagreement(mb_json *result, const mb_json *experiment);

#endif
