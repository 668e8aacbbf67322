/* Finds the angles that a model did not declare, as one on the unit cube cannot: coordinates whose
 * density runs on smoothly from the upper bound to the lower. A wrong guess would cost efficiency
 * alone, since it changes only what is proposed. */
#ifndef MB_KERNELS_AUTO_SEAMS_H
#define MB_KERNELS_AUTO_SEAMS_H

#include <stdbool.h>

#include "modebench/kernel.h"

typedef struct mb_seams {
    mb_chain *chain;
    int *periodic; /* becomes the chain's, if an angle is found */
    int next;      /* the coordinate to try; dim when all are done */
    double *points;
} mb_seams;

mb_seams mb_seams_create(mb_chain *chain);

static inline bool mb_seams_are_done(const mb_seams *s) {
    return s->next == s->chain->dim;
}

int mb_seams_ask(const mb_seams *s, const double **points);
void mb_seams_tell(mb_seams *s, const double *log_densities);

#endif
