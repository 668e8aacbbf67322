/* Coordinates y without bounds, for a chain's x: a logit between two bounds, and a log from one. An
 * angle runs on along the line, and is wrapped. */
#ifndef MB_KERNELS_PARTS_UNBOUNDED_H
#define MB_KERNELS_PARTS_UNBOUNDED_H

#include <stdbool.h>

#include "modebench/kernel.h"

typedef struct mb_unbounded {
    const mb_chain *chain;
    double *lower, *upper; /* those that bend a coordinate; infinite for the others */
    bool bends;
} mb_unbounded;

mb_unbounded mb_unbounded_create(const mb_chain *chain);

/* Call if the chain has gained angles since. */
void mb_unbounded_take_angles(mb_unbounded *u);

/* A point on a bound is taken as somewhat inside. */
void mb_unbound(const mb_unbounded *u, const double *x, double *y);
void mb_bound(const mb_unbounded *u, const double *y, double *x);

/* Turns a gradient in x into that of the density of y, in place. Returns the log Jacobian, less
 * a constant. */
double mb_unbound_gradient(const mb_unbounded *u, const double *y, double *gradient);

/* A first guess at the sd of y[j], from the box. */
double mb_unbounded_scale(const mb_unbounded *u, int j);

#endif
