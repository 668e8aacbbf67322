/* The answer of `sample`: log Z, and the modes with their masses (docs/sampling.md). */
#ifndef MB_REPORTS_SUMMARY_POSTERIOR_H
#define MB_REPORTS_SUMMARY_POSTERIOR_H

#include "reports/summary/section.h"

/* The derived quantities that tables show, and that modes have figures for. */
enum { MB_MOST_DERIVED_SHOWN = 40 };

/* Adds "posterior" to a result that has diagnostics; and "labels", the packed mode of each draw
 * from 0, which lasts as long as the kept draws do. Returns whether longer chains are called for:
 * they disagree, or fall short of the budget's ESS. */
bool mb_add_posterior(mb_json *result, mb_section section);

#endif
