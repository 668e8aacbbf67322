/* Functions that libraries round differently on different processors, as their builds fuse
 * multiplications with additions on some. Whatever reaches a replicate's record calls these. */
#ifndef MB_NUMERICS_ELEMENTARY_H
#define MB_NUMERICS_ELEMENTARY_H

double mb_hypot(double a, double b);

/* For x > 0. It rounds alike everywhere at 1, at 2, and from 1/2 up but for 0.01 around those. */
double mb_log_gamma(double x);

/* The inverse of the standard normal distribution function. */
double mb_normal_quantile(double p);

#endif
