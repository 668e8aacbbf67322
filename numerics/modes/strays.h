/* Draws that lie far from the rest of their part. */
#ifndef MB_NUMERICS_MODES_STRAYS_H
#define MB_NUMERICS_MODES_STRAYS_H

#include "numerics/modes/patch.h"

/* Whether some members, too few to show a valley, lie close together far out along one feature,
 * with none between. Sets that feature, and a value between. `order` is as for mb_order. */
bool mb_find_outpost(const mb_patch *patch, const int *members, int count, uint32_t *order,
                     int *feature, double *between);

/* A plane through a valley leaves a few draws of each tail on the wrong side, where the peak that
 * they fall to may be far away. This gives them to one that they are near. The arena is under a
 * guard. */
void mb_return_strays(const mb_cloud *cloud, int *labels, int count, mb_arena *arena);

#endif
