/* A population of walkers. Its two halves take turns: one moves, by proposals made from the other,
 * which stands still meanwhile. So a half's proposals can be evaluated together. */
#ifndef MB_KERNELS_PARTS_ENSEMBLE_H
#define MB_KERNELS_PARTS_ENSEMBLE_H

#include "modebench/kernel.h"
#include "numerics/linear.h"

typedef struct mb_ensemble {
    mb_chain *chain;
    int count;
    double *x, *log_densities, *proposals; /* walker after walker */
    int first, end;                        /* the walkers whose turn it is */
    int scatterings;
} mb_ensemble;

/* Makes the walkers the chain's. The prelude scatters them: the first
 * stays at the start, and the others go to random points of the prior, or the box, that have
 * positive density. */
void mb_ensemble_create(mb_ensemble *e, mb_chain *chain, int count);

/* The option "walkers", or `fallback`; 0 after host->fail. */
int mb_ensemble_size(const mb_chain *chain, int fallback);

static inline double *mb_walker_at(const mb_ensemble *e, int walker) {
    return e->x + (size_t)walker * e->chain->dim;
}

static inline double *mb_proposal_for(const mb_ensemble *e, int walker) {
    return e->proposals + (size_t)walker * e->chain->dim;
}

static inline void mb_take_proposal(mb_ensemble *e, int walker, double log_density) {
    mb_copy(mb_walker_at(e, walker), mb_proposal_for(e, walker), e->chain->dim);
    e->log_densities[walker] = log_density;
}

/* A random walker of the half that stands still, other than `but`. */
static inline int mb_partner(const mb_ensemble *e, int but) {
    int base = e->first ? 0 : e->end,
        picked = base + mb_index(e->chain->rng, e->count - (e->end - e->first) - (but >= 0));
    return picked + (but >= 0 && picked >= but);
}

/* Proposes the walker plus `gamma` times the difference of two partners (ter Braak 2006). */
void mb_propose_difference(const mb_ensemble *e, int walker, double gamma);

/* Proposes a point on the line from a partner through the walker, up to `a` times as far or as near
 * (Goodman and Weare 2010). Returns what that adds to the log of the acceptance ratio. */
double mb_propose_stretch(const mb_ensemble *e, int walker, double a);

/* Asks for the proposals of the half whose turn it is. */
static inline int mb_ask_half(const mb_ensemble *e, const double **points) {
    *points = mb_proposal_for(e, e->first);
    return e->end - e->first;
}

/* Passes the turn. Returns whether both halves have now had theirs. */
static inline bool mb_pass_turn(mb_ensemble *e) {
    bool swept = e->first > 0;
    e->first = swept ? 0 : e->end;
    e->end = swept ? e->count / 2 : e->count;
    return swept;
}

#endif
