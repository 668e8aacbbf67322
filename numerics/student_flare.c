#include "numerics/student_flare.h"

#include "numerics/linear.h"
#include "numerics/scalar.h"

#define LEAST_GAIN 0.08 /* in mean log density, that a flare must bring */

mb_flare_sums mb_flare_sums_create(mb_host *host, int dim) {
    return (mb_flare_sums){.scores = MB_NEW(host, double, dim),
                           .excesses = MB_NEW(host, double, dim),
                           .sums = MB_NEW(host, double, dim),
                           .squares = MB_NEW(host, double, dim),
                           .shift = MB_NEW(host, double, dim),
                           .scatter = MB_NEW(host, double, dim *mb_padded(dim))};
}

void mb_flare_clear(mb_flare_sums *s, int dim, bool keep_trying) {
    s->trying &= keep_trying;
    if (s->pull > 0)
        mb_fill(s->scatter, 0, dim * mb_padded(dim));
    s->mass = s->pull = 0;
    for (int j = 0; j < dim; j++)
        s->scores[j] = s->excesses[j] = s->sums[j] = s->squares[j] = s->shift[j] = 0;
}

/* The score of a log width is the excess of a squared residual over 1. */
void mb_flare_add(mb_flare_sums *s, const mb_student *m, const mb_component *c,
                  mb_add_outer_fn *add_outer, const double *offset, mb_pull point) {
    int dim = m->dim;
    s->mass += point.weight;
    if (!c->flares && !s->trying) {
        double excess = point.pull * point.distance - point.weight * dim;
        *s->excesses += excess;
        for (int j = 0; j < dim; j++) {
            s->scores[j] += excess * offset[j];
            s->sums[j] += point.weight * offset[j];
            s->squares[j] += point.weight * offset[j] * offset[j];
        }
        return;
    }
    double narrow_pull = point.pull * exp(-2 * mb_log_width(c, *offset));
    *s->sums += point.weight * *offset;
    *s->squares += point.weight * *offset * *offset;
    for (int i = 1; i < dim; i++) {
        double excess = (c->flares && c->flared[i] ? narrow_pull : point.pull) *
                            mb_square(mb_dot(c->whitener + (size_t)i * dim, offset, i + 1)) -
                        point.weight;
        s->excesses[i] += excess;
        s->scores[i] += excess * *offset;
    }
    if (!c->flares)
        return;
    s->pull += narrow_pull;
    mb_add_scaled(s->shift, s->shift, narrow_pull, offset, dim);
    add_outer(s->scatter, offset, narrow_pull, dim);
}

static double variance_of(const mb_flare_sums *s, int j) {
    return s->squares[j] / s->mass - mb_square(s->sums[j] / s->mass);
}

/* About the slope of the log widths that an excess sums, against one sd of place j. */
static double slope_of(const mb_flare_sums *s, int score, int excess, int j) {
    return (s->scores[score] - s->excesses[excess] * s->sums[j] / s->mass) /
           (2 * s->mass * sqrt(variance_of(s, j)));
}

static void make_driver(const mb_student *m, mb_component *c, int driver, double *const *work) {
    int dim = m->dim;
    double *covariance = work[0], *mean = work[1];
    const mb_component next = {.driver = driver};
    for (int i = 0; i < dim; i++) {
        int from = mb_coordinate_at(c, mb_coordinate_at(&next, i));
        mean[i] = c->mean[from];
        for (int j = 0; j <= i; j++) {
            int other = mb_coordinate_at(c, mb_coordinate_at(&next, j));
            covariance[i * dim + j] =
                mb_dot(c->factor + (size_t)from * dim, c->factor + (size_t)other * dim,
                       (from < other ? from : other) + 1);
        }
    }
    if (!mb_student_shape(m, c, covariance))
        return;
    mb_copy(c->mean, mean, dim);
    c->driver = driver;
}

void mb_flare_try(mb_flare_sums *s, const mb_student *m, mb_component *c, double size,
                  double *const *work) {
    int best = -1;
    double steepest = mb_max(0.25, 2.2 * sqrt(m->dim / size));
    for (int j = 0; m->dim > 1 && j < m->dim; j++)
        if (fabs(slope_of(s, j, 0, j)) > steepest)
            steepest = fabs(slope_of(s, best = j, 0, j));
    if (best >= 0)
        make_driver(m, c, mb_coordinate_at(c, best), work);
    s->trying = best >= 0;
}

static bool whiten(double *covariance, int dim) {
    if (!mb_cholesky(covariance, dim))
        return false;
    mb_invert_lower(covariance, dim);
    return true;
}

/* A row of a whitener is a regression on the places before it, and has an intercept of its own. */
bool mb_flare_moments(const mb_flare_sums *s, const mb_student *m, const mb_component *c,
                      double pull, double *shift, double *covariance, double *const *work) {
    size_t dim = (size_t)m->dim;
    double *narrow = work[0], *rows = work[1], *narrow_shift = narrow + dim * dim,
           *intercepts = rows + dim * dim;
    for (size_t i = 0; i < dim; i++) {
        narrow_shift[i] = s->shift[i] / s->pull;
        for (size_t j = 0; j <= i; j++)
            narrow[i * dim + j] =
                (s->scatter[i * mb_padded(m->dim) + j] - s->shift[i] * narrow_shift[j]) / pull;
    }
    mb_copy(rows, covariance, m->dim * m->dim);
    if (!whiten(narrow, m->dim) || !whiten(rows, m->dim))
        return false;
    for (size_t i = 0; i < dim; i++) {
        if (c->flared[i])
            mb_copy(rows + i * dim, narrow + i * dim, (int)i + 1);
        intercepts[i] = mb_dot(rows + i * dim, c->flared[i] ? narrow_shift : shift, (int)i + 1);
    }
    mb_invert_lower(rows, m->dim);
    for (size_t i = 0; i < dim; i++) {
        shift[i] = mb_dot(rows + i * dim, intercepts, (int)i + 1);
        for (size_t j = 0; j <= i; j++)
            covariance[i * dim + j] = mb_dot(rows + i * dim, rows + j * dim, (int)j + 1);
    }
    return true;
}

/* Where components overlap, each is given the points that suit it, so a slope shows only a part of
 * what is wrong. A row therefore changes sides as soon as its slope clearly leans that way. */
void mb_flare_update(mb_flare_sums *s, const mb_student *m, mb_component *c, double size) {
    double sd = sqrt(variance_of(s, 0)), *slopes = s->scores, lean = 0, sum = 0;
    bool trying = s->trying;
    s->trying = false;
    if (!(sd > 0) || size < 10)
        return;
    for (int i = 1; i < m->dim; i++) {
        slopes[i] = slope_of(s, i, i, 0);
        lean += slopes[i] * fabs(slopes[i]);
    }
    double common = trying ? copysign(sqrt(fabs(lean) / (m->dim - 1)), lean) : c->flare * sd,
           clear = 0.15 * fabs(common) + 1 / sqrt(size);
    c->flared[0] = false;
    c->flares = 0;
    for (int i = 1; i < m->dim; i++) {
        bool was = !trying && c->flared[i];
        double toward = common > 0 ? slopes[i] : -slopes[i];
        c->flares += c->flared[i] = was ? toward > -2 * clear : toward > clear;
        sum += c->flared[i] && (was || trying) ? slopes[i] : 0;
    }
    common = (trying ? 0 : common) + (c->flares ? 1.6 * sum / c->flares * size / (size + 20) : 0);
    if (!(c->flares * common * common > (trying ? LEAST_GAIN + 3 / size : 0.02)))
        common = c->flares = 0;
    c->flare = mb_clamp(common, -3, 3) / sd;
}

const mb_component *mb_flare_strongest(const mb_student *m) {
    const mb_component *strongest = NULL;
    double best = 0;
    for (const mb_component *c = m->components; c < m->components + m->count; c++) {
        double gain = c->flares * mb_square(c->flare * *c->factor);
        if (gain > 0.7 && c->size > 30 && gain * c->size > best)
            best = gain * (strongest = c)->size;
    }
    return strongest;
}
