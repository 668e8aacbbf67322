#include "kernels/auto/cover.h"

#define LEAST_LOG_SHARE (-12) /* of the mass, that gets a component */

enum { MOST_FOOTHILLS = 3 };

mb_cover mb_cover_create(mb_learner *learner) {
    const mb_chain *chain = learner->pool.chain;
    return (mb_cover){learner, -INFINITY, INFINITY, -INFINITY,
                      .work = MB_NEW(chain->host, double, chain->dim *(chain->dim + 1))};
}

void mb_cover_learn_typical(mb_cover *cover) {
    const mb_fit *fit = &cover->learner->fit;
    double total = 0, sum = 0, squares = 0;
    for (const mb_fit_point *p = fit->points; p < fit->points + fit->count; p++) {
        double height = p->log_density - fit->points->log_density;
        total += p->weight;
        sum += p->weight * height;
        squares += p->weight * height * height;
    }
    cover->typical = cover->learner->log_z + fit->points->log_density + sum / total -
                     sqrt(mb_max(0, squares / total - mb_square(sum / total)));
}

/* The log of a point's importance weight, over the mean one. */
static double excess_at(const mb_cover *cover, const double *x, double log_density) {
    double log_proposal;
    if (!cover->learner->proposal.mixture->count || !mb_cover_can_tell(cover))
        return INFINITY;
    mb_proposal_evaluate(&cover->learner->proposal, x, 1, &log_proposal);
    return log_density - cover->log_z - log_proposal;
}

static double allowed_excess(const mb_cover *cover) {
    return 2 + 0.05 * cover->learner->pool.chain->dim;
}

bool mb_cover_reaches(const mb_cover *cover, const mb_peak *point) {
    return excess_at(cover, point->x, point->height - point->barrier) < allowed_excess(cover);
}

void mb_cover_count(mb_cover *cover, bool reached) {
    cover->gaps += (!reached - cover->gaps) / (8 + cover->landings++ / 5);
}

/* Where a peak's mass is centred: an sd inward from any wall. Returns its log density there. */
static double centre_of(const mb_peak *peak, int dim, double *centre, double *covariance) {
    double log_density = peak->height - peak->barrier;
    mb_fill(covariance, 0, dim * dim);
    for (const double *axis = peak->axes; axis < peak->axes + (size_t)dim * dim; axis += dim)
        for (int i = 0; i < dim; i++)
            if (axis[i] != 0)
                mb_add_scaled(covariance + (size_t)i * dim, covariance + (size_t)i * dim, axis[i],
                              axis, i + 1);
    for (int j = 0; j < dim; j++) {
        centre[j] = peak->x[j] + peak->inward[j] * sqrt(covariance[j * dim + j]);
        log_density -= fabs(peak->inward[j]);
    }
    return log_density;
}

/* A coordinate is bent if the bound is within two of its sds, given the others. */
static void bend_near_bounds(const mb_student *mixture, mb_component *c) {
    for (int j = 0, dim = mixture->dim; j < dim; j++) {
        if (!mb_student_can_bend(mixture, j))
            continue;
        double below = c->mean[j] - mixture->lower[j], above = mixture->upper[j] - c->mean[j],
               precision = 0;
        for (int i = j; i < dim; i++)
            precision += mb_square(c->whitener[i * dim + j]);
        if (!(mb_square(mb_min(below, above)) * precision < 4 && mb_min(below, above) > 0) ||
            fabs(mb_student_bend(mixture, j, c->mean[j])) > MB_FURTHEST_BEND / 2)
            continue;
        const double *row = c->factor + (size_t)j * dim;
        c->mean[j] = mb_student_bend(mixture, j, c->mean[j]);
        c->bent[j] = true;
        c->bends++;
        mb_student_stretch(
            mixture, c, j,
            mb_min(1.15 * (1 / below + 1 / above), 2 / sqrt(mb_dot(row, row, j + 1))));
    }
}

bool mb_cover_peak(mb_cover *cover, const mb_peak *peak) {
    mb_student *mixture = cover->learner->proposal.mixture;
    double *centre = cover->work, *covariance = centre + mixture->dim,
           log_mass = mb_peak_log_mass(peak, mixture->dim);
    bool light = !(log_mass > cover->log_z + LEAST_LOG_SHARE);
    if (light && !(cover->learner->proposal.product_share > 0))
        return false;
    double log_density = centre_of(peak, mixture->dim, centre, covariance),
           excess = excess_at(cover, centre, log_density),
           share = 1 / (1 + exp(cover->log_z - log_mass));
    if (excess < allowed_excess(cover))
        return excess > -4;
    mb_component *c = !light && mb_learner_make_room(cover->learner, mb_max(share, 1e-3))
                          ? mb_student_add(mixture, centre, covariance, 0)
                          : NULL;
    if (c) {
        for (int k = 0; k < mixture->count; k++)
            mixture->components[k].weight *= 1 - share + 1e-12;
        c->weight = mb_max(share, 0.3 / mixture->count);
        c->anchored = !peak->on_ridge;
        c->grace = 2;
        bend_near_bounds(mixture, c);
        if (!peak->on_ridge || log_mass > cover->log_z)
            cover->news = mb_log_add_exp(cover->news, log_mass);
        cover->log_z = mb_log_add_exp(cover->log_z, log_mass);
    }
    mb_student_prepare(mixture, 0);
    return false;
}

/* A shape so far from the top is often wrong, so only a few are tried, and none counts as mass. */
void mb_cover_foothill(mb_cover *cover, const mb_peak *foothill) {
    mb_student *mixture = cover->learner->proposal.mixture;
    double *centre = cover->work, *covariance = centre + mixture->dim,
           log_share = mb_peak_log_mass(foothill, mixture->dim) - cover->log_z;
    if (cover->foothills == MOST_FOOTHILLS || !(fabs(log_share) < 5))
        return;
    centre_of(foothill, mixture->dim, centre, covariance);
    mb_component *c = mb_student_add(mixture, centre, covariance, 0.1);
    if (!c)
        return;
    c->grace = 2;
    cover->foothills++;
    mb_student_prepare(mixture, 0);
}
