/* Quasi-Newton steps by the limited-memory BFGS update (Nocedal 1980), which corrects a peak's last
 * measured shape by how the slopes have changed along the latest steps. */
#ifndef MB_KERNELS_AUTO_SECANTS_H
#define MB_KERNELS_AUTO_SECANTS_H

#include "kernels/auto/newton.h"

enum { MB_MOST_SECANTS = 12 };

typedef struct mb_secants {
    int count;
    double *steps[MB_MOST_SECANTS], *changes[MB_MOST_SECANTS]; /* the latest first */
    double *x, *slopes;                                        /* where the last step began */
    double *along;
} mb_secants;

mb_secants mb_secants_create(mb_host *host, int dim);

/* Begins anew, at the point of these differences. */
void mb_secants_restart(mb_secants *s, const mb_differences *d);

/* Learns from the way since the last call, and sets the next step, its gain and its length. */
void mb_secants_plan(mb_secants *s, const mb_differences *d, bool whole, mb_newton *n);

#endif
