/* What an EM step gathers for one component. Only the files of the fit use it. */
#ifndef MB_NUMERICS_STUDENT_SUMS_H
#define MB_NUMERICS_STUDENT_SUMS_H

#include "numerics/flare.h"
#include "numerics/student_fit.h"

/* Of one coordinate: its moments, straight and bent, about the first point's values. */
typedef struct mb_both_ways {
    double origins[2], sums[2], squares[2], log_slope;
} mb_both_ways;

typedef struct mb_fit_sums {
    double mass, noise; /* of the weights, and of their squares */
    double pull;        /* of the weights under Student's law */
    double error, error_squares;
    double *shift, *scatter; /* about the component's mean; rows padded to whole vectors */
    mb_both_ways *ways;
    mb_flare_sums flare;
    double size, misfit; /* effective points; and the variance of the error */
} mb_fit_sums;

void mb_fit_clear(const mb_fit *fit, mb_fit_sums *s);

/* Of a point of the last block from a component's mean, in that component's terms. */
void mb_fit_offset(const mb_student *m, const mb_component *c, const double *x, int lane,
                   double *offset);

/* Of point i, which is in the last block, to the sums of component k. */
void mb_fit_add_moments(mb_fit *fit, int k, int i, mb_pull share);

/* Moves a component toward its sums, whose `size` must be set. */
void mb_fit_update(mb_fit *fit, mb_component *c, mb_fit_sums *s);

#endif
