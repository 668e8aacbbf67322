#include "kernels/auto/secants.h"

#include "kernels/parts/space.h"
#include "numerics/linear.h"

mb_secants mb_secants_create(mb_host *host, int dim) {
    mb_secants s = {.x = MB_NEW(host, double, dim),
                    .slopes = MB_NEW(host, double, dim),
                    .along = MB_NEW(host, double, dim)};
    for (int i = 0; i < MB_MOST_SECANTS; i++) {
        s.steps[i] = MB_NEW(host, double, dim);
        s.changes[i] = MB_NEW(host, double, dim);
    }
    return s;
}

static void mark(mb_secants *s, const mb_differences *d) {
    mb_copy(s->x, d->top->x, d->chain->dim);
    mb_copy(s->slopes, d->slopes, d->chain->dim);
}

void mb_secants_restart(mb_secants *s, const mb_differences *d) {
    s->count = 0;
    mark(s, d);
}

static void push(double *list[MB_MOST_SECANTS], const double *vector, int dim) {
    double *oldest = list[MB_MOST_SECANTS - 1];
    memmove(list + 1, list, (MB_MOST_SECANTS - 1) * sizeof *list);
    mb_copy(list[0] = oldest, vector, dim);
}

/* A step along which the density was not concave teaches nothing. */
static void learn(mb_secants *s, const mb_differences *d) {
    int dim = d->chain->dim;
    for (int j = 0; j < dim; j++) {
        s->x[j] = mb_shortest(d->top->x[j] - s->x[j], mb_period(d->chain, j));
        s->slopes[j] -= d->slopes[j];
    }
    if (mb_dot(s->x, s->slopes, dim) > 0) {
        push(s->steps, s->x, dim);
        push(s->changes, s->slopes, dim);
        s->count += s->count < MB_MOST_SECANTS;
    }
    mark(s, d);
}

/* Multiplies by the covariance of the measured shape. */
static void shape(const mb_secants *s, const mb_differences *d, bool whole, double *vector) {
    size_t dim = (size_t)d->chain->dim;
    const double *axes = d->top->axes;
    for (size_t i = 0; i < dim; i++)
        s->along[i] = whole ? mb_dot(axes + i * dim, vector, (int)dim)
                            : mb_square(axes[i * dim + i]) * vector[i];
    if (!whole) {
        mb_copy(vector, s->along, (int)dim);
        return;
    }
    mb_fill(vector, 0, (int)dim);
    for (size_t i = 0; i < dim; i++)
        mb_add_scaled(vector, vector, s->along[i], axes + i * dim, (int)dim);
}

void mb_secants_plan(mb_secants *s, const mb_differences *d, bool whole, mb_newton *n) {
    int dim = d->chain->dim;
    double shares[MB_MOST_SECANTS] = {0}, products[MB_MOST_SECANTS] = {0}, scale = 1,
           *step = n->step;
    learn(s, d);
    const int count = s->count;
    if (count > 0) {
        mb_copy(step, s->changes[0], dim);
        shape(s, d, whole, step);
        scale = mb_dot(s->steps[0], s->changes[0], dim) / mb_dot(step, s->changes[0], dim);
    }
    mb_copy(step, d->slopes, dim);
    for (int i = 0; i < count; i++) {
        products[i] = mb_dot(s->steps[i], s->changes[i], dim);
        shares[i] = mb_dot(s->steps[i], step, dim) / products[i];
        mb_add_scaled(step, step, -shares[i], s->changes[i], dim);
    }
    shape(s, d, whole, step);
    for (int j = 0; j < dim; j++)
        step[j] *= scale;
    for (int i = count - 1; i >= 0; i--)
        mb_add_scaled(step, step, shares[i] - mb_dot(s->changes[i], step, dim) / products[i],
                      s->steps[i], dim);
    n->gain = mb_dot(step, d->slopes, dim) / 2;
    n->length = 1;
    for (int j = 0; j < dim; j++)
        n->length = mb_min(n->length, d->reaches[j] / fabs(step[j]));
}
