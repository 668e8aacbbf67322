/* Fitting a Student mixture to weighted points of a known density, by EM, with its size chosen by
 * splitting the components that match that density worst. */
#ifndef MB_NUMERICS_STUDENT_FIT_H
#define MB_NUMERICS_STUDENT_FIT_H

#include "numerics/linear.h"
#include "numerics/student.h"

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

/* After a step: splits components, up to `most` in all, and returns how many. `sds` are the
 * target's, and give the metric in which a component is longest. */
int mb_fit_split(mb_fit *fit, const double *sds, int most);

/* Puts new components on the points whose density is furthest above the
 * mixture's. That density must be normalised. */
void mb_fit_sprout(mb_fit *fit);

/* If the mixture shows a neck, fits one more component to all the points that lie deepest in it,
 * and lets that reach further down. */
void mb_fit_neck(mb_fit *fit);

#endif
