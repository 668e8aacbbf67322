#include "numerics/student_growth.h"

#include "numerics/scalar.h"

#define GOOD_ENOUGH 0.3  /* the variance of log(target / mixture) in a component left whole */
#define LEAST_EXCESS 3.0 /* of a sprout's log density over the mixture's */

/* Splits */

/* The lower triangle of A A', for a lower triangular A. */
static void square_of(const double *a, int dim, double *out) {
    for (int i = 0; i < dim; i++) {
        for (int j = 0; j <= i; j++) {
            out[i * dim + j] = 0;
            for (int l = 0; l <= j; l++)
                out[i * dim + j] += a[i * dim + l] * a[j * dim + l];
        }
    }
}

/* The longest axis, one sd long, by power iteration on the factor in units of `sds`. */
static void longest_axis(const mb_fit *fit, const mb_component *c, const double *sds,
                         double *axis) {
    int dim = fit->mixture->dim;
    double *unit = fit->work[2];
    for (int i = 0; i < dim; i++)
        axis[i] = sds[i] * sin(1.0 + i);
    for (int round = 0; round < 20; round++) {
        double length = DBL_MIN;
        for (int j = 0; j < dim; j++) {
            unit[j] = 0;
            for (int i = j; i < dim; i++)
                unit[j] += c->factor[i * dim + j] / sds[i] * (axis[i] / sds[i]);
            length += unit[j] * unit[j];
        }
        for (int i = 0; i < dim; i++) {
            axis[i] = 0;
            for (int j = 0; j <= i; j++)
                axis[i] += c->factor[i * dim + j] * unit[j] / sqrt(length);
        }
    }
}

/* The two halves have the moments of the whole between them. */
static bool split(mb_fit *fit, mb_component *c, const double *sds) {
    mb_student *m = fit->mixture;
    int dim = m->dim;
    double *axis = fit->offset, *covariance = fit->work[0], *copy = fit->work[1];
    for (int j = 0; j < dim; j++)
        copy[j] = c->bent[mb_coordinate_at(c, j)] ? 2 : sds[mb_coordinate_at(c, j)];
    longest_axis(fit, c, copy, axis);
    square_of(c->factor, dim, covariance);
    for (int i = 0; i < dim; i++)
        for (int j = 0; j <= i; j++)
            covariance[i * dim + j] -= 0.64 * axis[i] * axis[j];
    if (m->count == m->room || !mb_student_shape(m, c, covariance))
        return false;
    mb_component *twin = mb_student_copy(m, c, c->weight /= 2);
    for (int j = 0; j < dim; j++) {
        c->mean[j] -= 0.8 * axis[j];
        twin->mean[j] += 0.8 * axis[j];
    }
    mb_student_slide(m, c, -0.8 * *axis);
    mb_student_slide(m, twin, 0.8 * *axis);
    return true;
}

int mb_fit_split(mb_fit *fit, const double *sds, int most) {
    mb_student *m = fit->mixture;
    int before = m->count;
    double needed = 30 + m->dim * (m->dim + 3);
    for (int tries = 0; tries <= before / 2 && m->count < most; tries++) {
        int worst = -1;
        double greatest = 0;
        for (int k = 0; k < before; k++) {
            const mb_fit_sums *s = &fit->sums[k];
            double harm = m->components[k].weight * s->misfit;
            if (s->size < needed || !(s->misfit > GOOD_ENOUGH) || harm <= greatest)
                continue;
            greatest = harm;
            worst = k;
        }
        if (worst < 0)
            break;
        fit->sums[worst].size = 0;
        split(fit, &m->components[worst], sds);
    }
    mb_student_prepare(m, 0);
    return m->count - before;
}

/* Sprouts */

/* A sprout has the shape of the component that was nearest, at a smaller size. */
static void sprout_at(mb_fit *fit, int i, double weight) {
    mb_student *m = fit->mixture;
    int lane = i % MB_BLOCK, nearest = 0;
    for (int k = 1; k < m->count; k++)
        if (mb_component_share(m, k, lane) > mb_component_share(m, nearest, lane))
            nearest = k;
    mb_component *c = mb_student_copy(m, &m->components[nearest], weight);
    mb_fit_offset(m, c, mb_fit_point_at(fit, i), lane, fit->offset);
    mb_student_slide(m, c, *fit->offset);
    for (int j = 0; j < m->dim; j++) {
        c->mean[j] += fit->offset[j];
        mb_student_stretch(m, c, j, 0.7);
    }
    c->grace = 2;
    mb_student_prepare(m, 0);
}

void mb_fit_sprout(mb_fit *fit) {
    enum { MOST_SPROUTS = 8 };
    mb_student *m = fit->mixture;
    int before = m->count, worst[MOST_SPROUTS], found = 0;
    double harms[MOST_SPROUTS], total = 0;
    for (int i = 0; i < fit->count; i++) {
        if (i % MB_BLOCK == 0)
            m->evaluate(m, mb_fit_point_at(fit, i));
        const mb_fit_point *point = &fit->points[i];
        double excess = point->log_density - m->log_densities[i % MB_BLOCK];
        total += point->weight;
        if (!(excess > LEAST_EXCESS))
            continue;
        /* Its part in the variance of the weights, which must pass a twentieth. */
        double harm = excess + log(point->weight);
        int place = found < MOST_SPROUTS ? found++ : MOST_SPROUTS;
        for (; place > 0 && harm > harms[place - 1]; place--)
            if (place < MOST_SPROUTS) {
                harms[place] = harms[place - 1];
                worst[place] = worst[place - 1];
            }
        if (place < MOST_SPROUTS) {
            harms[place] = harm;
            worst[place] = i;
        }
    }
    for (int n = 0; n < found && n <= before / 4 && m->count < m->room; n++) {
        int i = worst[n];
        m->evaluate(m, mb_fit_point_at(fit, i - i % MB_BLOCK));
        if (harms[n] > log(total * 0.05) &&
            fit->points[i].log_density - m->log_densities[i % MB_BLOCK] > LEAST_EXCESS)
            sprout_at(fit, i, fit->points[i].weight / total);
    }
}

/* Necks */

/* Greater toward a component's neck. Bending keeps the order. */
static double depth_of(const mb_fit *fit, const mb_component *c, int i) {
    double x = mb_fit_point_at(fit, i)[(size_t)c->driver * MB_BLOCK];
    return c->flare > 0 ? -x : x;
}

/* About the greatest depth beyond which the points are worth `wanted`; and their share of all. */
static double find_deep_end(const mb_fit *fit, const mb_component *c, double wanted,
                            double *share) {
    double shallow = INFINITY, deep = -INFINITY, total = 0;
    for (int i = 0; i < fit->count; i++) {
        shallow = mb_min(shallow, depth_of(fit, c, i));
        deep = mb_max(deep, depth_of(fit, c, i));
        total += fit->points[i].weight;
    }
    *share = 1;
    for (int step = 0; step < 14; step++) {
        double middle = (shallow + deep) / 2, sum = 0, noise = DBL_MIN;
        for (int i = 0; i < fit->count; i++) {
            double weight = depth_of(fit, c, i) > middle ? fit->points[i].weight : 0;
            sum += weight;
            noise += weight * weight * fit->points[i].copies;
        }
        *(sum * sum >= wanted * noise ? &shallow : &deep) = middle;
        *share = sum * sum >= wanted * noise ? sum / total : *share;
    }
    return shallow;
}

void mb_fit_neck(mb_fit *fit) {
    mb_student *m = fit->mixture;
    const mb_component *neck = mb_flare_strongest(m);
    if (!neck)
        return;
    double share, wanted = 8 * (m->dim + 2), from = find_deep_end(fit, neck, wanted, &share);
    mb_component *c = share < 0.5 && share > 3e-4 ? mb_student_copy(m, neck, share) : NULL;
    if (!c)
        return;
    mb_fit_sums *s = &fit->sums[m->count - 1];
    fit->rebending = false;
    for (int pass = 0; pass < 2; pass++) {
        mb_fit_clear(fit, s);
        for (int i = 0, block = -1; i < fit->count; i++) {
            if (!(depth_of(fit, c, i) > from))
                continue;
            if (c->bends && i / MB_BLOCK != block)
                m->evaluate(m, mb_fit_point_at(fit, (block = i / MB_BLOCK) * MB_BLOCK));
            mb_fit_add_moments(fit, m->count - 1, i,
                               (mb_pull){fit->points[i].weight, fit->points[i].weight});
        }
        s->size = 1e9; /* nothing of the copy's shape is to stay */
        mb_fit_update(fit, c, s);
    }
    /* So short a stretch of the neck says nothing of how its middle moves along it. */
    size_t dim = (size_t)m->dim;
    for (size_t i = 1; i < dim; i++)
        c->factor[i * dim] = c->whitener[i * dim] = 0;
    double flare = c->flare;
    mb_student_stretch(m, c, 0, 0.7 / fabs(flare * *c->factor));
    mb_student_slide(m, c, -0.5 / flare);
    *c->mean -= 0.5 / flare;
    c->grace = 2;
    mb_student_prepare(m, 0);
}
