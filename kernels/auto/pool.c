#include "kernels/auto/pool.h"

#include "numerics/linear.h"

mb_pool mb_pool_create(const mb_chain *chain, int room) {
    mb_pool pool = {chain, room, .work = MB_NEW(chain->host, double, MB_MOST_ROUNDS *room)};
    for (int r = 0; r < MB_MOST_ROUNDS; r++)
        pool.rounds[r] = (mb_round){.x = MB_NEW(chain->host, double, (size_t)room * chain->dim),
                                    .draws = MB_NEW(chain->host, mb_draw, room)};
    mb_pool_open(&pool, 0);
    return pool;
}

void mb_pool_open(mb_pool *pool, int earlier) {
    int kept = (int)mb_min(mb_min(earlier, pool->count), MB_MOST_ROUNDS - 1);
    mb_round spare = pool->rounds[kept];
    memmove(pool->rounds + 1, pool->rounds, (size_t)kept * sizeof spare);
    pool->rounds[0] = (mb_round){.x = spare.x, .draws = spare.draws, .log_level = -INFINITY};
    pool->count = kept + 1;
}

/* It comes down from above, so no more than `wanted` are ever expected to stay. */
double mb_thinning_level(const double *weights, int count, double wanted) {
    double level = INFINITY;
    for (int step = 0; step < 6; step++) {
        double light = 0, heavy = 0;
        for (int i = 0; i < count; i++) {
            heavy += weights[i] >= level;
            light += weights[i] >= level ? 0 : weights[i];
        }
        level = light / mb_max(wanted - heavy, 1);
    }
    return level;
}

static void thin(mb_pool *pool, mb_round *round) {
    size_t dim = (size_t)pool->chain->dim;
    double *weights = pool->work, top = -INFINITY;
    for (int i = 0; i < round->count; i++)
        top = mb_max(top, weights[i] = round->draws[i].log_weight);
    for (int i = 0; i < round->count; i++)
        weights[i] = round->draws[i].copies * round->draws[i].favour * exp(weights[i] - top);
    double level = mb_max(mb_thinning_level(weights, round->count, 0.7 * round->count), 1e-200),
           mark = level * mb_uniform(pool->chain->rng);
    int kept = 0;
    for (int i = 0; i < round->count; i++) {
        if (weights[i] < level) {
            if ((mark -= weights[i]) > 0)
                continue;
            mark += level;
            round->draws[i].copies *= level / weights[i];
        }
        memmove(round->x + kept * dim, round->x + i * dim, dim * sizeof *round->x);
        round->draws[kept++] = round->draws[i];
    }
    round->count = kept;
    round->log_level = top + log(level);
}

void mb_pool_add(mb_pool *pool, const double *x, mb_draw draw) {
    mb_round *round = pool->rounds;
    mb_weights_add(&round->weights, draw.log_weight);
    round->evaluations++;
    if (draw.log_weight == -INFINITY)
        return;
    if (round->count == pool->room)
        thin(pool, round);
    double shortfall =
        round->log_level > -INFINITY ? round->log_level - draw.log_weight - log(draw.favour) : 0;
    if (round->count == pool->room || (shortfall > 0 && !mb_accept(pool->chain->rng, -shortfall)))
        return;
    draw.copies = shortfall > 0 ? exp(shortfall) : 1;
    mb_copy(round->x + (size_t)round->count * pool->chain->dim, x, pool->chain->dim);
    round->draws[round->count++] = draw;
}
