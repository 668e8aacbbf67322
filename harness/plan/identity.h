/* All that an entry's records depend on, by content, so that a resumed run can tell what changed.
 * An identity is an object of texts: a short value as it is; else '#', a digest and a file's name.
 */
#ifndef MB_HARNESS_PLAN_IDENTITY_H
#define MB_HARNESS_PLAN_IDENTITY_H

#include "harness/plan/planner.h"
#include "support/files.h"

/* These read the suite's objects once their defaults are filled in. */
bool mb_identify_target(mb_planner *planner, const mb_chosen_unit *choice,
                        mb_experiment *experiment);
bool mb_identify_kernel(mb_planner *planner, const mb_chosen_unit *choice, mb_entry *entry);

/* Adds the rest, and gives every entry its id. */
void mb_identify_experiment(mb_planner *planner, mb_experiment *experiment, const mb_json *object);

/* False, with a message that names the first difference, if there is one. */
bool mb_same_identity(const mb_json *then, const mb_json *now, mb_error *error);

/* The digest of an entry's identity, with its experiment's. The arena is under a guard. */
const char *mb_entry_id(const mb_entry *entry, mb_arena *arena);

/* What an identity holds under that key. */
#define MB_BUDGET_KEY "the budget"
mb_path mb_budget_words(const mb_entry *entry);

/* What tells apart the files that targets were given as their option `data`; or "". */
mb_path mb_digest_of_data(const mb_json *identity);

#endif
