/* The search climbs a *height*: the log density, plus a barrier that falls as the log of the
 * distance from a bound. A top is then where the mass is, and not in a sliver against a wall. The
 * barrier is 0 away from the bounds. */
#ifndef MB_KERNELS_AUTO_BARRIER_H
#define MB_KERNELS_AUTO_BARRIER_H

#include "kernels/parts/space.h"

#define MB_BARRIER_MARGIN 0.3 /* of the box's width */

/* Adds its slopes to `gradient`, unless that is NULL. */
static inline double mb_barrier(const mb_chain *chain, const double *x, double *gradient) {
    double sum = 0;
    for (int j = 0; j < chain->dim; j++) {
        double margin = MB_BARRIER_MARGIN * mb_box_width(chain, j), below = x[j] - chain->lower[j],
               above = chain->upper[j] - x[j];
        if (!(mb_min(below, above) < margin) || mb_period(chain, j) > 0)
            continue;
        double depth = mb_max(mb_min(below, above) / margin, 1e-100);
        sum += log(depth * (2 - depth));
        if (gradient)
            gradient[j] += (below < above ? 2 : -2) * (1 - depth) / (depth * (2 - depth) * margin);
    }
    return sum;
}

#endif
