#include "numerics/student.h"

#include "numerics/circle.h"
#include "numerics/elementary.h"
#include "numerics/generator.h"
#include "numerics/linear.h"
#include "numerics/scalar.h"

mb_student *mb_student_create(mb_host *host, int dim, int room) {
    mb_student *mixture = MB_NEW(host, mb_student, 1);
    int heavy = 2 * mb_heavy_power(dim) - dim;
    *mixture = (mb_student){.dim = dim,
                            .room = room,
                            .components = MB_NEW(host, mb_component, room),
                            .dofs = {2 * heavy + dim, heavy},
                            .heavy_share = 0.1,
                            .evaluate = MB_DISPATCH(mb_student_block),
                            .terms = MB_NEW(host, mb_component_terms, room),
                            .bent = MB_NEW(host, double, dim *MB_BLOCK),
                            .log_slopes = MB_NEW(host, double, dim *MB_BLOCK),
                            .block = MB_NEW(host, double, dim *MB_BLOCK),
                            .offsets = MB_NEW(host, double, dim *MB_BLOCK),
                            .turned = MB_NEW(host, double, dim *MB_BLOCK)};
    for (int k = 0; k < room; k++)
        mixture->components[k] = (mb_component){
            MB_NEW(host, double, dim), MB_NEW(host, double, dim *dim),
            MB_NEW(host, double, dim *dim), MB_NEW(host, bool, dim), MB_NEW(host, bool, dim)};
    return mixture;
}

bool mb_student_shape(const mb_student *mixture, mb_component *component, double *covariance) {
    int dim = mixture->dim;
    if (!mb_cholesky(covariance, dim))
        return false;
    mb_copy(component->factor, covariance, dim * dim);
    mb_copy(component->whitener, covariance, dim * dim);
    mb_invert_lower(component->whitener, dim);
    component->log_volume = 0;
    for (int j = 0; j < dim; j++)
        component->log_volume += log(covariance[j * dim + j]);
    return true;
}

mb_component *mb_student_add(mb_student *mixture, const double *mean, double *covariance,
                             double weight) {
    mb_component *component = &mixture->components[mixture->count];
    if (mixture->count == mixture->room || !mb_student_shape(mixture, component, covariance))
        return NULL;
    mb_copy(component->mean, mean, mixture->dim);
    memset(component->bent, 0, (size_t)mixture->dim * sizeof *component->bent);
    component->weight = weight;
    component->anchored = false;
    component->flare = component->bends = component->driver = component->flares = 0;
    component->size = component->mass = component->grace = 0;
    mixture->count++;
    return component;
}

mb_component *mb_student_copy(mb_student *mixture, const mb_component *original, double weight) {
    if (mixture->count == mixture->room)
        return NULL;
    int dim = mixture->dim;
    mb_component *c = &mixture->components[mixture->count++];
    *c = (mb_component){c->mean,          c->factor,       c->whitener,         c->bent,
                        c->flared,        original->bends, original->driver,    original->flare,
                        original->flares, weight,          original->log_volume};
    mb_copy(c->mean, original->mean, dim);
    mb_copy(c->factor, original->factor, dim * dim);
    mb_copy(c->whitener, original->whitener, dim * dim);
    memcpy(c->bent, original->bent, (size_t)dim * sizeof *c->bent);
    memcpy(c->flared, original->flared, (size_t)dim * sizeof *c->flared);
    return c;
}

void mb_student_remove(mb_student *mixture, mb_component *component) {
    mb_component removed = *component; /* whose arrays the next new one will use */
    *component = mixture->components[--mixture->count];
    mixture->components[mixture->count] = removed;
}

void mb_student_slide(const mb_student *mixture, mb_component *component, double offset) {
    double log_width = mb_log_width(component, offset), width = exp(log_width);
    for (int i = 1, dim = mixture->dim; component->flares && i < dim; i++) {
        for (int j = 0; component->flared[i] && j < dim; j++) {
            component->factor[j * dim + i] *= width;
            component->whitener[i * dim + j] /= width;
        }
    }
    component->log_volume += component->flares * log_width;
}

void mb_student_stretch(const mb_student *mixture, mb_component *component, int j, double factor) {
    int dim = mixture->dim;
    for (int i = 0; i <= j; i++)
        component->factor[j * dim + i] *= factor;
    for (int i = j; i < dim; i++)
        component->whitener[i * dim + j] /= factor;
    component->log_volume += log(factor);
}

static double log_of_gap(double gap) {
    return isinf(gap) ? 0 : log(mb_max(gap, DBL_MIN));
}

double mb_student_bend(const mb_student *mixture, int j, double x) {
    return log_of_gap(x - mixture->lower[j]) - log_of_gap(mixture->upper[j] - x);
}

static double straighten(const mb_student *mixture, int j, double y) {
    double lower = mixture->lower[j], upper = mixture->upper[j];
    if (isinf(lower) || isinf(upper))
        return isinf(upper) ? lower + exp(y) : upper - exp(-y);
    double gap = (upper - lower) / (1 + exp(fabs(y)));
    return y < 0 ? lower + gap : upper - gap;
}

/* A term is exp(top) (lever (1 + distance^2 / dof))^-power: the lever carries its height. */
void mb_student_prepare(mb_student *mixture, double even_share) {
    mb_component *first = mixture->components, *end = first + mixture->count;
    double total = 0, running = 0, top = -INFINITY;
    mixture->bending = false;
    for (const mb_component *c = first; c < end; c++) {
        total += c->weight;
        mixture->bending |= c->bends > 0;
    }
    for (mb_component *c = first; c < end; c++) {
        c->weight = (1 - even_share) * c->weight / total + even_share / mixture->count;
        c->cumulative = running += c->weight;
        top = mb_max(top, log(c->weight) - c->log_volume);
    }
    for (int tail = 0; tail < MB_TAILS; tail++) {
        double dof = mixture->dofs[tail], power = (dof + mixture->dim) / 2;
        mixture->tops[tail] =
            top + log(tail == MB_HEAVY ? mixture->heavy_share : 1 - mixture->heavy_share) +
            mb_log_gamma(power) - mb_log_gamma(dof / 2) - mixture->dim * log(dof * M_PI) / 2;
        for (mb_component *c = first; c < end; c++)
            c->levers[tail] = exp((top - log(c->weight) + c->log_volume) / power);
    }
}

int mb_student_choose(const mb_student *mixture, mb_rng *rng) {
    double u = mb_uniform(rng);
    int k = 0;
    for (int span = mixture->count; span > 1; span -= span / 2)
        k += mixture->components[k + span / 2 - 1].cumulative < u ? span / 2 : 0;
    return k;
}

void mb_student_standardise(const mb_student *mixture, const mb_component *component,
                            const double *x, double *z) {
    int dim = mixture->dim;
    for (int i = 0; i < dim; i++) {
        int j = mb_coordinate_at(component, i);
        z[i] = mb_shortest((component->bent[j] ? mb_student_bend(mixture, j, x[j]) : x[j]) -
                               component->mean[i],
                           mixture->periods ? mixture->periods[j] : 0);
    }
    double narrowness = exp(-mb_log_width(component, *z));
    for (int i = dim - 1; i >= 0; i--)
        z[i] = mb_dot(component->whitener + (size_t)i * dim, z, i + 1) *
               (component->flares && component->flared[i] ? narrowness : 1);
}

bool mb_student_place(const mb_student *mixture, const mb_component *component, double *z,
                      double *x) {
    int dim = mixture->dim;
    double width = component->flares ? exp(mb_log_width(component, *component->factor * *z)) : 1;
    for (int i = 1; component->flares && i < dim; i++)
        z[i] *= component->flared[i] ? width : 1;
    for (int i = 0; i < dim; i++) {
        int j = mb_coordinate_at(component, i);
        double offset = mb_dot(component->factor + (size_t)i * dim, z, i + 1);
        if (mixture->periods && mixture->periods[j] > 0 && 2 * fabs(offset) > mixture->periods[j])
            return false;
        x[j] = component->mean[i] + offset;
        if (component->bent[j] && fabs(x[j]) > MB_FURTHEST_BEND)
            return false;
        if (component->bent[j])
            x[j] = straighten(mixture, j, x[j]);
    }
    return true;
}

const mb_component *mb_student_draw(const mb_student *mixture, mb_rng *rng, double *x) {
    double half_dof =
               mixture->dofs[mb_uniform(rng) < mixture->heavy_share ? MB_HEAVY : MB_LIGHT] / 2,
           size = sqrt(half_dof / mb_gamma(rng, half_dof)), *z = mixture->offsets;
    for (int j = 0; j < mixture->dim; j++)
        z[j] = size * mb_normal(rng);
    const mb_component *component = &mixture->components[mb_student_choose(mixture, rng)];
    return mb_student_place(mixture, component, z, x) ? component : NULL;
}

void mb_student_evaluate(mb_student *mixture, const double *points, int count) {
    size_t dim = (size_t)mixture->dim;
    for (int lane = 0; lane < count && lane < MB_BLOCK; lane++)
        for (size_t j = 0; j < dim; j++)
            mixture->block[j * MB_BLOCK + lane] = points[lane * dim + j];
    mixture->evaluate(mixture, mixture->block);
}
