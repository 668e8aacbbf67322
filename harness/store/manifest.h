/* A plan as JSON: all that is known of a run before it starts. It opens a journal.
 *
 *     {"format", "shard": [I, N] or null, "summary": the summary without runs,
 *      "arithmetic", "other_arithmetic", "identities": {experiment: identity},
 *      "entries": [{"id", "replicates", "leader", "identity"}]} */
#ifndef MB_HARNESS_STORE_MANIFEST_H
#define MB_HARNESS_STORE_MANIFEST_H

#include "harness/plan/plan.h"

mb_json *mb_manifest(const mb_plan *plan);

/* False, with a message that names it, if something that both manifests have is not the same. */
bool mb_manifests_agree(const mb_json *then, const mb_json *now, mb_error *error);

/* Gives a manifest those digests of arithmetic that it lacks, and the other has. */
void mb_manifest_take_arithmetic(mb_json *manifest, const mb_json *other);

#endif
