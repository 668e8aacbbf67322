/* The coordinates of a point of lens; see model.h. */
#ifndef MB_TARGETS_LENS_COORDINATES_H
#define MB_TARGETS_LENS_COORDINATES_H

enum { MB_DELAY, MB_OFFSET, MB_MEAN, MB_LOG_PHI2, MB_LOG_TAU, MB_LENS_DIM };

#endif
