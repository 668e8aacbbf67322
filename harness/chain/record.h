/* What a replicate yields, in the JSON that docs/metrics.md describes. */
#ifndef MB_HARNESS_CHAIN_RECORD_H
#define MB_HARNESS_CHAIN_RECORD_H

#include "harness/chain/replicate.h"

/* The record of a replicate that has been closed. */
mb_json *mb_record_replicate(const mb_replicate *replicate);

/* The record of a replicate that could not run. */
mb_json *mb_record_failure(int replicate, const char *cause);

#endif
