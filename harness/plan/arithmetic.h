/* How this machine's libraries round, so that replicates whose last bits would differ are not set
 * side by side unawares. */
#ifndef MB_HARNESS_PLAN_ARITHMETIC_H
#define MB_HARNESS_PLAN_ARITHMETIC_H

#include "harness/plan/plan.h"
#include "support/digest.h"

/* Digests of some functions' values. One that is empty agrees with any. */
typedef struct mb_arithmetic {
    mb_digest built_in; /* of those that built-in units call */
    mb_digest other;    /* of more that priors and users' units may; empty if the plan has none */
} mb_arithmetic;

mb_arithmetic mb_arithmetic_of(const mb_plan *plan);

/* True also if MODEBENCH_ARITHMETIC is "any". */
bool mb_same_arithmetic(mb_arithmetic a, mb_arithmetic b, mb_error *error);

#endif
