#include "kernels/parts/annealer.h"

#include "numerics/weights.h"

void mb_annealer_create(mb_annealer *a, mb_ensemble *particles) {
    mb_chain *chain = particles->chain;
    int room = particles->count;
    *a = (mb_annealer){.particles = particles,
                       .reference = mb_reference_create(chain, MB_BOXED),
                       .log_references = MB_NEW(chain->host, double, room),
                       .work = MB_NEW(chain->host, double, 2 * room),
                       .tuned = MB_NEW(chain->host, bool, room),
                       .tuner = mb_tuner_start(2.38 / sqrt(2.0 * chain->dim), chain->dim)};
}

/* All particles share one step and one metric, which each stage learns from the one before. */
void mb_annealer_take_move(mb_annealer *a, const mb_transition *transition, double most_steps) {
    const mb_ensemble *e = a->particles;
    mb_chain *chain = e->chain;
    a->reference = mb_reference_create(chain, MB_SMOOTH);
    *(a->sweep = MB_NEW(chain->host, mb_sweep, 1)) = mb_sweep_create(chain, transition, e->count);
    *(a->adaptation = MB_NEW(chain->host, mb_adaptation, 1)) =
        mb_adaptation_create(chain, transition, 1);
    a->adaptation->dynamics.reference = &a->reference;
    a->adaptation->scouting_share = 0;
    a->adaptation->shared = true;
    a->adaptation->most_steps = most_steps;
    double *gradients = MB_NEW(chain->host, double, (size_t)e->count * chain->dim);
    for (int w = 0; w < e->count; w++)
        a->sweep->riders[w] =
            (mb_rider){{mb_walker_at(e, w), gradients + (size_t)w * chain->dim}, a->adaptation};
}

double mb_annealer_stages(int dim) {
    return 6 + 4 * sqrt(dim);
}

/* Differences of particles give jumps of the population's own shape. Most are tuned, and vary
 * about that size; some are whole, to change modes; some change one coordinate alone. */
static void propose(mb_annealer *a, int w) {
    const mb_ensemble *e = a->particles;
    mb_rng *rng = e->chain->rng;
    double u = mb_uniform(rng);
    a->tuned[w] = u < 0.7;
    mb_propose_difference(e, w, a->tuned[w] ? a->tuner.size * (0.3 + 2 * u) : 1);
    if (u < 0.8)
        return;
    int j = mb_index(rng, e->chain->dim);
    double *proposal = mb_proposal_for(e, w), moved = proposal[j];
    mb_copy(proposal, mb_walker_at(e, w), e->chain->dim);
    proposal[j] = moved;
}

int mb_annealer_ask(mb_annealer *a, const double **points) {
    const mb_ensemble *e = a->particles;
    if (!a->drawn) {
        for (int w = 0; w < e->count; w++)
            mb_reference_draw(&a->reference, mb_proposal_for(e, w));
        *points = e->proposals;
        return e->count;
    }
    if (a->sweep)
        return mb_sweep_ask(a->sweep, points);
    for (int w = e->first; w < e->end; w++)
        propose(a, w);
    return mb_ask_half(e, points);
}

/* `gains` are the logs of pi / reference, less a constant. */
static mb_weights weigh(const double *gains, int count, double step) {
    mb_weights weights = {0};
    for (int w = 0; w < count; w++)
        mb_weights_add(&weights, step * gains[w]);
    return weights;
}

static bool keeps_half(const double *gains, int count, double step, double alive) {
    mb_weights weights = weigh(gains, count, step);
    return mb_weights_size(&weights) >= alive / 2;
}

/* Bisects in logs, since a first step can be as small as 1e-20. */
static double next_step(const double *gains, int count, double most) {
    double alive = 0, low = 1e-100, high = most;
    for (int w = 0; w < count; w++)
        alive += gains[w] > -INFINITY;
    if (keeps_half(gains, count, most, alive))
        return most;
    while (high > 1.05 * low) {
        double middle = sqrt(low * high);
        *(keeps_half(gains, count, middle, alive) ? &low : &high) = middle;
    }
    return low;
}

/* Systematic resampling. Copies go to random places, so that both halves are alike. */
static void resample(mb_annealer *a, const double *gains, double step, const mb_weights *weights) {
    mb_ensemble *e = a->particles;
    mb_rng *rng = e->chain->rng;
    double *log_densities = a->work + e->count, spacing = weights->sum / e->count,
           mark = spacing * mb_uniform(rng);
    for (int made = 0, w = -1, last = 0; made < e->count; made++) {
        while (mark > 0 && w + 1 < e->count) {
            mark -= exp(step * gains[++w] - weights->top);
            if (gains[w] > -INFINITY)
                last = w;
        }
        mark += spacing;
        int place = mb_index(rng, made + 1);
        mb_copy(mb_proposal_for(e, made), mb_proposal_for(e, place), e->chain->dim);
        log_densities[made] = log_densities[place];
        mb_copy(mb_proposal_for(e, place), mb_walker_at(e, last), e->chain->dim);
        log_densities[place] = e->log_densities[last];
    }
    for (int w = 0; w < e->count; w++) {
        mb_take_proposal(e, w, log_densities[w]);
        a->log_references[w] = mb_reference_log_density(&a->reference, mb_walker_at(e, w));
    }
}

/* On a Gaussian, halving the effective size multiplies beta by a factor that depends on the
 * dimension alone. That tells how many stages are left, and so what each may spend. From a
 * prior the particles may also have far to travel, and then the `last` factor was smaller. */
static double stages_left(const mb_chain *chain, double beta, double last) {
    double c = pow(0.5, 2.0 / chain->dim), factor = (1 + sqrt(1 - c)) / c;
    return 1 + ceil(-log(beta) / log(chain->log_prior ? mb_clamp(last, 1.01, factor) : factor));
}

static void next_stage(mb_annealer *a, double used, double sweep_cost) {
    const mb_ensemble *e = a->particles;
    double *gains = a->work, best = -INFINITY;
    for (int w = 0; w < e->count; w++)
        best = mb_max(best, e->log_densities[w]);
    for (int w = 0; w < e->count; w++)
        gains[w] = e->log_densities[w] - best - a->log_references[w];
    double step = next_step(gains, e->count, 1 - a->beta), sweeps = floor((1 - used) / sweep_cost);
    double forced =
        sweeps < 2 ? 1 - a->beta : mb_min(1 - a->beta, pow(a->beta, 1 - 1 / sweeps) - a->beta);
    a->hurried |= forced > step;
    step = mb_max(step, forced);
    mb_weights weights = weigh(gains, e->count, step);
    a->log_z += mb_weights_log_mean(&weights) + step * best;
    double growth = 1 + step / a->beta;
    a->beta = step == 1 - a->beta ? 1 : a->beta + step;
    a->stages++;
    resample(a, gains, step, &weights);
    a->stage_end = used + (1 - used) / stages_left(e->chain, a->beta, growth) - sweep_cost / 2;
    a->tuner.reversals = 1;
    if (!a->sweep)
        return;
    mb_adaptation_end_window(a->adaptation);
    a->adaptation->dynamics.beta = a->beta;
    for (int w = 0; w < e->count; w++) {
        a->sweep->riders[w].site.log_density = e->log_densities[w];
        a->sweep->riders[w].known = false;
    }
}

/* If every draw has zero density they are made again, which the estimate of log Z allows for. */
static bool take_draws(mb_annealer *a, const double *log_densities) {
    mb_ensemble *e = a->particles;
    int alive = 0;
    for (int w = 0; w < e->count; w++)
        alive += log_densities[w] > -INFINITY;
    a->drawn = alive > 0;
    a->sparse = alive < 30 + 2 * e->chain->dim && 2 * alive < e->count;
    a->empty_draws += !a->drawn;
    for (int w = 0; a->drawn && w < e->count; w++) {
        mb_take_proposal(e, w, log_densities[w]);
        a->log_references[w] = mb_reference_log_density(&a->reference, mb_walker_at(e, w));
    }
    a->log_z = -log1p(a->empty_draws);
    return a->drawn;
}

static void move_half(mb_annealer *a, const double *log_densities) {
    mb_ensemble *e = a->particles;
    for (int w = e->first; w < e->end; w++, log_densities++) {
        double log_reference =
            a->beta < 1 ? mb_reference_log_density(&a->reference, mb_proposal_for(e, w)) : 0;
        bool accepted =
            mb_accept(e->chain->rng, a->beta * (*log_densities - e->log_densities[w]) +
                                         (1 - a->beta) * (log_reference - a->log_references[w]));
        if (accepted) {
            mb_take_proposal(e, w, *log_densities);
            a->log_references[w] = log_reference;
        }
        if (a->tuned[w] && !a->frozen)
            mb_tuner_count(&a->tuner, accepted);
    }
    if (!a->frozen)
        mb_tuner_adjust(&a->tuner);
    a->tuner.size = mb_min(a->tuner.size, 2);
}

/* Returns whether every particle has had its move. */
static bool move(mb_annealer *a, const double *log_densities) {
    mb_ensemble *e = a->particles;
    if (!a->sweep) {
        move_half(a, log_densities);
        return mb_pass_turn(e);
    }
    if (!mb_sweep_tell(a->sweep, log_densities))
        return false;
    mb_adaptation_end_sweep(a->adaptation);
    for (int w = 0; w < e->count; w++) {
        e->log_densities[w] = a->sweep->riders[w].site.log_density;
        a->log_references[w] = mb_reference_log_density(&a->reference, mb_walker_at(e, w));
    }
    return true;
}

bool mb_annealer_tell(mb_annealer *a, const double *log_densities, double used) {
    if (!(a->drawn ? move(a, log_densities) : take_draws(a, log_densities)))
        return false;
    double sweep_cost = mb_max(used - a->sweep_start, 1e-9);
    a->sweep_start = used;
    if (used < a->stage_end && !a->frozen)
        return false;
    if (a->beta == 1 && a->sweep)
        mb_adaptation_freeze(a->adaptation);
    if (a->beta == 1)
        return a->frozen = true;
    next_stage(a, used, sweep_cost);
    return false;
}
