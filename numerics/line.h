/* Integrals of a density on an interval. */
#ifndef MB_NUMERICS_LINE_H
#define MB_NUMERICS_LINE_H

typedef struct mb_line_moments {
    double log_mass, mean, second_moment;
    double below; /* the share of the mass below the cut */
} mb_line_moments;

typedef double mb_line_density(double x, double parameter);

/* By Gauss's rule on either side of `cut`; for a log density that is smooth on the scale of a
 * hundredth of the interval. */
mb_line_moments mb_integrate_line(mb_line_density *log_density, double parameter, double low,
                                  double cut, double high);

#endif
