#include "harness/chain/gibbs.h"

#include <math.h>
#include <stdlib.h>

#include "numerics/linear.h"

typedef struct block {
    mb_chain chain; /* first, so that a pointer to it leads here */
    const mb_chain *whole;
    int *coordinates;
    void *state;
    int64_t accepted;
    int64_t seen; /* the whole chain's count of moves when this block last ran */
} block;

typedef struct gibbs {
    mb_chain *chain;
    const mb_kernel *kernel;
    int count, turn; /* the exact step, and the evaluation after it, are turns past the blocks */
    int turns;
    block *blocks;
    int64_t moves;
    mb_step outcome;
    double *points; /* the first is kept equal to chain->x outside the current block */
    int capacity;
    double *gradients; /* of as many whole points, after them */
    bool narrowing;    /* the current block waits for its part of those */
} gibbs;

/* Makes whole points of a block's, and returns what the ask should. */
__attribute__((noinline)) static int widen(gibbs *g, const block *b, const double *inner, int count,
                                           const double **points) {
    int dim = g->chain->dim;
    g->narrowing = count == MB_ASK_GRADIENTS;
    count = g->narrowing ? b->chain.gradient_count : count;
    if (count > g->capacity && count > 0) {
        double *grown = realloc(g->points, 2 * (size_t)count * dim * sizeof(double));
        if (!grown) {
            g->chain->host->fail(g->chain->host, "out of memory");
            return MB_ASK_FAILED;
        }
        mb_copy(grown, g->chain->x, dim);
        g->points = grown;
        g->gradients = grown + (size_t)count * dim;
        g->capacity = count;
    }
    double *point = g->points;
    for (int i = 0; i < count; i++, point += dim) {
        if (i > 0)
            mb_copy(point, g->chain->x, dim);
        for (int j = 0; j < b->chain.dim; j++)
            point[b->coordinates[j]] = *inner++;
    }
    *points = g->points;
    if (g->narrowing)
        return mb_ask_gradients(g->chain, count, g->gradients);
    return count < 0 && count != MB_ASK_FINISHED ? MB_ASK_FAILED : count;
}

__attribute__((noinline)) static void narrow_gradients(gibbs *g, const block *b) {
    double *own = b->chain.gradients;
    for (size_t i = 0; i < (size_t)b->chain.gradient_count; i++)
        for (int j = 0; j < b->chain.dim; j++)
            *own++ = g->gradients[i * g->chain->dim + b->coordinates[j]];
    g->narrowing = false;
}

const int *mb_gibbs_block(const void *state, int *count) {
    const gibbs *g = state;
    *count = g->blocks[g->turn].chain.dim;
    return g->blocks[g->turn].coordinates;
}

/* Hands the turn on. The next block's density is stale if anything has moved since its last. */
static void hand_on(gibbs *g, int turn) {
    g->turn = turn;
    if (turn >= g->count || g->blocks[turn].seen == g->moves)
        return;
    block *b = &g->blocks[turn];
    b->chain.log_density = g->chain->log_density;
    if (g->kernel->refresh)
        g->kernel->refresh(b->state);
}

static void end_block(gibbs *g, block *b, bool moved) {
    for (int j = 0; j < b->chain.dim; j++) {
        g->chain->x[b->coordinates[j]] = b->chain.x[j];
        if (g->points)
            g->points[b->coordinates[j]] = b->chain.x[j];
    }
    g->chain->log_density = b->chain.log_density;
    b->seen = g->moves += moved;
}

int mb_gibbs_ask(void *state, const double **points, int (*ask)(void *, const double **)) {
    gibbs *g = state;
    if (g->turn >= g->count) {
        *points = g->chain->x;
        return g->turn == g->count ? MB_ASK_EXACT_STEP : 1;
    }
    const block *b = &g->blocks[g->turn];
    const double *inner = NULL;
    int count = ask(b->state, &inner);
    if (__builtin_expect(count != 1 || !g->points, 0)) {
        const double *whole = NULL;
        count = widen(g, b, inner, count, &whole);
        *points = whole;
        return count;
    }
    for (int j = 0; j < b->chain.dim; j++)
        g->points[b->coordinates[j]] = inner[j];
    *points = g->points;
    return 1;
}

mb_step mb_gibbs_tell(void *state, const double *log_densities,
                      mb_step (*tell)(void *, const double *)) {
    gibbs *g = state;
    if (g->turn < g->count) {
        block *b = &g->blocks[g->turn];
        if (__builtin_expect(g->narrowing, 0))
            narrow_gradients(g, b);
        mb_step step = tell(b->state, log_densities);
        if (step == MB_PENDING || step >= MB_FAILED)
            return step;
        b->accepted += step == MB_ACCEPTED;
        if (step != MB_REJECTED && g->outcome != MB_ACCEPTED)
            g->outcome = step;
        end_block(g, b, step != MB_REJECTED);
    } else if (g->turn > g->count) {
        g->chain->log_density = *log_densities;
        if (*log_densities == -INFINITY) {
            g->chain->host->fail(g->chain->host,
                                 "the target's exact step led to a point of zero density");
            return MB_FAILED;
        }
        if (g->points)
            mb_copy(g->points, g->chain->x, g->chain->dim);
        g->moves++;
        if (g->outcome == MB_REJECTED)
            g->outcome = MB_SWAPPED;
    }
    bool last = g->turn + 1 == g->turns;
    hand_on(g, last ? 0 : g->turn + 1);
    if (!last)
        return MB_PENDING;
    mb_step outcome = g->outcome;
    g->outcome = MB_REJECTED;
    return outcome;
}

static int ask_any(void *state, const double **points) {
    return mb_gibbs_ask(state, points, ((gibbs *)state)->kernel->ask);
}

static mb_step tell_any(void *state, const double *log_densities) {
    return mb_gibbs_tell(state, log_densities, ((gibbs *)state)->kernel->tell);
}

/* The blocks' preludes run one after another. */

static int ask_prelude(void *state, const double **points) {
    gibbs *g = state;
    const block *b = &g->blocks[g->turn];
    const double *inner = NULL;
    int count = b->chain.prelude.ask ? b->chain.prelude.ask(b->chain.prelude.state, &inner) : 0;
    return widen(g, b, inner, count, points);
}

static mb_step tell_prelude(void *state, const double *log_densities) {
    gibbs *g = state;
    block *b = &g->blocks[g->turn];
    if (g->narrowing)
        narrow_gradients(g, b);
    mb_step step = b->chain.prelude.ask
                       ? b->chain.prelude.tell(b->chain.prelude.state, log_densities)
                       : MB_REJECTED;
    if (step == MB_PENDING || step >= MB_FAILED)
        return step;
    end_block(g, b, true);
    hand_on(g, (g->turn + 1) % g->count);
    return g->turn ? MB_PENDING : MB_REJECTED;
}

static void end_warmup(void *state) {
    gibbs *g = state;
    for (block *b = g->blocks; b < g->blocks + g->count; b++) {
        b->chain.warming_up = false;
        b->accepted = 0;
        if (g->kernel->end_warmup)
            g->kernel->end_warmup(b->state);
    }
}

static void finish(void *state) {
    gibbs *g = state;
    for (const block *b = g->blocks; b < g->blocks + g->count && b->state; b++) {
        if (g->kernel->finish)
            g->kernel->finish(b->state);
        for (int i = 0; i < mb_count_names(g->kernel->counters); i++)
            g->chain->counters[i] += b->chain.counters[i];
    }
    free(g->points);
}

const mb_kernel mb_gibbs = {
    .ask = ask_any, .tell = tell_any, .end_warmup = end_warmup, .finish = finish};

static mb_budget_state whole_budget(const mb_chain *chain) {
    const mb_chain *whole = ((const block *)chain)->whole;
    return whole->budget(whole);
}

static void place_nothing(const mb_chain *chain, double temperature, double *x) {
    (void)chain;
    (void)temperature;
    (void)x;
}

static double *gather(const block *b, const double *whole) {
    double *part = MB_NEW(b->chain.host, double, b->chain.dim);
    for (int j = 0; j < b->chain.dim; j++)
        part[j] = whole[b->coordinates[j]];
    return part;
}

static void open_block(block *b, const mb_chain *whole, const mb_entry *entry, int number) {
    mb_host *host = whole->host;
    mb_chain *chain = &b->chain;
    *chain =
        (mb_chain){.host = host,
                   .rng = whole->rng,
                   .warming_up = true,
                   .log_density = whole->log_density,
                   .budget = whole_budget,
                   .place = place_nothing,
                   .draw_prior = whole->draw_prior,
                   .log_prior = whole->log_prior,
                   .log_prior_gradient = whole->log_prior_gradient,
                   .by_differences = whole->by_differences,
                   .counters = MB_NEW(host, int64_t, mb_count_names(entry->kernel->counters)),
                   .estimates = MB_NEW(host, double, mb_count_names(entry->kernel->estimates))};
    b->whole = whole;
    for (int j = 0; j < whole->dim; j++)
        chain->dim += entry->blocks[j] == number;
    chain->gradient_cost = whole->by_differences ? chain->dim + 1 : whole->gradient_cost;
    b->coordinates = MB_NEW(host, int, chain->dim);
    for (int j = 0, at = 0; j < whole->dim; j++)
        if (entry->blocks[j] == number)
            b->coordinates[at++] = j;
    chain->x = gather(b, whole->x);
    chain->lower = gather(b, whole->lower);
    chain->upper = gather(b, whole->upper);
    chain->box_low = gather(b, whole->box_low);
    chain->box_high = gather(b, whole->box_high);
    int *periodic = MB_NEW(host, int, chain->dim);
    for (int j = 0; whole->periodic && j < chain->dim; j++)
        if ((periodic[j] = whole->periodic[b->coordinates[j]]))
            chain->periodic = periodic;
    b->state = entry->kernel->create(chain);
}

void *mb_gibbs_create(mb_chain *chain, const mb_entry *entry) {
    gibbs *g = MB_NEW(chain->host, gibbs, 1);
    *g = (gibbs){.chain = chain,
                 .kernel = entry->kernel,
                 .count = entry->block_count,
                 .turns = entry->block_count + (entry->exact_step ? 2 : 0),
                 .blocks = MB_NEW(chain->host, block, entry->block_count),
                 .outcome = MB_REJECTED};
    for (int number = 0; number < g->count; number++) {
        open_block(&g->blocks[number], chain, entry, number);
        if (!g->blocks[number].state) {
            finish(g);
            return NULL;
        }
        if (g->blocks[number].chain.prelude.ask)
            chain->prelude = (mb_stepper){g, ask_prelude, tell_prelude};
    }
    return g;
}

mb_json *mb_gibbs_record(const void *state, double iterations, double draws) {
    const gibbs *g = state;
    mb_json *list = mb_json_new_list();
    for (const block *b = g->blocks; b < g->blocks + g->count; b++) {
        mb_json *record = mb_json_new_object();
        mb_json_append(list, record);
        /* A block that came before the end of the budget may have had one more turn. */
        mb_json_set_number(record, "acceptance",
                           draws > 0 ? fmin(1, (double)b->accepted / draws) : NAN);
        mb_json *counters = mb_json_add_object(record, "counters");
        for (int i = 0; i < mb_count_names(g->kernel->counters); i++)
            mb_json_set_number(counters, g->kernel->counters[i],
                               (double)b->chain.counters[i] / iterations);
    }
    return list;
}
