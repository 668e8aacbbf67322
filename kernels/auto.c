/* A sampler with nothing to tune. Three activities take turns for the whole run:
 *
 *     search   scouts for peaks, climbs them, and gives the proposal new components   (search.c)
 *     draw     from that proposal, with importance weights, and fits it to them       (learner.c)
 *     walk     Markov chains, which show what the proposal lacks, or stand in for it  (walkers.c)
 *
 * Their shares follow what they measure, and not the budget. So there is an answer at any time
 * (rounds.c), and a longer run begins as a shorter one does. */
#include "kernels/auto/seams.h"
#include "kernels/auto/warnings.h"

typedef enum activity { SEARCH, DRAW, WALK, ACTIVITIES } activity;

typedef struct sampler {
    mb_chain *chain;
    mb_seams seams;
    mb_rounds *rounds;
    mb_search *search;

    activity activity;
    double shares[ACTIVITIES], owed[ACTIVITIES]; /* the latter in evaluations */
    int64_t charged;                             /* by the last tell */
} sampler;

/* First, the angles that were not declared */

static int ask_seams(void *state, const double **points) {
    sampler *s = state;
    return mb_seams_are_done(&s->seams) ? 0 : mb_seams_ask(&s->seams, points);
}

static mb_step tell_seams(void *state, const double *log_densities) {
    sampler *s = state;
    if (!mb_seams_are_done(&s->seams))
        mb_seams_tell(&s->seams, log_densities);
    if (!mb_seams_are_done(&s->seams))
        return MB_PENDING;
    mb_rounds_take_angles(s->rounds);
    s->search->peaks.periods = s->rounds->learner.proposal.mixture->periods;
    s->charged = s->chain->budget(s->chain).spent;
    return MB_REJECTED;
}

/* Turns */

static bool can_draw(const sampler *s) {
    return s->rounds->learner.proposal.mixture->count > 0;
}

static void share_out(sampler *s) {
    s->shares[SEARCH] = can_draw(s) ? mb_search_share(s->search) : 1;
    s->shares[WALK] = (1 - s->shares[SEARCH]) * mb_rounds_walking_share(s->rounds);
    s->shares[DRAW] = 1 - s->shares[SEARCH] - s->shares[WALK];
}

/* Draws can be of any number, so they get the last evaluations, which another ask might leave. */
static int ask(void *state, const double **points) {
    sampler *s = state;
    mb_budget_state budget = s->chain->budget(s->chain);
    double left = budget.evaluations ? (double)(budget.evaluations - budget.spent) : INFINITY;
    if (!s->rounds->walkers.moving) {
        for (activity a = s->activity = SEARCH; a < ACTIVITIES; a++)
            if (s->shares[a] > 0 && s->owed[a] > s->owed[s->activity])
                s->activity = a;
        if (can_draw(s) && left <= mb_search_longest_ask(s->chain))
            s->activity = DRAW;
    }
    if (s->activity == SEARCH)
        return mb_search_ask(s->search, points);
    if (s->activity == WALK)
        return mb_walkers_ask(&s->rounds->walkers, points);
    /* The very last is left to the harness, which checks with it that the density repeats. */
    double most = budget.iterations ? MB_BLOCK : MB_MOST_DRAWS;
    return mb_learner_ask(&s->rounds->learner, (int)(left > 1 ? mb_min(left - 1, most) : most),
                          points);
}

/* An iteration is a turn. The answer is submitted, so chain->x stays at the start. */
static mb_step tell(void *state, const double *log_densities) {
    sampler *s = state;
    int64_t spent = s->chain->budget(s->chain).spent;
    double cost = mb_max(1, (double)(spent - s->charged));
    s->charged = spent;
    for (activity a = 0; a < ACTIVITIES; a++)
        s->owed[a] += cost * (s->shares[a] - (a == s->activity));
    if (s->activity == SEARCH) {
        mb_search_tell(s->search, log_densities, cost);
        mb_rounds_take_news(s->rounds);
    } else if (s->activity == DRAW) {
        mb_rounds_tell_draws(s->rounds, log_densities);
    } else if (!mb_rounds_tell_walkers(s->rounds, log_densities, cost)) {
        return MB_PENDING;
    }
    share_out(s);
    return MB_REJECTED;
}

static void finish(void *state) {
    const sampler *s = state;
    mb_chain *chain = s->chain;
    if (s->rounds->answered) {
        mb_warn_of_answer(s->rounds, s->search, mb_rounds_finish(s->rounds));
    } else if (s->charged) {
        chain->submit(chain,
                      &(mb_draws){1, s->search->highest, &(double){0}, &s->search->greatest});
        chain->host->warn(chain->host, "the budget ended on the way to the first peak, so the one "
                                       "draw is only the highest point so far. Raise the budget");
    }
}

static double readiness(void *state, double ess) {
    const sampler *s = state;
    if (!s->rounds->answered)
        return 0;
    mb_worth worth = mb_rounds_worth(s->rounds);
    double since_news = 1 - (double)s->rounds->last_news / (double)s->charged;
    return mb_min(mb_min(fmax(0, worth.size / ess), mb_search_progress(s->search, since_news)),
                  mb_lack_of_draws(s->rounds, worth) ? 0.9 : 1);
}

static void *create(mb_chain *chain) {
    int dim = chain->dim, peaks = dim > 200 ? 4 : dim > 8 ? 24 + 400 / dim : 64 + 384 / dim;
    sampler *s = MB_NEW(chain->host, sampler, 1);
    *s = (sampler){chain, mb_seams_create(chain), mb_rounds_create(chain, peaks, &mb_nuts)};
    s->search = mb_search_create(chain, &s->rounds->cover, peaks);
    chain->prelude = (mb_stepper){s, ask_seams, tell_seams};
    share_out(s);
    return s;
}

MB_KERNEL(auto) = {
    .unit = MB_UNIT(mb_kernel, "auto",
                    "finds the modes, fits a mixture, and samples with it; no tuning", NULL),
    .flags = MB_KERNEL_USES_HISTORY | MB_KERNEL_PARTICLES,
    .estimates = (const char *const[]){"log_z", "components", "efficiency", "log_z_se", NULL},
    .create = create,
    .ask = ask,
    .tell = tell,
    .finish = finish,
    .readiness = readiness,
};
