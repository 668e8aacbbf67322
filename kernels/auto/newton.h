/* Newton's step, and the Gaussian that fits, from the differences at a point. */
#ifndef MB_KERNELS_AUTO_NEWTON_H
#define MB_KERNELS_AUTO_NEWTON_H

#include "kernels/auto/differences.h"

typedef struct mb_newton {
    double *step;
    double length, gain; /* the share of the step to take; and the rise that all of it promises */
    bool *flat;          /* for each axis: only the box limits its sd */
    double *vectors, *values, *work;
} mb_newton;

mb_newton mb_newton_create(mb_host *host, int dim);

/* Also gives `top` its axes and volume. It uses the Hessian's diagonal alone unless `whole`. */
void mb_newton_plan(mb_newton *n, mb_differences *d, bool whole, mb_peak *top);

#endif
