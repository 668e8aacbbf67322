/* Parts a cloud into peaks. It is cut along its deepest valley, and so is each part, in the part's
 * own scale, until none has one. */
#ifndef MB_NUMERICS_MODES_PEAKS_H
#define MB_NUMERICS_MODES_PEAKS_H

#include "numerics/modes/cloud.h"

enum { MB_MOST_PEAKS = 256 };

/* Labels each draw with its peak, and returns their number. A draw that lay in a valley gets that
 * one's number, from 1, in `valleys`. The arena is under a guard. */
int mb_part_into_peaks(const mb_cloud *cloud, int *labels, int *valleys, mb_arena *arena);

#endif
