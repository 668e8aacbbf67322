/* The affine-invariant stretch move (Goodman and Weare 2010), in the two halves of emcee. */
#include "kernels/parts/ensemble.h"

typedef struct stretch {
    mb_ensemble walkers;
    double a, *log_factors;
} stretch;

static int ask(void *state, const double **points) {
    stretch *s = state;
    const mb_ensemble *e = &s->walkers;
    for (int w = e->first; w < e->end; w++)
        s->log_factors[w] = mb_propose_stretch(e, w, s->a);
    return mb_ask_half(e, points);
}

static mb_step tell(void *state, const double *log_densities) {
    stretch *s = state;
    mb_ensemble *e = &s->walkers;
    for (int w = e->first; w < e->end; w++, log_densities++)
        if (mb_accept(e->chain->rng, *log_densities - e->log_densities[w] + s->log_factors[w]))
            mb_take_proposal(e, w, *log_densities);
    return mb_pass_turn(e) ? MB_ACCEPTED : MB_PENDING;
}

static void *create(mb_chain *chain) {
    int count = mb_ensemble_size(chain, chain->dim < 8 ? 32 : 4 * chain->dim);
    if (!count)
        return NULL;
    stretch *s = MB_NEW(chain->host, stretch, 1);
    mb_ensemble_create(&s->walkers, chain, count);
    s->a = mb_option_value(chain->host, "a")->number;
    s->log_factors = MB_NEW(chain->host, double, count);
    return s;
}

static const mb_option options[] = {
    {"walkers", MB_INTEGER, NULL, 4, 1e5, "default 32, or 4 for each dimension if that is more"},
    {"a", MB_NUMBER, "2", 1.0001, 1e3, "the greatest stretch"},
    {0},
};

MB_KERNEL(stretch) = {
    .unit = MB_UNIT(mb_kernel, "stretch", "the affine-invariant ensemble of emcee", options),
    .create = create,
    .ask = ask,
    .tell = tell,
};
