/* One log Z from those of a result's replicates. */
#ifndef MB_REPORTS_SUMMARY_EVIDENCE_H
#define MB_REPORTS_SUMMARY_EVIDENCE_H

#include "support/json.h"

/* What is unknown is NaN. */
typedef struct mb_pooled_evidence {
    double log_z, se;
    double lowest, highest;
    bool disagrees; /* beyond the stated errors, and by enough to matter */
} mb_pooled_evidence;

mb_pooled_evidence mb_pool_evidence(const mb_json *result);

#endif
