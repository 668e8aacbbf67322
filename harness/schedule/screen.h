/* Looks over an evaluated batch for what no kernel may be told: NaN, +inf and floors. */
#ifndef MB_HARNESS_SCHEDULE_SCREEN_H
#define MB_HARNESS_SCHEDULE_SCREEN_H

#include "harness/chain/lockstep.h"

/* Replaces such values, and counts them or fails their replicates. Returns false if there can have
 * been none. */
bool mb_screen_values(mb_lockstep *lockstep);

/* The same for gradients, of which some must have been wanted. They are then forgotten. */
void mb_screen_gradients(mb_lockstep *lockstep);

#endif
