#include "kernels/auto/rounds.h"

#include "numerics/elementary.h"

#define GROWTH 0.18
#define POOR_EFFICIENCY 0.03
#define NOTABLE_SHARE 0.01 /* of the mass: a find of more begins the answer anew */

/* Shares of the mass that only the walkers reach: at the first they get more evaluations, and at
 * the second their draws are the answer. */
#define SOME_UNREACHED 0.04
#define MUCH_UNREACHED 0.12

static int components_of(const mb_rounds *r) {
    return r->learner.proposal.mixture->count;
}

/* Evaluating a component takes about dim^2 / 2 + 30 operations. */
mb_rounds *mb_rounds_create(mb_chain *chain, int peaks, const mb_transition *transition) {
    int dim = chain->dim, points = (int)mb_clamp(1e6 / dim, 2048, 16384);
    double affordable = mb_clamp(12000 / (dim * dim / 2.0 + 30), 1, 128);
    mb_rounds *r = MB_NEW(chain->host, mb_rounds, 1);
    *r = (mb_rounds){chain, .answer = mb_answer_create(chain)};
    mb_learner_create(&r->learner, chain, (int)(mb_max(peaks, affordable) + affordable / 4) + 1,
                      points);
    r->learner.most_components = (int)ceil(0.4 * affordable);
    r->cover = mb_cover_create(&r->learner);
    r->walkers = mb_walkers_create(chain, &r->learner.proposal, transition);
    r->trace = mb_trace_create(&r->walkers.ensemble, points);
    mb_fill(r->milestones, NAN, MB_MILESTONES);
    return r;
}

void mb_rounds_take_angles(mb_rounds *r) {
    mb_proposal_take_angles(&r->learner.proposal);
    if (r->walkers.adaptation)
        mb_unbounded_take_angles(&r->walkers.adaptation->dynamics.space);
}

/* Even beside a good proposal a few walk, to find any mass that it does not reach. */
double mb_rounds_walking_share(const mb_rounds *r) {
    if (!r->walking)
        return 0;
    if (!r->poor)
        return r->efficiency < 0.5 ? 0.08 : 0.02;
    return r->efficiency < POOR_EFFICIENCY || r->trace.unreached > MUCH_UNREACHED ? 0.8 : 0.4;
}

/* The error allows for the mass that the walkers and the climbs show to be missing. */
static void state_estimates(const mb_rounds *r) {
    mb_evidence evidence = mb_answer_evidence(&r->answer, &r->learner.pool);
    mb_bridge bridge = r->answer.withheld ? mb_trace_evidence(&r->trace) : (mb_bridge){0, INFINITY};
    double *estimates = r->chain->estimates;
    if (!(evidence.weights.sum > 0))
        return;
    if (!isfinite(bridge.error))
        bridge = (mb_bridge){mb_evidence_log_z(&evidence),
                             mb_hypot(mb_evidence_error(&evidence), r->trace.unreached)};
    estimates[MB_LOG_Z] = bridge.log_z;
    estimates[MB_LOG_Z_SE] = mb_hypot(bridge.error, r->cover.gaps / 2);
    estimates[MB_EFFICIENCY] = mb_weights_size(&evidence.weights) / evidence.evaluations;
    estimates[MB_COMPONENTS] = components_of(r);
}

static int milestone_of(const mb_rounds *r) {
    return ilogb((double)r->chain->budget(r->chain).spent + 1);
}

static void plan_round(mb_rounds *r) {
    r->end = r->spent + mb_max(150 + 20 * (r->chain->dim + components_of(r)), r->growth * r->spent);
}

/* Draws that lack a notable share of the mass are no answer, however many they are. The walkers can
 * find their way to it, unless it is much of the mass. */
void mb_rounds_take_news(mb_rounds *r) {
    double share = exp(r->cover.news - r->cover.log_z);
    r->cover.news = -INFINITY;
    if (!(share > NOTABLE_SHARE))
        return;
    r->last_news = r->chain->budget(r->chain).spent;
    mb_student_prepare(r->learner.proposal.mixture, 0.1);
    mb_pool_open(&r->learner.pool, 0);
    r->answer = mb_answer_create(r->chain);
    if (share > SOME_UNREACHED)
        mb_trace_clear(&r->trace);
    if (share > 0.35) {
        r->walking = r->poor = false;
        r->cover.typical = INFINITY;
    }
    if (share > 0.9)
        r->cover.gaps = r->cover.landings = 0;
    r->spent = r->best_efficiency = r->count = 0;
    r->growth = GROWTH;
    plan_round(r);
}

/* The answer is the walkers' while they are worth more than the weighted draws, or reach more. */
static void choose_answer(mb_rounds *r) {
    mb_pool *pool = &r->learner.pool;
    mb_evidence evidence = mb_answer_evidence(&r->answer, pool);
    if (r->walking) {
        mb_trace_measure(&r->trace);
        mb_trace_bridge(&r->trace, &r->learner.proposal, pool->rounds, r->cover.log_z);
    }
    bool was_withheld = r->answer.withheld;
    r->answer.withheld = r->trace.size > 0 && (r->trace.size > mb_weights_size(&evidence.weights) ||
                                               r->trace.unreached > MUCH_UNREACHED);
    if (was_withheld && !r->answer.withheld)
        mb_answer_restate(&r->answer, pool);
    state_estimates(r);
    if (r->answer.withheld)
        mb_trace_submit(&r->trace);
}

/* One round can mislead, so it takes two to change the verdict. */
static bool is_poor(const mb_rounds *r) {
    const mb_pool *pool = &r->learner.pool;
    double before = mb_round_efficiency(pool->rounds + (pool->count > 1));
    if (r->trace.unreached > SOME_UNREACHED)
        return true;
    return r->poor ? mb_min(before, r->efficiency) < 2 * POOR_EFFICIENCY
                   : mb_max(before, r->efficiency) < POOR_EFFICIENCY && r->count >= 4;
}

/* Whether modes outnumber the components. The product of the marginals may then know others. */
static bool is_crowded(const mb_rounds *r) {
    const mb_student *mixture = r->learner.proposal.mixture;
    int peaks = 0;
    for (int k = 0; k < mixture->count; k++)
        peaks += mixture->components[k].anchored;
    return peaks > 0.6 * mixture->room && r->cover.gaps > 0.03;
}

static void refit(mb_rounds *r) {
    mb_learner *l = &r->learner;
    int spare = r->poor ? l->fit.room / 2 : 256; /* for the walkers' points */
    mb_learner_gather(l, spare);
    if (!l->fit.count)
        return;
    r->cover.log_z = r->answer.withheld ? r->chain->estimates[MB_LOG_Z] : l->log_z;
    mb_cover_learn_typical(&r->cover);
    r->poor = is_poor(r);
    if (r->answer.withheld && l->size > r->trace.local_size)
        mb_learner_discount(l, r->trace.local_size);
    if (r->walking)
        mb_trace_gather(&r->trace, &l->fit, spare, l->log_z);
    else if ((r->walking = r->count >= 2))
        mb_walkers_place(&r->walkers, &l->fit, l->log_z);
    double dim = r->chain->dim, size = l->size + r->trace.local_size;
    /* A good shape, such as a peak's curvature, has nothing to gain from thin data. */
    if (r->efficiency > 0.5 && dim > 12 && size < dim * dim * components_of(r))
        return;
    mb_learner_fit(l);
    bool crowded = is_crowded(r);
    if ((r->efficiency < 0.3 || crowded) && dim > 2)
        mb_proposal_learn_product(&l->proposal, &l->fit, size, crowded ? 0.2 : 0);
    /* Some of the weight is spread evenly, so that every component is tried. */
    mb_student_prepare(l->proposal.mixture, r->efficiency > 0.5 ? 0.03 : 0.15);
}

static void end_round(mb_rounds *r) {
    mb_pool *pool = &r->learner.pool;
    r->efficiency = mb_round_efficiency(pool->rounds);
    r->count++;
    choose_answer(r);
    pool->count = (int)mb_min(pool->count, mb_answer_close_round(&r->answer, pool));
    refit(r);
    mb_pool_open(pool, MB_MOST_ROUNDS);
    r->milestones[milestone_of(r)] = r->chain->estimates[MB_LOG_Z];
    /* Rounds lengthen while a fit does not raise an efficiency that is already fair. */
    bool helping = r->efficiency > 1.05 * r->best_efficiency || r->efficiency < 0.3;
    r->growth = helping ? GROWTH : mb_min(1.5 * r->growth, 1);
    r->best_efficiency = mb_max(r->best_efficiency, r->efficiency);
    plan_round(r);
}

void mb_rounds_tell_draws(mb_rounds *r, const double *log_densities) {
    mb_learner_tell(&r->learner, log_densities);
    state_estimates(r);
    mb_answer_add(&r->answer, &r->learner, log_densities);
    r->answered |= r->learner.pool.rounds->count > 0;
    if ((r->spent += r->learner.asked) >= r->end)
        end_round(r);
}

bool mb_rounds_tell_walkers(mb_rounds *r, const double *log_densities, double cost) {
    r->spent += cost;
    if (!mb_walkers_tell(&r->walkers, log_densities, cost))
        return false;
    mb_trace_add(&r->trace);
    return true;
}

mb_worth mb_rounds_worth(mb_rounds *r) {
    if (r->answer.withheld)
        return (mb_worth){r->trace.size};
    mb_evidence evidence = mb_answer_evidence(&r->answer, &r->learner.pool);
    return (mb_worth){mb_weights_size(&evidence.weights),
                      mb_answer_tail(&r->answer, &r->learner.pool)};
}

mb_worth mb_rounds_finish(mb_rounds *r) {
    mb_pool *pool = &r->learner.pool;
    double *estimates = r->chain->estimates;
    choose_answer(r);
    mb_worth worth = mb_rounds_worth(r);
    mb_answer_close_round(&r->answer, pool);
    mb_pool_open(pool, MB_MOST_ROUNDS);
    state_estimates(r);
    if (!r->answer.withheld)
        worth.size = mb_weights_size(&r->answer.earlier.weights);
    for (int m = milestone_of(r), last = m; m >= 0 && m >= last - 3; m--)
        worth.drift = fmax(worth.drift, fabs(r->milestones[m] - estimates[MB_LOG_Z]));
    return worth;
}
