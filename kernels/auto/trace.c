#include "kernels/auto/trace.h"

#include "kernels/parts/space.h"
#include "numerics/diagnostics.h"
#include "numerics/elementary.h"
#include "numerics/tally.h"

enum { BATCHES = 3 }; /* of each walker's snapshots */

mb_trace mb_trace_create(const mb_ensemble *walkers, int most_points) {
    const mb_chain *chain = walkers->chain;
    int room = most_points / walkers->count / 2 * 2;
    size_t points = (size_t)room * walkers->count;
    mb_trace t = {walkers, room, .x = MB_NEW(chain->host, double, points * chain->dim),
                  .log_densities = MB_NEW(chain->host, double, points),
                  .work = MB_NEW(chain->host, double, points + chain->dim + 1)};
    mb_trace_clear(&t);
    return t;
}

void mb_trace_clear(mb_trace *t) {
    t->count = t->round_start = 0;
    t->size = t->local_size = t->unreached = 0;
    t->due = 0;
    t->gap = 2;
    memset(t->bridges, 0, sizeof t->bridges);
}

static void store(const mb_trace *t, int snapshot, const double *x, const double *log_densities) {
    size_t count = (size_t)t->walkers->count, dim = (size_t)t->walkers->chain->dim;
    memmove(t->x + snapshot * count * dim, x, count * dim * sizeof *x);
    memmove(t->log_densities + snapshot * count, log_densities, count * sizeof *x);
}

void mb_trace_add(mb_trace *t) {
    size_t count = (size_t)t->walkers->count, dim = (size_t)t->walkers->chain->dim;
    if (--t->due > 0)
        return;
    t->due = t->gap;
    store(t, t->count++, t->walkers->x, t->walkers->log_densities);
    if (t->count < t->room)
        return;
    for (size_t s = 0; s < (size_t)t->room / 2; s++)
        store(t, (int)s, t->x + (2 * s + 1) * count * dim, t->log_densities + (2 * s + 1) * count);
    t->count /= 2;
    t->round_start /= 2;
    t->due = t->gap *= 2;
}

static int first_of(const mb_trace *t) {
    return t->count / 4;
}

/* Coordinate j of point i, or its log density for j = dim. */
static double value_of(const mb_trace *t, size_t i, int j) {
    const mb_chain *chain = t->walkers->chain;
    if (j == chain->dim)
        return t->log_densities[i];
    double x = t->x[i * chain->dim + j], period = mb_period(chain, j);
    return period > 0 ? sin(2 * M_PI * (x - t->x[j]) / period) : x;
}

/* From the scatter of the means of batches; and no more than that of whole walkers allows. Adds to
 * each walker's `slowness` the share of its own variance that lies between its batches. */
static double size_of(const mb_trace *t, int j, double *slowness) {
    int walkers = t->walkers->count, length = (t->count - first_of(t)) / BATCHES;
    mb_tally batches = {0}, wholes = {0};
    double origin = value_of(t, (size_t)(t->count - 1) * walkers, j), within = 0;
    for (int w = 0; w < walkers; w++) {
        mb_tally own = {0};
        double squares = 0;
        for (int b = 0, s = t->count - 1; b < BATCHES; b++) {
            double sum = 0;
            for (int n = 0; n < length; n++, s--) {
                double value = value_of(t, (size_t)s * walkers + w, j) - origin;
                sum += value;
                squares += value * value;
            }
            mb_tally_add(&batches, sum / length);
            mb_tally_add(&own, sum / length);
        }
        double variance = squares / (BATCHES * length) - own.mean * own.mean;
        mb_tally_add(&wholes, own.mean);
        within += variance / walkers;
        slowness[w] += variance > 0 ? mb_square(mb_tally_sd(&own)) / variance : BATCHES;
    }
    double points = batches.count * length,
           size = (within + wholes.squares / walkers) /
                  mb_max(mb_square(mb_tally_se(&batches)), mb_square(mb_tally_se(&wholes)) / 1.5);
    return isnan(size) ? (j == t->walkers->chain->dim ? points : 1) : mb_clamp(size, 1, points);
}

void mb_trace_measure(mb_trace *t) {
    int dim = t->walkers->chain->dim, walkers = t->walkers->count;
    double *slowness = t->work + dim + 1;
    t->size = t->local_size = 0;
    if (t->count - first_of(t) < BATCHES)
        return;
    mb_fill(slowness, 0, walkers);
    for (int j = 0; j <= dim; j++)
        t->work[j] = size_of(t, j, slowness);
    mb_sort(t->work, (size_t)dim + 1);
    t->size = mb_min(t->work[dim / 10], 2 * t->work[0]);
    mb_sort(slowness, (size_t)walkers);
    t->local_size = mb_max(t->size, walkers * mb_min(BATCHES * (dim + 1) / slowness[walkers / 3],
                                                     t->count - first_of(t)));
}

/* Every so many snapshots, from the last one back, hold at most about `most` points. */
static int stride_for(const mb_trace *t, double most) {
    return (int)ceil((t->count - first_of(t)) / mb_max(1, floor(most / t->walkers->count)));
}

void mb_trace_gather(const mb_trace *t, mb_fit *fit, int most, double log_z) {
    size_t count = (size_t)t->walkers->count;
    if (!(t->size > 0))
        return;
    int stride = stride_for(t, mb_min(most, 4 * t->local_size)),
        snapshots = (t->count - first_of(t) + stride - 1) / stride;
    double copies = mb_max(1, snapshots * (double)count / t->local_size);
    for (int s = t->count - 1; s >= first_of(t); s -= stride)
        for (size_t i = s * count; i < (s + 1) * count; i++)
            mb_fit_add(fit, t->x + i * t->walkers->chain->dim,
                       (mb_fit_point){t->log_densities[i] - log_z, 1 / copies, copies});
}

void mb_trace_submit(const mb_trace *t) {
    const mb_chain *chain = t->walkers->chain;
    size_t count = (size_t)t->walkers->count;
    mb_fill(t->work, 0, (int)count);
    for (int s = t->count - 1, stride = stride_for(t, 1.5 * t->size); s >= first_of(t); s -= stride)
        chain->submit(chain, &(mb_draws){(int)count, t->x + s * count * chain->dim, t->work,
                                         t->log_densities + s * count, s == t->count - 1});
}

/* Meng and Wong's (1996) bridge: Z is where the proposal's draws seem as much the target's as the
 * walkers seem the proposal's. A point of log weight l is the target's with the chance
 * logistic(l - log Z + odds), for the log odds of the two samples' effective sizes. */
static double logistic(double x) {
    return 1 / (1 + exp(-x));
}

static mb_tally of_walkers(const mb_trace *t, double shift) {
    int walkers = t->walkers->count, snapshots = t->count - t->round_start;
    mb_tally means = {0};
    for (int w = 0; w < walkers; w++) {
        double sum = 0;
        for (int s = 0; s < snapshots; s++)
            sum += logistic(-t->work[s * walkers + w] - shift);
        mb_tally_add(&means, sum / snapshots);
    }
    return means;
}

static mb_tally of_draws(const mb_round *round, double shift) {
    double count = round->weights.count, sum = 0, squares = 0;
    for (const mb_draw *draw = round->draws; draw < round->draws + round->count; draw++) {
        double chance = draw->copies * logistic(draw->log_weight + shift);
        sum += chance;
        squares += chance * chance;
    }
    return (mb_tally){count, sum / count, mb_max(0, squares - sum * sum / count)};
}

/* The share of the mass that has heavy weights, by the walkers less by the draws. */
static double find_unreached(const mb_trace *t, int count, const mb_round *round, double log_z) {
    double heavy = log_z + log(30), share = 0;
    for (int i = 0; i < count; i++)
        share += (t->work[i] > heavy) / (double)count;
    for (const mb_draw *draw = round->draws; draw < round->draws + round->count; draw++)
        if (draw->log_weight > heavy)
            share -= draw->copies * exp(draw->log_weight - round->weights.top) / round->weights.sum;
    return mb_max(share, 0);
}

void mb_trace_bridge(mb_trace *t, const mb_proposal *proposal, const mb_round *round,
                     double log_z) {
    size_t first = (size_t)t->round_start * t->walkers->count;
    int count = (t->count - t->round_start) * t->walkers->count;
    if (count && round->count && t->size > 0) {
        mb_proposal_evaluate(proposal, t->x + first * t->walkers->chain->dim, count, t->work);
        for (int i = 0; i < count; i++)
            t->work[i] = t->log_densities[first + i] - t->work[i];
        double odds = log(mb_max(t->size / 4, t->walkers->count) / round->weights.count),
               change = INFINITY;
        t->unreached = find_unreached(t, count, round, log_z);
        mb_tally walkers = {0}, draws = {0};
        for (int step = 0; step < 40 && fabs(change) > 1e-4; step++) {
            walkers = of_walkers(t, odds - log_z);
            draws = of_draws(round, odds - log_z);
            change = log(draws.mean / walkers.mean) - odds;
            log_z += mb_clamp(change * (fabs(change) > 1 ? 0.5 : 1), -100, 100);
        }
        memmove(t->bridges + 1, t->bridges, (MB_BRIDGES - 1) * sizeof *t->bridges);
        *t->bridges = (mb_bridge){log_z, mb_hypot(mb_tally_se(&walkers) / walkers.mean,
                                                  mb_tally_se(&draws) / draws.mean) +
                                             fabs(change)};
    }
    t->round_start = t->count;
}

/* Early rounds may still be in warm-up, so the scatter of the rounds counts too. */
mb_bridge mb_trace_evidence(const mb_trace *t) {
    double total = 0, mean = 0, scatter = 0, count = 0;
    const mb_bridge *end = t->bridges + MB_BRIDGES;
    for (const mb_bridge *b = t->bridges; b < end; b++)
        if (b->error > 0) {
            total += 1 / mb_square(b->error);
            mean += (b->log_z - mean) / mb_square(b->error) / total;
            count++;
        }
    for (const mb_bridge *b = t->bridges; b < end; b++)
        scatter += b->error > 0 ? mb_square((b->log_z - mean) / b->error) : 0;
    return (mb_bridge){mean, sqrt(mb_max(1.3, scatter / mb_max(count - 1, 1)) / total)};
}
