/* What the figures of a posterior need: draws of each mode, and each chain's ranks. */
#ifndef MB_REPORTS_PAGE_POSTERIOR_PLOTS_H
#define MB_REPORTS_PAGE_POSTERIOR_PLOTS_H

#include "reports/summary/section.h"

/* Adds to a list, if the result still has its kept draws and their modes. */
void mb_add_posterior_plots(mb_json *posteriors, mb_section section, const mb_json *result);

#endif
