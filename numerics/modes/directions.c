#include "numerics/modes/directions.h"

#include "numerics/generator.h"
#include "numerics/linear.h"

enum { POWER_STEPS = 5, PURSUIT_STEPS = 10, DRAWS_PER_AXIS = 6 };

mb_directions mb_directions_create(const mb_patch *patch, mb_arena *arena) {
    size_t most = 2 * (size_t)patch->cloud->dim;
    return (mb_directions){patch, .axes = MB_ARRAY(arena, double, MB_MOST_AXES *most),
                           .scores = MB_ARRAY(arena, double, MB_MOST_AXES *MB_MOST_FITTED),
                           .values = MB_ARRAY(arena, double, most *MB_MOST_FITTED),
                           .work = MB_ARRAY(arena, double, MB_MOST_FITTED)};
}

static double *row_of(double *rows, int row) {
    return rows + (size_t)row * MB_MOST_FITTED;
}

static void scale(double *values, double factor, int count) {
    for (int i = 0; i < count; i++)
        values[i] *= factor;
}

/* Makes the scores uncorrelated, by Gram and Schmidt. An axis along which the draws do not vary, as
 * for weights that sum to 1, is dropped. */
static void whiten(mb_directions *d) {
    int dim = d->patch->dim, n = d->fitted, kept = 0;
    for (int a = 0; a < d->count; a++) {
        double *axis = d->axes + (size_t)kept * dim, *scores = row_of(d->scores, kept);
        memmove(axis, d->axes + (size_t)a * dim, dim * sizeof *axis);
        mb_fill(scores, 0, n);
        for (int f = 0; f < dim; f++)
            mb_add_scaled(scores, scores, axis[f], row_of(d->values, f), n);
        for (int b = 0; b < kept; b++) {
            double share = mb_dot(scores, row_of(d->scores, b), n) / n;
            mb_add_scaled(scores, scores, -share, row_of(d->scores, b), n);
            mb_add_scaled(axis, axis, -share, d->axes + (size_t)b * dim, dim);
        }
        double variance = mb_dot(scores, scores, n) / n;
        if (!(variance > 1e-14 * mb_dot(axis, axis, dim)))
            continue;
        scale(scores, 1 / sqrt(variance), n);
        scale(axis, 1 / sqrt(variance), dim);
        kept++;
    }
    d->count = kept;
}

/* By subspace iteration, from a fixed start. */
void mb_find_axes(mb_directions *d) {
    const mb_patch *p = d->patch;
    d->stride =
        p->count < 8 * DRAWS_PER_AXIS ? 1 : (int)mb_max(2, ceil((double)p->count / MB_MOST_FITTED));
    d->fitted = p->count / d->stride;
    d->count = (int)mb_min(mb_min(p->dim, MB_MOST_AXES), (double)d->fitted / DRAWS_PER_AXIS);
    for (int f = 0; f < p->dim; f++) {
        double *values = row_of(d->values, f), sum = 0;
        for (int i = 0; i < d->fitted; i++)
            sum += values[i] = mb_values_of_feature(p, f)[(size_t)i * d->stride];
        for (int i = 0; i < d->fitted; i++)
            values[i] -= sum / d->fitted;
    }
    uint64_t state = 0;
    for (int i = 0; i < d->count * p->dim; i++)
        d->axes[i] = (double)(int64_t)mb_splitmix64(&state) / 0x1p63;
    whiten(d);
    for (int step = 0; step < POWER_STEPS; step++) {
        for (int a = 0; a < d->count; a++)
            for (int f = 0; f < p->dim; f++)
                d->axes[a * p->dim + f] =
                    mb_dot(row_of(d->scores, a), row_of(d->values, f), d->fitted) / d->fitted;
        whiten(d);
    }
}

/* A Newton step for the contrast sqrt(1 + u^2). Returns the cosine of the turn. */
static double step_toward_extreme(const mb_directions *d, double *unit) {
    double *u = d->work, next[MB_MOST_AXES], slope = 0;
    mb_fill(u, 0, d->fitted);
    for (int a = 0; a < d->count; a++)
        mb_add_scaled(u, u, unit[a], row_of(d->scores, a), d->fitted);
    for (int i = 0; i < d->fitted; i++) {
        double shrink = 1 / sqrt(1 + u[i] * u[i]);
        slope += shrink * shrink * shrink;
        u[i] *= shrink;
    }
    for (int a = 0; a < d->count; a++)
        next[a] = mb_dot(row_of(d->scores, a), u, d->fitted) - slope * unit[a];
    double length = sqrt(mb_dot(next, next, d->count));
    if (!(length > 0))
        return 1;
    scale(next, 1 / length, d->count);
    double cosine = mb_dot(next, unit, d->count);
    memcpy(unit, next, d->count * sizeof *unit);
    return cosine;
}

void mb_pursue(const mb_directions *d, int axis, double *weights) {
    double unit[MB_MOST_AXES] = {0};
    int dim = d->patch->dim;
    unit[axis] = 1;
    for (int step = 0; step < PURSUIT_STEPS && fabs(step_toward_extreme(d, unit)) < 0.999; step++)
        continue;
    mb_fill(weights, 0, dim);
    for (int a = 0; a < d->count; a++)
        mb_add_scaled(weights, weights, unit[a], d->axes + (size_t)a * dim, dim);
}
