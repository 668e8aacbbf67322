#include "kernels/auto/answer.h"

#include "numerics/pareto.h"

static void add_round(mb_evidence *e, const mb_weights *own, double evaluations, double credit) {
    mb_weights scaled = *own;
    scaled.top += log(credit);
    mb_weights_merge(&e->weights, &scaled);
    e->credits += credit * own->count;
    e->credit_squares += credit * credit * own->count;
    e->evaluations += evaluations;
}

mb_evidence mb_answer_evidence(const mb_answer *a, const mb_pool *pool) {
    mb_evidence e = a->earlier;
    add_round(&e, &pool->rounds->weights, pool->rounds->evaluations, a->credit);
    return e;
}

double mb_evidence_error(const mb_evidence *e) {
    return sqrt(
        mb_max(0, 1 / mb_weights_size(&e->weights) - e->credit_squares / mb_square(e->credits)));
}

void mb_answer_add(mb_answer *a, const mb_learner *l, const double *log_densities) {
    double log_weights[MB_MOST_DRAWS], log_credit = log(a->credit);
    if (a->withheld || !(l->pool.rounds->weights.sum > 0))
        return;
    for (int i = 0; i < l->asked; i++)
        log_weights[i] = l->log_weights[i] + log_credit;
    a->chain->submit(a->chain,
                     &(mb_draws){l->asked, l->points, log_weights, log_densities, a->replaces});
    a->replaces = false;
}

/* A small round may look better than it is. */
static double credit_of(const mb_round *round) {
    return mb_max(mb_weights_size(&round->weights) - 10, 1) / mb_max(round->weights.count, 100);
}

/* Of the draws that a round has kept, which thinning has made less even than all of them were. */
static mb_weights kept_weights(const mb_round *round) {
    mb_weights weights = {0};
    if (round->log_level == -INFINITY)
        return round->weights;
    for (const mb_draw *draw = round->draws; draw < round->draws + round->count; draw++)
        mb_weights_add(&weights, draw->log_weight + log(draw->copies));
    weights.count = round->weights.count;
    return weights;
}

/* Of the latest rounds alone. Sets each one's credit. */
static mb_evidence evidence_of(const mb_pool *pool, const mb_weights *weights, int rounds,
                               double *credits) {
    mb_evidence e = {0};
    for (int r = rounds - 1; r >= 0; r--) {
        credits[r] = mb_max(credit_of(&pool->rounds[r]), r + 1 < rounds ? credits[r + 1] : 0);
        add_round(&e, &weights[r], pool->rounds[r].evaluations, credits[r]);
    }
    return e;
}

static void submit_round(mb_answer *a, const mb_pool *pool, const mb_round *round, double credit) {
    double *log_weights = pool->work, *log_densities = pool->work + round->count;
    for (int i = 0; i < round->count; i++) {
        log_weights[i] = round->draws[i].log_weight + log(credit * round->draws[i].copies);
        log_densities[i] = round->draws[i].log_density;
    }
    if (a->withheld || !round->count)
        return;
    a->chain->submit(a->chain,
                     &(mb_draws){round->count, round->x, log_weights, log_densities, a->replaces});
    a->replaces = false;
}

static void rest_on(mb_answer *a, const mb_pool *pool, const mb_weights *weights, int rounds) {
    double credits[MB_MOST_ROUNDS] = {0};
    evidence_of(pool, weights, rounds, credits);
    a->earlier = (mb_evidence){0};
    a->rounds = rounds;
    a->replaces = true;
    a->credit = credits[0];
    for (int r = rounds - 1; r > 0; r--)
        add_round(&a->earlier, &weights[r], pool->rounds[r].evaluations, credits[r]);
    for (int r = rounds - 1; r >= 0; r--)
        submit_round(a, pool, &pool->rounds[r], credits[r]);
}

void mb_answer_restate(mb_answer *a, mb_pool *pool) {
    mb_weights weights[MB_MOST_ROUNDS] = {0};
    int rounds = a->rounds < pool->count ? a->rounds : pool->count;
    for (int r = 0; r < rounds; r++)
        weights[r] = kept_weights(&pool->rounds[r]);
    rest_on(a, pool, weights, rounds);
}

/* Whether the latest rounds have found mass that the rest lack. They are part of the whole, so the
 * variance of the gap is the difference of the two. */
static bool has_grown(const mb_evidence *latest, const mb_evidence *whole) {
    double gap = mb_evidence_log_z(latest) - mb_evidence_log_z(whole),
           error = mb_evidence_error(latest), share = latest->credits / whole->credits;
    return mb_weights_size(&latest->weights) > 20 && share < 0.9 &&
           gap > 3.5 * sqrt(mb_max(error * error - mb_square(mb_evidence_error(whole)),
                                   mb_square(error * (1 - share))));
}

int mb_answer_close_round(mb_answer *a, mb_pool *pool) {
    mb_weights weights[MB_MOST_ROUNDS] = {0};
    double credits[MB_MOST_ROUNDS] = {0};
    mb_evidence whole = mb_answer_evidence(a, pool);
    double best = 1.15 * mb_weights_size(&whole.weights);
    int chosen = 0, worth = MB_MOST_ROUNDS;
    for (int r = 0; r < pool->count && r < a->rounds; r++) {
        weights[r] = kept_weights(&pool->rounds[r]);
        mb_evidence latest = evidence_of(pool, weights, r + 1, credits);
        double size = mb_weights_size(&latest.weights);
        if (r + 1 < a->rounds && has_grown(&latest, &whole)) {
            worth = chosen = r + 1;
            break;
        }
        if (size > best) {
            best = size;
            chosen = r + 1;
        }
    }
    if (chosen)
        rest_on(a, pool, weights, chosen);
    a->earlier = mb_answer_evidence(a, pool);
    a->credit = mb_max(a->credit, credit_of(pool->rounds));
    a->rounds++;
    return worth;
}

double mb_answer_tail(const mb_answer *a, mb_pool *pool) {
    int count = 0;
    double draws = 0, top = -INFINITY;
    for (int r = 0; r < pool->count && r < a->rounds && r < 4; r++) {
        const mb_round *round = &pool->rounds[r];
        draws += round->weights.count;
        for (int i = 0; i < round->count; i++)
            top = mb_max(top, pool->work[count++] = round->draws[i].log_weight);
    }
    for (int i = 0; i < count; i++)
        pool->work[i] = exp(pool->work[i] - top);
    return mb_pareto_shape(pool->work, count, (int)mb_min(count / 5.0, 3 * sqrt(draws)));
}
