/* The modes of a density, from its draws (docs/modes.md). A mode is a peak, or a close group of
 * them. */
#ifndef MB_NUMERICS_MODES_MODES_H
#define MB_NUMERICS_MODES_MODES_H

#include "numerics/modes/outline.h"

/* Modes and peaks are each numbered from the one with the most draws. */
typedef struct mb_modes {
    int count, peak_count;
    int *of_draw, *of_peak;
    mb_outline *peaks;
    double
        *in_valleys; /* for each mode, the share of all draws that it has where it meets another */
    bool crowded;    /* the search stopped at its limit of peaks */
} mb_modes;

/* The cloud has a draw at least. The arena is under a guard, and holds the result. */
mb_modes mb_find_modes(const mb_cloud *cloud, mb_arena *arena);

#endif
