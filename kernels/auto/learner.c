#include "kernels/auto/learner.h"

#include "numerics/student_growth.h"

enum { MOST_LOST = 1000 }; /* for each point of an ask */

void mb_learner_create(mb_learner *l, const mb_chain *chain, int room, int points) {
    *l = (mb_learner){mb_proposal_create(chain, room), mb_pool_create(chain, points / 4),
                      .points = MB_NEW(chain->host, double, MB_MOST_DRAWS * chain->dim)};
    mb_fit_create(&l->fit, chain->host, l->proposal.mixture, points);
}

int mb_learner_ask(mb_learner *l, int count, const double **points) {
    l->asked = l->lost = 0;
    while (l->asked < count && l->lost < MOST_LOST * count) {
        double *x = l->points + (size_t)l->asked * l->pool.chain->dim;
        if (mb_proposal_draw(&l->proposal, x, &l->favours[l->asked]))
            l->asked++;
        else
            l->lost++;
    }
    *points = l->points;
    return l->asked;
}

void mb_learner_tell(mb_learner *l, const double *log_densities) {
    const double *x = l->points;
    mb_proposal_evaluate(&l->proposal, x, l->asked, l->log_weights);
    l->pool.rounds->weights.count += l->lost;
    for (int i = 0; i < l->asked; i++, x += l->pool.chain->dim) {
        l->log_weights[i] = log_densities[i] - l->log_weights[i];
        if (!(l->log_weights[i] < INFINITY)) /* so far out that the proposal has overflowed */
            l->log_weights[i] = -INFINITY;
        mb_pool_add(&l->pool, x, (mb_draw){log_densities[i], l->log_weights[i], l->favours[i]});
    }
}

/* Sets a round's weights, which but for their favours sum to their effective size, and returns
 * that. The largest are cut down (Ionides 2008), so that a few cannot tear the fit apart. */
static double weigh(const mb_round *round, double *weights, double *log_z) {
    double top = -INFINITY, cap = 1, sum = 0, squares = 0;
    for (int i = 0; i < round->count; i++)
        top = mb_max(top, weights[i] = round->draws[i].log_weight);
    for (int i = 0; i < round->count; i++)
        weights[i] = exp(mb_max(weights[i] - top, -300));
    for (int pass = 0; pass < 3; pass++) {
        cap = pass ? mb_min(cap, 3 * sum / sqrt(round->weights.count)) : cap;
        sum = 0;
        for (int i = 0; i < round->count; i++)
            sum += round->draws[i].copies * mb_min(weights[i], cap);
    }
    for (int i = 0; i < round->count; i++)
        squares += mb_square(weights[i] = round->draws[i].copies * mb_min(weights[i], cap) / sum);
    for (int i = 0; i < round->count; i++)
        weights[i] *= round->draws[i].favour / squares;
    *log_z = top + log(sum / round->weights.count);
    return 1 / squares;
}

/* More points than these would tell the components little more. */
static double points_wanted(const mb_learner *l) {
    double dim = l->pool.chain->dim;
    return 500 + (l->proposal.mixture->count + 2) * 3 * (30 + dim * (dim + 3));
}

void mb_learner_gather(mb_learner *l, int spare) {
    const mb_pool *pool = &l->pool;
    const mb_round *end = pool->rounds + pool->count;
    mb_fit *fit = &l->fit;
    int count = 0;
    double log_z = 0;
    fit->count = 0;
    l->size = 0;
    for (const mb_round *round = pool->rounds; round < end; count += round++->count) {
        double own = 0, size = round->count ? weigh(round, pool->work + count, &own) : 0;
        l->size += size;
        log_z += size > 0 ? (own - log_z) * size / l->size : 0;
    }
    if (!count)
        return;
    l->log_z = log_z;
    double level = mb_max(mb_thinning_level(pool->work, count,
                                            mb_min(points_wanted(l), fit->room - spare - 2)),
                          0.01),
           mark = level * mb_uniform(pool->chain->rng);
    const double *weight = pool->work;
    for (const mb_round *round = pool->rounds; round < end; round++)
        for (int i = 0; i < round->count && fit->count < fit->room - spare; i++, weight++) {
            if (*weight < level && (mark -= *weight) > 0)
                continue;
            mark += *weight < level ? level : 0;
            const mb_draw *draw = &round->draws[i];
            mb_fit_add(fit, round->x + (size_t)i * pool->chain->dim,
                       (mb_fit_point){draw->log_density - log_z,
                                      mb_max(*weight, level) / draw->favour, 1});
        }
}

void mb_learner_discount(mb_learner *l, double size) {
    for (mb_fit_point *p = l->fit.points; p < l->fit.points + l->fit.count; p++)
        p->weight *= size / l->size;
    l->size = size;
}

void mb_learner_fit(mb_learner *l) {
    mb_fit *fit = &l->fit;
    mb_student *mixture = fit->mixture;
    mb_proposal_learn_sds(&l->proposal, fit);
    mb_fit_step(fit, true);
    mb_fit_step(fit, false);
    for (int steps = mb_fit_split(fit, l->proposal.sds, l->most_components) ? 3 : 0; steps > 0;
         steps--)
        mb_fit_step(fit, false);
    for (int k = 0; k < mixture->count; k++)
        mixture->components[k].grace -= mixture->components[k].grace > 0;
    if (mb_flare_strongest(mixture) && mb_learner_make_room(l, 1e-3))
        mb_fit_neck(fit);
    /* In many dimensions a sprout would hold its one point and no other. */
    if (mixture->dim <= 16 || l->size > mixture->dim * mixture->dim)
        mb_fit_sprout(fit);
}

bool mb_learner_make_room(mb_learner *l, double weight) {
    mb_student *mixture = l->proposal.mixture;
    if (mixture->count < mixture->room)
        return true;
    mb_component *lightest = mixture->components;
    for (mb_component *c = lightest; c < mixture->components + mixture->count; c++)
        lightest = c->weight < lightest->weight ? c : lightest;
    if (lightest->weight > weight)
        return false;
    mb_student_remove(mixture, lightest);
    return true;
}
