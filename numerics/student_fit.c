#include "numerics/student_fit.h"

#include "numerics/circle.h"
#include "numerics/scalar.h"

#define SMALLEST_SHARE 2e-3 /* of a point, below which a component passes it over */

void mb_fit_create(mb_fit *fit, mb_host *host, mb_student *mixture, int room) {
    int dim = mixture->dim;
    *fit = (mb_fit){.mixture = mixture,
                    .room = room,
                    .x = MB_NEW(host, double, (size_t)mb_round_up(room, MB_BLOCK) * dim),
                    .points = MB_NEW(host, mb_fit_point, room),
                    .sums = MB_NEW(host, mb_fit_sums, mixture->room),
                    .offset = MB_NEW(host, double, mb_padded(dim)),
                    .add_outer = MB_DISPATCH(mb_add_outer)};
    for (int i = 0; i < 3; i++)
        fit->work[i] = MB_NEW(host, double, dim *(dim + 2));
    for (int k = 0; k < mixture->room; k++)
        fit->sums[k] = (mb_fit_sums){.shift = MB_NEW(host, double, dim),
                                     .scatter = MB_NEW(host, double, dim *mb_padded(dim)),
                                     .ways = MB_NEW(host, mb_both_ways, dim),
                                     .flare = mb_flare_sums_create(host, dim)};
}

void mb_fit_add(mb_fit *fit, const double *x, mb_fit_point point) {
    double *to = mb_fit_point_at(fit, fit->count);
    for (size_t j = 0; j < (size_t)fit->mixture->dim; j++)
        to[j * MB_BLOCK] = x[j];
    fit->points[fit->count++] = point;
}

static void add_both_ways(const mb_student *m, const mb_fit_sums *s, const double *x, int lane,
                          double weight) {
    for (size_t j = 0; j < (size_t)m->dim; j++) {
        mb_both_ways *w = &s->ways[j];
        double values[] = {x[j * MB_BLOCK], m->bent[j * MB_BLOCK + lane]};
        if (s->mass == 0)
            *w = (mb_both_ways){{values[0], values[1]}};
        for (int way = 0; way < 2; way++) {
            w->sums[way] += weight * (values[way] - w->origins[way]);
            w->squares[way] += weight * mb_square(values[way] - w->origins[way]);
        }
        w->log_slope += weight * m->log_slopes[j * MB_BLOCK + lane];
    }
}

void mb_fit_offset(const mb_student *m, const mb_component *c, const double *x, int lane,
                   double *offset) {
    for (int i = 0; i < m->dim; i++) {
        size_t j = (size_t)mb_coordinate_at(c, i);
        offset[i] = mb_shortest((c->bent[j] ? m->bent + lane : x)[j * MB_BLOCK] - c->mean[i],
                                m->periods ? m->periods[j] : 0);
    }
}

void mb_fit_add_moments(mb_fit *fit, int k, int i, mb_pull share) {
    const mb_student *m = fit->mixture;
    const mb_component *c = &m->components[k];
    mb_fit_sums *s = &fit->sums[k];
    s->mass += share.weight;
    s->noise += share.weight * share.weight * fit->points[i].copies;
    s->pull += share.pull;
    mb_fit_offset(m, c, mb_fit_point_at(fit, i), i % MB_BLOCK, fit->offset);
    mb_add_scaled(s->shift, s->shift, share.pull, fit->offset, m->dim);
    fit->add_outer(s->scatter, fit->offset, share.pull, m->dim);
    if (fit->rebending || c->flares || s->flare.trying)
        mb_flare_add(&s->flare, m, c, fit->add_outer, fit->offset, share);
}

void mb_fit_clear(const mb_fit *fit, mb_fit_sums *s) {
    int dim = fit->mixture->dim;
    *s =
        (mb_fit_sums){.shift = s->shift, .scatter = s->scatter, .ways = s->ways, .flare = s->flare};
    mb_flare_clear(&s->flare, dim, !fit->rebending);
    mb_fill(s->shift, 0, dim);
    mb_fill(s->scatter, 0, dim * mb_padded(dim));
}

/* Returns the point's weight in the heavy tail. */
static double share_out(mb_fit *fit, int i) {
    const mb_student *m = fit->mixture;
    const mb_fit_point *point = &fit->points[i];
    const double *x = mb_fit_point_at(fit, i);
    int lane = i % MB_BLOCK;
    double error = point->log_density - m->log_densities[lane], in_heavy = 0;
    for (int k = 0; k < m->count; k++) {
        double light = mb_tail_share(m, k, MB_LIGHT, lane),
               heavy = mb_tail_share(m, k, MB_HEAVY, lane);
        if (light + heavy < SMALLEST_SHARE)
            continue;
        mb_fit_sums *s = &fit->sums[k];
        double distance = m->terms[k].distances[lane], weight = point->weight * (light + heavy);
        double pull =
            2 * mb_heavy_power(m->dim) * point->weight *
            (2 * light / (m->dofs[MB_LIGHT] + distance) + heavy / (m->dofs[MB_HEAVY] + distance));
        in_heavy += point->weight * heavy;
        if (fit->rebending && m->lower)
            add_both_ways(m, s, x, lane, weight);
        s->error += weight * error;
        s->error_squares += weight * error * error;
        mb_fit_add_moments(fit, k, i, (mb_pull){weight, pull, distance});
    }
    return in_heavy;
}

/* Replaces the lower triangle of S by that of A S A', for a lower triangular A. */
static void sandwich(const double *a, int dim, double *s, double *work) {
    size_t n = (size_t)dim;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < i; j++)
            s[j * n + i] = s[i * n + j];
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j <= i; j++)
            work[i * n + j] = mb_dot(a + i * n, s + j * n, (int)i + 1);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j <= i; j++)
            s[i * n + j] = mb_dot(work + i * n, a + j * n, (int)j + 1);
}

/* How far to go toward new moments: only as far as their squared distance from the old rises above
 * its own noise, in the manner of James and Stein. */
static double step_for(double distance, double noise, double most) {
    return mb_min(mb_max(1 - 1.5 * noise / distance, 1 / (1 + 4 * noise)), most);
}

/* In the component's own metric the mean, the variances and the correlations each take a step of
 * their own. So a good shape, such as a peak's curvature, survives data that can only move it. */
void mb_fit_update(mb_fit *fit, mb_component *c, mb_fit_sums *s) {
    int dim = fit->mixture->dim;
    double *fresh = fit->work[0], *moved = fit->work[2], size = s->size;
    for (int i = 0; i < dim; i++) {
        s->shift[i] /= s->pull;
        for (int j = 0; j <= i; j++)
            fresh[i * dim + j] =
                s->scatter[i * mb_padded(dim) + j] / s->pull - s->shift[i] * s->shift[j];
    }
    if (c->flares &&
        !mb_flare_moments(&s->flare, fit->mixture, c, s->pull, s->shift, fresh, fit->work + 1))
        return;
    sandwich(c->whitener, dim, fresh, fit->work[1]);
    double of_mean = 0, of_variances = 0, of_rest = 0;
    for (int i = 0; i < dim; i++) {
        of_mean += mb_square(moved[i] = mb_dot(c->whitener + (size_t)i * dim, s->shift, i + 1));
        of_variances += mb_square(fresh[i * dim + i] - 1) / 2;
        of_rest += mb_dot(fresh + (size_t)i * dim, fresh + (size_t)i * dim, i);
    }
    double most = size / (size + 2 * (2 + mb_min(dim, 10))),
           mean_step = step_for(of_mean, dim / size, most),
           variance_step = step_for(of_variances, dim / size, most),
           step = step_for(of_rest + DBL_MIN, dim * (dim - 1) / 2.0 / size,
                           mb_min(variance_step, size / (size + 2 * (2 + dim))));
    /* Too narrow a proposal costs far more than too wide a one, so thin data or a misfit widens it.
     */
    double widening =
        1 + 4 * (step * (dim - 1) + 2) / (size + mb_min(dim, 10) + 1) / mb_max(variance_step, 0.5) +
        0.3 * mb_clamp(s->misfit, 0, 2) / dim;
    for (int i = 0; i < dim; i++) {
        for (int j = 0; j < i; j++)
            fresh[i * dim + j] =
                step * (widening * fresh[i * dim + j] + (1 - mean_step) * moved[i] * moved[j]);
        fresh[i * dim + i] = 1 + variance_step * (widening * fresh[i * dim + i] - 1 +
                                                  (1 - mean_step) * moved[i] * moved[i]);
    }
    sandwich(c->factor, dim, fresh, fit->work[1]);
    if (!mb_student_shape(fit->mixture, c, fresh))
        return;
    mb_add_scaled(c->mean, c->mean, mean_step, s->shift, dim);
    mb_student_slide(fit->mixture, c, mean_step * s->shift[0]);
}

/* A coordinate takes the way in which a Gaussian fits it better. But one that the others all but
 * determine lies on a ridge, which is left as it is. */
static bool rebend(const mb_student *m, mb_component *c, const mb_fit_sums *s) {
    bool changed = false;
    for (int place = 0, dim = m->dim; place < dim; place++) {
        int j = mb_coordinate_at(c, place);
        const mb_both_ways *w = &s->ways[j];
        double variances[2], precision = 0;
        for (int way = 0; way < 2; way++)
            variances[way] = w->squares[way] / s->mass - mb_square(w->sums[way] / s->mass);
        if (!mb_student_can_bend(m, j) || !(variances[0] > 0 && variances[1] > 0))
            continue;
        for (int i = place; i < dim; i++)
            precision += mb_square(c->whitener[i * dim + place]);
        const double *row = c->factor + (size_t)place * dim;
        double gain = log(variances[0] / variances[1]) / 2 + w->log_slope / s->mass;
        int way = !c->bent[j];
        if ((way ? gain : -gain) < 0.02 + 1 / s->size ||
            precision * mb_dot(row, row, place + 1) > 5)
            continue;
        c->bent[j] = way;
        c->bends += way ? 1 : -1;
        c->mean[place] = w->origins[way] + w->sums[way] / s->mass;
        mb_student_stretch(m, c, place, sqrt(variances[way] / variances[!way]));
        changed = true;
    }
    return changed;
}

static void drop(mb_fit *fit, int k) {
    mb_student *m = fit->mixture;
    mb_fit_sums own = fit->sums[k];
    mb_student_remove(m, &m->components[k]);
    fit->sums[k] = fit->sums[m->count];
    fit->sums[m->count] = own;
}

void mb_fit_step(mb_fit *fit, bool rebending) {
    mb_student *m = fit->mixture;
    fit->rebending = rebending;
    m->bending |= rebending && m->lower;
    for (int k = 0; k < m->count; k++)
        mb_fit_clear(fit, &fit->sums[k]);
    double total = 0, in_heavy = 0;
    for (int i = 0; i < fit->count; i++) {
        if (i % MB_BLOCK == 0)
            m->evaluate(m, mb_fit_point_at(fit, i));
        if (fit->points[i].weight > 0)
            in_heavy += share_out(fit, i);
        total += fit->points[i].weight;
    }
    if (!(total > 0))
        return;
    m->heavy_share = mb_clamp(in_heavy / total, 0.12, 0.7);
    for (int k = m->count - 1; k >= 0; k--) {
        mb_component *c = &m->components[k];
        mb_fit_sums *s = &fit->sums[k];
        c->weight = c->mass = s->mass / total;
        s->size = c->size = s->noise > 0 ? s->mass * s->mass / s->noise : 0;
        s->misfit = s->error_squares / s->mass - mb_square(s->error / s->mass);
        if (s->size > 1 && s->pull > 0)
            mb_fit_update(fit, c, s);
        bool plain = !c->flares && s->size > 10 && fit->rebending;
        if (c->flares || s->flare.trying)
            mb_flare_update(&s->flare, m, c, s->size);
        else if (plain && !(m->lower && rebend(m, c, s)))
            mb_flare_try(&s->flare, m, c, s->size, fit->work);
        if (m->count > 1 && !c->grace && c->weight < (c->anchored ? 1e-6 : 0.002 / m->count))
            drop(fit, k);
    }
    mb_student_prepare(m, 1e-3);
}
