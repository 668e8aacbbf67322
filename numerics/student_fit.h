/* Fitting a Student mixture to weighted points of a known density, by EM. */
#ifndef MB_NUMERICS_STUDENT_FIT_H
#define MB_NUMERICS_STUDENT_FIT_H

#include "numerics/student_flare.h"

typedef struct mb_fit_point {
    double log_density, weight;
    double copies; /* how many points like it are worth one independent one */
} mb_fit_point;

typedef struct mb_fit {
    mb_student *mixture;
    int count, room;
    double *x; /* in blocks, as mb_student_block takes them */
    mb_fit_point *points;
    struct mb_fit_sums *sums;
    bool rebending;
    double *work[3], *offset;
    mb_add_outer_fn *add_outer;
} mb_fit;

void mb_fit_create(mb_fit *fit, mb_host *host, mb_student *mixture, int room);

/* Its coordinates are MB_BLOCK apart. */
static inline double *mb_fit_point_at(const mb_fit *fit, int i) {
    return fit->x + (size_t)(i - i % MB_BLOCK) * fit->mixture->dim + i % MB_BLOCK;
}

/* Adds a point, for which there must be room. */
void mb_fit_add(mb_fit *fit, const double *x, mb_fit_point point);

/* One EM step, which also drops the components that nothing needs. With `rebend` it then chooses
 * anew which coordinates each component bends. */
void mb_fit_step(mb_fit *fit, bool rebend);

/* The parts of a step, which student_growth.c uses too */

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
