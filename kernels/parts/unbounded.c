#include "kernels/parts/unbounded.h"

#include "kernels/parts/space.h"
#include "numerics/linear.h"
#include "numerics/scalar.h"

/* A bound so many box widths away is left as a wall: a log from there would lose x's digits. */
#define FAR 1e3

mb_unbounded mb_unbounded_create(const mb_chain *chain) {
    mb_unbounded u = {chain, MB_NEW(chain->host, double, chain->dim),
                      MB_NEW(chain->host, double, chain->dim)};
    mb_unbounded_take_angles(&u);
    return u;
}

void mb_unbounded_take_angles(mb_unbounded *u) {
    const mb_chain *chain = u->chain;
    u->bends = false;
    for (int j = 0; j < chain->dim; j++) {
        double reach = mb_period(chain, j) > 0 ? 0 : FAR * mb_box_width(chain, j);
        u->lower[j] = chain->box_low[j] - chain->lower[j] < reach ? chain->lower[j] : -INFINITY;
        u->upper[j] = chain->upper[j] - chain->box_high[j] < reach ? chain->upper[j] : INFINITY;
        u->bends |= isfinite(u->lower[j]) || isfinite(u->upper[j]);
    }
}

static double log_of_gap(const mb_chain *chain, int j, double gap) {
    return isinf(gap) ? 0 : log(gap > 0 ? gap : 1e-3 * mb_box_width(chain, j));
}

void mb_unbound(const mb_unbounded *u, const double *x, double *y) {
    mb_copy(y, x, u->chain->dim);
    for (int j = 0; u->bends && j < u->chain->dim; j++)
        if (isfinite(u->lower[j]) || isfinite(u->upper[j]))
            y[j] = log_of_gap(u->chain, j, x[j] - u->lower[j]) -
                   log_of_gap(u->chain, j, u->upper[j] - x[j]);
}

void mb_bound(const mb_unbounded *u, const double *y, double *x) {
    mb_copy(x, y, u->chain->dim);
    for (int j = 0; u->bends && j < u->chain->dim; j++) {
        double lower = u->lower[j], upper = u->upper[j];
        if (isfinite(lower) && isfinite(upper)) {
            double gap = (upper - lower) / (1 + exp(fabs(y[j])));
            x[j] = y[j] < 0 ? lower + gap : upper - gap;
        } else if (isfinite(lower) || isfinite(upper)) {
            x[j] = isfinite(lower) ? lower + exp(y[j]) : upper - exp(-y[j]);
        }
    }
    mb_wrap(u->chain, x);
}

double mb_unbound_gradient(const mb_unbounded *u, const double *y, double *gradient) {
    double log_jacobian = 0;
    for (int j = 0; u->bends && j < u->chain->dim; j++) {
        double lower = u->lower[j], upper = u->upper[j];
        if (isfinite(lower) && isfinite(upper)) {
            double odds = exp(-fabs(y[j])), far = 1 / (1 + odds);
            gradient[j] =
                gradient[j] * (upper - lower) * odds * far * far - copysign((1 - odds) * far, y[j]);
            log_jacobian += 2 * log(far) - fabs(y[j]);
        } else if (isfinite(lower) || isfinite(upper)) {
            double sign = isfinite(lower) ? 1 : -1;
            gradient[j] = gradient[j] * exp(sign * y[j]) + sign;
            log_jacobian += sign * y[j];
        }
    }
    return log_jacobian;
}

double mb_unbounded_scale(const mb_unbounded *u, int j) {
    return isfinite(u->lower[j]) || isfinite(u->upper[j]) ? 1 : mb_box_width(u->chain, j) / 4;
}
