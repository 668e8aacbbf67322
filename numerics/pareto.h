/* How heavy the tail of some positive numbers is. */
#ifndef MB_NUMERICS_PARETO_H
#define MB_NUMERICS_PARETO_H

/* The shape k of the generalised Pareto distribution that fits the largest `tail` values, by Zhang
 * and Stephens's (2009) estimate. They have moments below 1 / k. The values get sorted. It is 0 for
 * a tail of under 10, or one that is level. */
double mb_pareto_shape(double *values, int count, int tail);

#endif
