#include "kernels/auto/newton.h"

#include "numerics/linear.h"
#include "numerics/orthogonal.h"
#include "numerics/scalar.h"

#define TRUSTED_REACH 20 /* in boxes: a box is a guess, which a measured curvature may overrule */

mb_newton mb_newton_create(mb_host *host, int dim) {
    return (mb_newton){.step = MB_NEW(host, double, dim),
                       .flat = MB_NEW(host, bool, dim),
                       .vectors = MB_NEW(host, double, dim *dim),
                       .values = MB_NEW(host, double, dim),
                       .work = MB_NEW(host, double, 3 * dim)};
}

static void diagonalise(mb_newton *n, mb_differences *d, bool whole) {
    size_t dim = (size_t)d->chain->dim;
    for (size_t i = 0; i < dim * dim; i++)
        n->vectors[i] = i % (dim + 1) == 0;
    bool finite = true;
    for (size_t j = 0; j < dim; j++)
        finite &= isfinite(n->values[j] = d->hessian[j * dim + j]);
    if (whole && finite)
        mb_diagonalise(d->hessian, dim, n->values, n->vectors, n->work);
}

/* Curvature counts by its size, whatever its sign: that climbs out of saddles and heavy tails. */
void mb_newton_plan(mb_newton *n, mb_differences *d, bool whole, mb_peak *top) {
    int dim = d->chain->dim;
    diagonalise(n, d, whole);
    mb_fill(n->step, 0, dim);
    n->gain = 0;
    top->log_volume = 0;
    for (int i = 0; i < dim; i++) {
        double least = 0, along = 0, *axis = top->axes + (size_t)i * dim;
        double trust = whole && n->values[i] > 0 && !d->chain->log_prior ? TRUSTED_REACH : 1;
        for (int j = 0; j < dim; j++)
            least +=
                mb_square(n->vectors[j * dim + i] * d->sds[j] / MB_WIDEST_SD /
                          mb_min(trust * d->reaches[j], d->chain->upper[j] - d->chain->lower[j]));
        double sd = 1 / sqrt(mb_max(fabs(n->values[i]), least));
        n->flat[i] = fabs(n->values[i]) < least;
        for (int j = 0; j < dim; j++) {
            axis[j] = n->vectors[j * dim + i] * d->sds[j] * sd;
            top->whitener[i * dim + j] = n->vectors[j * dim + i] / (d->sds[j] * sd);
            along += axis[j] * d->slopes[j];
        }
        for (int j = 0; j < dim; j++)
            n->step[j] += along * axis[j];
        n->gain += along * along / 2;
        top->log_volume += log(sd * d->sds[i]);
    }
    n->length = 1;
    for (int j = 0; j < dim; j++) {
        if (whole)
            n->length = mb_min(n->length, d->reaches[j] / fabs(n->step[j]));
        else
            n->step[j] = mb_clamp(n->step[j], -d->reaches[j], d->reaches[j]);
    }
}
