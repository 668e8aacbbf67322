/* The weighted draws of the latest rounds. A round that outgrows its room is thinned, so that heavy
 * draws stay and each of the others keeps its expected weight (Fearnhead and Clifford 2003). */
#ifndef MB_KERNELS_AUTO_POOL_H
#define MB_KERNELS_AUTO_POOL_H

#include "modebench/kernel.h"
#include "numerics/weights.h"

enum { MB_MOST_ROUNDS = 8 };

typedef struct mb_draw {
    double log_density, log_weight;
    double favour; /* in thinning, so that a light component keeps enough points for its fit */
    double copies; /* the draws that it stands for */
} mb_draw;

typedef struct mb_round {
    int count;
    double *x;
    mb_draw *draws;
    double log_level;   /* of weight times favour, below which a draw may be left out */
    mb_weights weights; /* of all its draws, with those that were lost */
    double evaluations;
} mb_round;

typedef struct mb_pool {
    const mb_chain *chain;
    int room, count;                 /* for the draws of a round; and of rounds */
    mb_round rounds[MB_MOST_ROUNDS]; /* the latest first */
    double *work;                    /* a number for each draw */
} mb_pool;

mb_pool mb_pool_create(const mb_chain *chain, int room);

static inline double mb_round_efficiency(const mb_round *round) {
    return mb_weights_size(&round->weights) / mb_max(round->evaluations, 1);
}

/* Begins a round, and keeps at most so many earlier ones. */
void mb_pool_open(mb_pool *pool, int earlier);

/* Adds to the latest round. */
void mb_pool_add(mb_pool *pool, const double *x, mb_draw draw);

/* The level below which weights are to be thinned, for about `wanted` to be left. */
double mb_thinning_level(const double *weights, int count, double wanted);

#endif
