/* The sample of draws that figures show: DIR/plots.json (docs/reports.md). Until the summary is
 * complete, the first replicates' records hold it as "excerpt". */
#ifndef MB_REPORTS_PAGE_PLOTS_H
#define MB_REPORTS_PAGE_PLOTS_H

#include "reports/summary/parameters.h"
#include "reports/summary/section.h"
#include "support/json.h"

mb_json *mb_collect_plots(const mb_json *summary);

/* The range in which a plotted angle is shown: about its mean direction if it has a clear one, so
 * that a mode at the seam is not cut in two. */
mb_circle mb_plotted_chart(mb_section section, int place);

#endif
