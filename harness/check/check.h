/* The contracts that kernels and targets must keep. */
#ifndef MB_HARNESS_CHECK_CHECK_H
#define MB_HARNESS_CHECK_CHECK_H

#include "support/json.h"

typedef enum mb_check_result {
    MB_PASSED,
    MB_NOT_APPLICABLE,
    MB_DOUBTFUL,
    MB_BROKEN
} mb_check_result;

typedef struct mb_finding {
    const char *name;
    mb_check_result verdict;
    char detail[1024]; /* what was measured and, on a failure, where to look */
} mb_finding;

enum { MB_MOST_FINDINGS = 8 };

typedef struct mb_findings {
    int count;
    mb_finding items[MB_MOST_FINDINGS];
} mb_findings;

/* Checks a kernel, given in the short form. Of the options, the seed, threads, own kernels and
 * budget scale count. False only if the checks could not run. */
bool mb_check_kernel(const char *spec, const mb_run_options *options, mb_findings *findings,
                     mb_error *error);

/* The same for a target. */
bool mb_check_target(const char *spec, const mb_run_options *options, mb_findings *findings,
                     mb_error *error);

/* Adds a finding. */
void mb_find(mb_findings *findings, const char *name, mb_check_result verdict, const char *format,
             ...) MB_PRINTF(4);

/* Removes every member named "timing", at any depth. */
void mb_strip_timing(mb_json *node);

#endif
