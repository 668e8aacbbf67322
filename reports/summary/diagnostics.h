/* Diagnostics of the kept draws, over the chains that have some, all cut to the shortest. Until the
 * summary is complete, a record holds them as "kept": packed rows of the log density and the point.
 */
#ifndef MB_REPORTS_SUMMARY_DIAGNOSTICS_H
#define MB_REPORTS_SUMMARY_DIAGNOSTICS_H

#include "support/json.h"

/* Adds `diagnostics` to a result, and warnings where they are bad. */
void mb_add_diagnostics(mb_json *result, const mb_json *experiment);

/* The effective size of the weights behind the kept draws; NaN if they had none. */
double mb_worth_of_weights(const mb_json *result);

#endif
