#include "kernels/parts/space.h"

void mb_wrap_angles(const mb_chain *chain, double *x) {
    for (int j = 0; j < chain->dim; j++)
        x[j] = mb_wrapped(x[j], (mb_circle){chain->lower[j], mb_period(chain, j)});
}

void mb_unwrap(const mb_chain *chain, const double *near, double *x) {
    for (int j = 0; chain->periodic && j < chain->dim; j++)
        if (chain->periodic[j])
            x[j] = near[j] + mb_shortest(x[j] - near[j], mb_period(chain, j));
}

void mb_draw_widely(const mb_chain *chain, double *x) {
    if (chain->draw_prior)
        chain->draw_prior(chain, x);
    for (int j = 0; !chain->draw_prior && j < chain->dim; j++)
        x[j] = mb_draw_from_box(chain, j);
}
