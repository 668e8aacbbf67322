/* Peaks that no plane parts, such as a ring and its centre. Each draw climbs the graph of nearest
 * neighbours, and basins that meet high up are joined (after Chazal et al. 2013). */
#ifndef MB_NUMERICS_MODES_BASINS_H
#define MB_NUMERICS_MODES_BASINS_H

#include "numerics/modes/directions.h"

typedef struct mb_basins mb_basins;

/* The arena is under a guard. */
mb_basins *mb_basins_create(const mb_directions *directions, mb_arena *arena);

/* Returns how many the patch has: 1 if it has too many dimensions for neighbours to tell. */
int mb_find_basins(mb_basins *b);

/* That of any point, by its features. */
int mb_basin_at(const mb_basins *b, const double *features);

#endif
