#include "kernels/auto/seams.h"

#include "kernels/parts/space.h"
#include "numerics/linear.h"

enum { POINTS = 4 }; /* evenly spaced across the seam */
#define SPACING 2e-5 /* of the period */

static void pass_over_others(mb_seams *s) {
    const mb_chain *chain = s->chain;
    while (!mb_seams_are_done(s) &&
           (s->periodic[s->next] || isinf(chain->upper[s->next] - chain->lower[s->next])))
        s->next++;
}

mb_seams mb_seams_create(mb_chain *chain) {
    mb_seams s = {chain, MB_NEW(chain->host, int, chain->dim),
                  .points = MB_NEW(chain->host, double, POINTS * chain->dim)};
    for (int j = 0; chain->periodic && j < chain->dim; j++)
        s.periodic[j] = chain->periodic[j];
    pass_over_others(&s);
    return s;
}

int mb_seams_ask(const mb_seams *s, const double **points) {
    const mb_chain *chain = s->chain;
    double lower = chain->lower[s->next], upper = chain->upper[s->next];
    for (int i = 0; i < POINTS; i++) {
        double *x = s->points + (size_t)i * chain->dim, offset = (i - 1.5) * SPACING;
        mb_copy(x, chain->x, chain->dim);
        x[s->next] = (offset < 0 ? upper : lower) + offset * (upper - lower);
    }
    *points = s->points;
    return POINTS;
}

/* A density that is merely symmetric has the same values at both ends, but opposite slopes. */
void mb_seams_tell(mb_seams *s, const double *log_densities) {
    double before = log_densities[1] - log_densities[0],
           across = log_densities[2] - log_densities[1],
           after = log_densities[3] - log_densities[2];
    if (mb_are_finite(log_densities, POINTS) &&
        fabs(before - across) + fabs(after - across) < 0.2 * fabs(across)) {
        s->periodic[s->next] = 1;
        s->chain->periodic = s->periodic;
    }
    s->next++;
    pass_over_others(s);
}
