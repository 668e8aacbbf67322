/* A result's warnings, from those of its replicates. */
#ifndef MB_REPORTS_SUMMARY_WARNINGS_H
#define MB_REPORTS_SUMMARY_WARNINGS_H

#include "reports/summary/section.h"

/* The first message of each kind, with the number of replicates that gave one like it. */
mb_json *mb_merge_warnings(const mb_json *runs);

/* If a replicate saw that the density does not repeat itself, says that in every result, in place
 * of the warnings that would send the user after a larger budget. */
void mb_blame_noise(mb_section section);

#endif
