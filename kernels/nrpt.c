/* Non-reversible parallel tempering (Syed, Bouchard-Cote, Deligiannidis and Doucet 2022).
 *
 * Rung k samples reference^(1 - beta_k) pi^beta_k. The last, at beta 0, draws from the reference
 * itself. Even and odd pairs of neighbours swap in turn, so a point keeps its direction along the
 * ladder until a swap fails. Warm-up runs in rounds of doubling length. After each, the betas are
 * spaced so that every pair is rejected equally often, and each rung's jump takes its own sds. */

#include "kernels/parts/ladder.h"
#include "kernels/parts/reference.h"
#include "kernels/parts/rung_moves.h"
#include "numerics/monotone_cubic.h"
#include "numerics/weights.h"
#include "support/limits.h"

enum { BARRIER, ROUND_TRIPS, LOG_Z };
enum { UNSEEN, FROM_REFERENCE, FROM_TARGET }; /* the end that a point touched last */

typedef struct level {
    double log_reference;
    int trip;
    double rejections, tries; /* of swaps with the next rung */
    mb_weights stone;         /* from this rung to the one before */
    double *sds, *sums, *squares, *origin;
} level;

typedef struct nrpt {
    mb_ladder ladder;
    mb_reference reference;
    mb_jump jump;
    mb_rung_moves *moves; /* by gradients, in place of the jump; or NULL */
    level *levels;
    double *barriers, *betas; /* work space for spacing */
    int64_t scans, round_length, round_trips;
    bool begun;
} nrpt;

static int ask(void *state, const double **points) {
    nrpt *n = state;
    mb_ladder *ladder = &n->ladder;
    if (n->moves)
        return mb_rung_moves_ask(n->moves, points);
    if (!ladder->placed)
        return mb_ladder_ask_places(ladder, points);
    for (int k = 0; k + 1 < ladder->count; k++) {
        const mb_rung *rung = &ladder->rungs[k];
        mb_jump_stretched(&n->jump, rung->tuner.size, n->levels[k].sds, rung->x,
                          mb_ladder_proposal(ladder, k));
    }
    mb_reference_draw(&n->reference, mb_ladder_proposal(ladder, ladder->count - 1));
    *points = ladder->proposals;
    return ladder->count;
}

static bool explore(nrpt *n, int k, double log_density) {
    mb_chain *chain = n->ladder.chain;
    mb_rung *rung = &n->ladder.rungs[k];
    const double *proposal = mb_ladder_proposal(&n->ladder, k);
    double log_reference = mb_reference_log_density(&n->reference, proposal);
    bool accepted =
        k + 1 == n->ladder.count ||
        mb_accept(chain->rng, rung->beta * (log_density - rung->log_density) +
                                  (1 - rung->beta) * (log_reference - n->levels[k].log_reference));
    if (accepted) {
        mb_rung_move(rung, proposal, log_density, chain->dim);
        n->levels[k].log_reference = log_reference;
    }
    if (chain->warming_up)
        mb_tuner_add(&rung->tuner, accepted);
    return accepted;
}

static bool take_move(nrpt *n, int k) {
    n->levels[k].log_reference = mb_reference_log_density(&n->reference, n->ladder.rungs[k].x);
    return n->moves->sweep.riders[k].moved;
}

static bool swap(nrpt *n, int k) {
    mb_rung *rung = &n->ladder.rungs[k];
    level *here = &n->levels[k], *next = here + 1;
    double log_ratio = (rung->beta - rung[1].beta) * (rung[1].log_density - rung->log_density -
                                                      (next->log_reference - here->log_reference));
    bool accepted = mb_accept(n->ladder.chain->rng, log_ratio);
    here->tries++;
    here->rejections += !accepted;
    if (!accepted)
        return false;
    mb_rung_swap(rung);
    double log_reference = here->log_reference;
    int trip = here->trip;
    here->log_reference = next->log_reference;
    here->trip = next->trip;
    next->log_reference = log_reference;
    next->trip = trip;
    return true;
}

static void begin_round(nrpt *n) {
    int dim = n->ladder.chain->dim;
    n->scans = n->round_trips = 0;
    for (int k = 0; k < n->ladder.count; k++) {
        level *l = &n->levels[k];
        l->rejections = l->tries = 0;
        l->log_reference = mb_reference_log_density(&n->reference, n->ladder.rungs[k].x);
        mb_copy(l->origin, n->ladder.rungs[k].x, dim);
        mb_fill(l->sums, 0, dim);
        mb_fill(l->squares, 0, dim);
    }
    n->begun = true;
}

/* Inverts the cumulative rejection rate, a rising function of beta, by a monotone cubic. */
static void space_rungs(nrpt *n) {
    int last = n->ladder.count - 1;
    for (int i = 0; i <= last; i++) {
        const level *l = &n->levels[last - i];
        n->betas[i] = n->ladder.rungs[last - i].beta;
        n->barriers[i] = i ? n->barriers[i - 1] + (l->rejections + 0.1) / (l->tries + 0.1) : 0;
    }
    for (int i = 1; i < last; i++)
        n->ladder.rungs[last - i].beta = mb_clamp(
            mb_monotone_cubic(n->barriers, n->betas, last + 1, n->barriers[last] * i / last),
            1e-300, 1);
}

/* Only the jump's shape changes: its mean size stays what tuning has made it. */
static void shape_jump(nrpt *n, int k) {
    level *l = &n->levels[k];
    int dim = n->ladder.chain->dim;
    double log_growth = 0, scans = (double)n->scans;
    for (int j = 0; j < dim; j++) {
        l->squares[j] = sqrt(l->squares[j] / scans - mb_square(l->sums[j] / scans));
        log_growth += log(l->squares[j] / l->sds[j]) / dim;
    }
    for (int j = 0; j < dim && isfinite(log_growth); j++)
        l->sds[j] = l->squares[j] * exp(-log_growth);
    n->ladder.rungs[k].tuner.reversals /= 4;
}

static void adapt(nrpt *n) {
    const mb_chain *chain = n->ladder.chain;
    for (int k = 0; k + 1 < n->ladder.count; k++) {
        level *l = &n->levels[k];
        for (int j = 0; j < chain->dim; j++) {
            double offset =
                mb_shortest(n->ladder.rungs[k].x[j] - l->origin[j], mb_period(chain, j));
            l->sums[j] += offset;
            l->squares[j] += offset * offset;
        }
    }
    if (n->scans < n->round_length)
        return;
    mb_budget_state budget = chain->budget(chain);
    if (budget.used <
        0.85 * budget.warmup) { /* the rest is for tuning the jumps to the last spacing */
        space_rungs(n);
        for (int k = 0; k + 1 < n->ladder.count; k++)
            shape_jump(n, k);
    }
    n->round_length *= 2;
    begin_round(n);
}

static mb_step tell(void *state, const double *log_densities) {
    nrpt *n = state;
    mb_ladder *ladder = &n->ladder;
    if (n->moves && !mb_rung_moves_tell(n->moves, log_densities))
        return MB_PENDING;
    if (!n->moves && !ladder->placed)
        return mb_ladder_tell_places(ladder, log_densities);
    if (!n->begun)
        begin_round(n);
    bool accepted = false, swapped = false;
    for (int k = ladder->count - 1; k >= 0; k--) {
        accepted = n->moves ? take_move(n, k) : explore(n, k, log_densities[k]);
        const mb_rung *rung = &ladder->rungs[k];
        if (k > 0 && !ladder->chain->warming_up)
            mb_weights_add(&n->levels[k].stone,
                           (rung[-1].beta - rung->beta) *
                               (rung->log_density - n->levels[k].log_reference));
    }
    for (int k = (int)(n->scans++ % 2); k + 1 < ladder->count; k += 2)
        swapped |= swap(n, k) && k == 0;
    level *hottest = &n->levels[ladder->count - 1];
    if (n->levels->trip == FROM_REFERENCE)
        n->levels->trip = FROM_TARGET;
    n->round_trips += hottest->trip == FROM_TARGET;
    hottest->trip = FROM_REFERENCE;
    if (ladder->chain->warming_up)
        adapt(n);
    return mb_ladder_outcome(ladder, accepted, swapped);
}

static void end_warmup(void *state) {
    begin_round(state);
    mb_rung_moves_freeze(((nrpt *)state)->moves);
}

static void finish(void *state) {
    const nrpt *n = state;
    mb_chain *chain = n->ladder.chain;
    if (chain->warming_up || n->scans < 2)
        return;
    mb_rung_moves_warn(n->moves);
    double barrier = 0, log_z = 0;
    for (int k = 1; k < n->ladder.count; k++) {
        barrier += n->levels[k - 1].rejections / n->levels[k - 1].tries;
        log_z += mb_weights_log_mean(&n->levels[k].stone);
    }
    chain->estimates[BARRIER] = barrier;
    chain->estimates[ROUND_TRIPS] = (double)n->round_trips;
    chain->estimates[LOG_Z] = log_z;
    if (n->round_trips == 0)
        chain->host->warn(chain->host,
                          "no point made a round trip between the reference and the target: raise "
                          "the budget, and keep rungs near twice the barrier");
}

static void *create(mb_chain *chain) {
    mb_host *host = chain->host;
    const mb_value *rungs = mb_option_value(host, "rungs");
    int dim = chain->dim, count = rungs->present ? (int)rungs->number : 6 + (int)(4 * sqrt(dim));
    const mb_transition *move = MB_CHOSEN_MOVE(host);
    nrpt *n = MB_NEW(host, nrpt, 1);
    *n = (nrpt){.reference = mb_reference_create(chain, move ? MB_SMOOTH : MB_BOXED),
                .levels = MB_NEW(host, level, count),
                .barriers = MB_NEW(host, double, count),
                .betas = MB_NEW(host, double, count),
                .round_length = move ? 8 : 32};
    double *temperatures = n->barriers;
    for (int k = 0; k < count; k++)
        temperatures[k] = k + 1 < count ? pow(1e4, k / (count - 1.0)) : INFINITY;
    mb_ladder_create(&n->ladder, chain, temperatures, count);
    mb_jump_create(&n->jump, chain, false);
    for (int k = 0; k < count; k++) {
        n->levels[k] = (level){.sds = MB_NEW(host, double, dim),
                               .sums = MB_NEW(host, double, dim),
                               .squares = MB_NEW(host, double, dim),
                               .origin = MB_NEW(host, double, dim)};
        mb_copy(n->levels[k].sds, n->jump.factor, dim);
    }
    mb_jump_set_sd(&n->jump, 1);
    n->moves = move ? mb_rung_moves_create(&n->ladder, &n->reference, move) : NULL;
    return mb_check_move(host) ? n : NULL;
}

static const mb_option options[] = {
    {"rungs", MB_INTEGER, NULL, 2, MB_MAX_RUNGS,
     "with the reference; best near twice the barrier; default 6 + 4 sqrt(dim)"},
    MB_MOVE_OPTIONS,
    {0},
};

MB_KERNEL(nrpt) = {
    .unit = MB_UNIT(mb_kernel, "nrpt", "non-reversible parallel tempering, self-tuned", options),
    .estimates = (const char *const[]){"barrier", "round_trips", "log_z", NULL},
    .create = create,
    .ask = ask,
    .tell = tell,
    .end_warmup = end_warmup,
    .finish = finish,
};
