/* The deepest valley in the density of some draws along one direction. Windows of every size get
 * confidence bounds on their density, as in the multiscale test of Duembgen and Walther (2008). */
#ifndef MB_NUMERICS_MODES_VALLEY_H
#define MB_NUMERICS_MODES_VALLEY_H

#include "support/arena.h"

/* Levels. Under the first a valley parts two peaks; under the second no better one is sought. */
#define MB_SHALLOW_VALLEY 0.5
#define MB_DEEP_VALLEY 0.025

typedef struct mb_valley {
    double level; /* the most that its density can be, over the least of the lower side's peak */
    double at, reach; /* its middle, and half its width */
} mb_valley;

typedef struct mb_valley_work mb_valley_work;

/* For up to `room` draws. The arena is under a guard. */
mb_valley_work *mb_valley_work_create(mb_arena *arena, int room);

/* `values` are in the chains' order, and `heights` are their log densities, or NULL. The level is
 * infinite if there is no valley. */
mb_valley mb_deepest_valley(mb_valley_work *work, const double *values, const double *heights,
                            int count);

#endif
