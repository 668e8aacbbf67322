/* Steffen's (1990) interpolation, which has no extremum between its points. */
#ifndef MB_NUMERICS_MONOTONE_CUBIC_H
#define MB_NUMERICS_MONOTONE_CUBIC_H

/* Through at least two points, whose xs rise, at an x within them. */
double mb_monotone_cubic(const double *xs, const double *ys, int count, double x);

#endif
