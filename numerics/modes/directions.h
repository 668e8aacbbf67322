/* Directions in which a patch may show a valley that no feature does alone: its principal axes,
 * and from each of those the nearest in which it is far from Gaussian (Hyvarinen's FastICA). */
#ifndef MB_NUMERICS_MODES_DIRECTIONS_H
#define MB_NUMERICS_MODES_DIRECTIONS_H

#include "numerics/modes/patch.h"

enum { MB_MOST_AXES = 24, MB_MOST_FITTED = 2048 };

/* They are fitted to every `stride`-th draw of the patch. */
typedef struct mb_directions {
    const mb_patch *patch;
    int stride, fitted, count;
    double *axes;   /* rows of weights on the features, along which the variance is 1 */
    double *scores; /* of the fitted draws along each, MB_MOST_FITTED apart */
    double *values; /* their features, likewise */
    double *work;
} mb_directions;

/* The arena is under a guard. */
mb_directions mb_directions_create(const mb_patch *patch, mb_arena *arena);

/* Call when the patch has changed. */
void mb_find_axes(mb_directions *d);

/* Sets weights on the features, by pursuit from one of the axes. */
void mb_pursue(const mb_directions *d, int axis, double *weights);

#endif
