/* Differential evolution (ter Braak 2006): a walker jumps by a multiple of the difference between
 * two others. Now and then the multiple is 1, which carries it from one mode to another.
 *
 * Once the others have gathered, their differences are too short to bring in a straggler. So in
 * warm-up some moves are stretches, whose length is the straggler's own distance. */
#include "kernels/parts/ensemble.h"
#include "kernels/parts/tuner.h"

#define STRETCH_SHARE 0.2

typedef struct de {
    mb_ensemble walkers;
    mb_tuner tuner;
    double full_probability;
    bool *tuned;         /* for each walker's proposal */
    double *log_factors; /* likewise */
} de;

static int ask(void *state, const double **points) {
    de *d = state;
    mb_ensemble *e = &d->walkers;
    for (int w = e->first; w < e->end; w++) {
        bool stretches = e->chain->warming_up && mb_uniform(e->chain->rng) < STRETCH_SHARE;
        d->tuned[w] = !stretches && mb_uniform(e->chain->rng) >= d->full_probability;
        d->log_factors[w] = stretches ? mb_propose_stretch(e, w, 2) : 0;
        if (!stretches)
            mb_propose_difference(e, w, d->tuned[w] ? d->tuner.size : 1);
    }
    return mb_ask_half(e, points);
}

static mb_step tell(void *state, const double *log_densities) {
    de *d = state;
    mb_ensemble *e = &d->walkers;
    for (int w = e->first; w < e->end; w++, log_densities++) {
        bool accepted =
            mb_accept(e->chain->rng, *log_densities - e->log_densities[w] + d->log_factors[w]);
        if (accepted)
            mb_take_proposal(e, w, *log_densities);
        if (e->chain->warming_up && d->tuned[w])
            mb_tuner_count(&d->tuner, accepted);
    }
    mb_tuner_adjust(&d->tuner);
    return mb_pass_turn(e) ? MB_ACCEPTED : MB_PENDING;
}

static void *create(mb_chain *chain) {
    int count = mb_ensemble_size(chain, chain->dim < 16 ? 64 : 4 * chain->dim);
    if (!count)
        return NULL;
    de *d = MB_NEW(chain->host, de, 1);
    mb_ensemble_create(&d->walkers, chain, count);
    d->tuner = mb_tuner_start(2.38 / sqrt(2.0 * chain->dim), chain->dim);
    d->full_probability = mb_option_value(chain->host, "full_probability")->number;
    d->tuned = MB_NEW(chain->host, bool, count);
    d->log_factors = MB_NEW(chain->host, double, count);
    return d;
}

static const mb_option options[] = {
    {"walkers", MB_INTEGER, NULL, 4, 1e5, "default 64, or 4 for each dimension if that is more"},
    {"full_probability", MB_NUMBER, "0.1", 0, 1, "chance of a jump by the whole difference"},
    {0},
};

MB_KERNEL(de) = {
    .unit = MB_UNIT(mb_kernel, "de", "a differential-evolution ensemble", options),
    .create = create,
    .ask = ask,
    .tell = tell,
};
