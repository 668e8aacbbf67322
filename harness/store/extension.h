/* Taking the chains of a stored `sample` further.
 *
 * They keep their identity, and so their logs of values, and the pace that they were tuned for.
 * Only their end moves. A record says which end it ran to, and serves no other. */
#ifndef MB_HARNESS_STORE_EXTENSION_H
#define MB_HARNESS_STORE_EXTENSION_H

#include "harness/plan/plan.h"

/* Changes the plan wherever it extends the run in that folder. Any other difference between the two
 * is left for mb_open_run_folder to refuse. */
bool mb_plan_extension(mb_plan *plan, const char *folder, mb_error *error);

#endif
