/* The part of an EM step that gives a Student component its flare (student.h).
 *
 * A score test picks the driver. Each row of the whitener then gets the slope of its log width
 * against that, and the rows that agree share one. Those rows are regressions with weights of one
 * over the squared width, so the neck, where precision matters, decides their course. */
#ifndef MB_NUMERICS_STUDENT_FLARE_H
#define MB_NUMERICS_STUDENT_FLARE_H

#include "numerics/linear.h"
#include "numerics/student.h"

/* What a point is to a component: its weight; that under Student's law; its squared distance. */
typedef struct mb_pull {
    double weight, pull, distance;
} mb_pull;

typedef struct mb_flare_sums {
    bool trying; /* a driver was chosen in the last step, and no row flares yet */
    double mass;
    double *scores;                    /* for each possible driver; or with one, for each row */
    double *excesses, *sums, *squares; /* what centres and scales them */
    double pull, *shift, *scatter;     /* with the weights of the flared rows */
} mb_flare_sums;

mb_flare_sums mb_flare_sums_create(mb_host *host, int dim);
void mb_flare_clear(mb_flare_sums *s, int dim, bool keep_trying);

/* `offset` is padded, as for `add_outer`. */
void mb_flare_add(mb_flare_sums *s, const mb_student *m, const mb_component *c,
                  mb_add_outer_fn *add_outer, const double *offset, mb_pull point);

/* Gives a component that does not flare a driver, if the sums show one. `size` is their effective
 * number of points. `work` is two matrices. */
void mb_flare_try(mb_flare_sums *s, const mb_student *m, mb_component *c, double size,
                  double *const *work);

/* Corrects the plain moments, whose weights sum to `pull`, for the rows that flare. Returns false
 * if they are singular. `work` is two matrices, each with two more rows. */
bool mb_flare_moments(const mb_flare_sums *s, const mb_student *m, const mb_component *c,
                      double pull, double *shift, double *covariance, double *const *work);

/* Chooses the rows that flare, and their slope. */
void mb_flare_update(mb_flare_sums *s, const mb_student *m, mb_component *c, double size);

/* The component that shows a neck best; or NULL, if none shows one clearly. */
const mb_component *mb_flare_strongest(const mb_student *m);

#endif
