/* The ways in which a fitted mixture gains components. */
#ifndef MB_NUMERICS_STUDENT_GROWTH_H
#define MB_NUMERICS_STUDENT_GROWTH_H

#include "numerics/student_fit.h"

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
