/* The modes of an experiment that was given none, found from the draws of all its kernels. */
#ifndef MB_REPORTS_SUMMARY_FOUND_MODES_H
#define MB_REPORTS_SUMMARY_FOUND_MODES_H

#include "reports/summary/section.h"

/* Call before the results are summarised. If there are two or more, the experiment gains
 * "found_modes", and the records that have draws gain their shares. */
void mb_add_found_modes(mb_section section);

/* How many an experiment was given, or else has found. */
int mb_modes_of(const mb_json *experiment);

#endif
