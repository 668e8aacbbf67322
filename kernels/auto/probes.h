/* Checking a peak's axes. On a curved ridge or a plateau, the curvature promises more room than
 * there is. */
#ifndef MB_KERNELS_AUTO_PROBES_H
#define MB_KERNELS_AUTO_PROBES_H

#include "kernels/auto/peaks.h"

/* Two points on each axis. Returns their number. */
int mb_probe_points(const mb_peak *peak, int dim, double *points);

/* Shrinks the axes that are too long, and returns whether any was. `flat` is that of newton.h. */
bool mb_read_probes(mb_peak *peak, int dim, const bool *flat, bool first, const double *heights);

#endif
