#include "kernels/parts/ensemble.h"
#include "kernels/parts/space.h"

#include <math.h>

/* Where the box is mostly of zero density, later tries close in on the start. */
static int ask_scatter(void *state, const double **points) {
    mb_ensemble *e = state;
    const mb_chain *chain = e->chain;
    double pull = e->scatterings < 8 ? 1 : pow(0.7, e->scatterings - 7);
    int asked = 0;
    for (int w = 0; w < e->count; w++) {
        if (e->log_densities[w] > -INFINITY)
            continue;
        double *x = mb_proposal_for(e, asked++);
        mb_draw_widely(chain, x);
        for (int j = 0; j < chain->dim; j++)
            x[j] = chain->x[j] + pull * (x[j] - chain->x[j]);
        chain->place(chain, 1, x);
    }
    *points = e->proposals;
    return asked;
}

static mb_step tell_scatter(void *state, const double *log_densities) {
    mb_ensemble *e = state;
    bool done = true;
    for (int w = 0, told = 0; w < e->count; w++) {
        if (e->log_densities[w] > -INFINITY)
            continue;
        mb_copy(mb_walker_at(e, w), mb_proposal_for(e, told), e->chain->dim);
        e->log_densities[w] = log_densities[told++];
        done &= e->log_densities[w] > -INFINITY;
    }
    e->scatterings++;
    return done ? MB_ACCEPTED : MB_PENDING;
}

void mb_ensemble_create(mb_ensemble *e, mb_chain *chain, int count) {
    size_t size = (size_t)count * chain->dim;
    *e = (mb_ensemble){.chain = chain,
                       .count = count,
                       .end = count / 2,
                       .x = MB_NEW(chain->host, double, size),
                       .log_densities = MB_NEW(chain->host, double, count),
                       .proposals = MB_NEW(chain->host, double, size)};
    mb_fill(e->log_densities, -INFINITY, count);
    mb_copy(e->x, chain->x, chain->dim);
    e->log_densities[0] = chain->log_density;
    chain->walkers = count;
    chain->walker_x = e->x;
    chain->walker_log_densities = e->log_densities;
    chain->prelude = (mb_stepper){e, ask_scatter, tell_scatter};
}

int mb_ensemble_size(const mb_chain *chain, int fallback) {
    const mb_value *walkers = mb_option_value(chain->host, "walkers");
    if (!walkers->present)
        return fallback;
    if (walkers->number >= 2 * chain->dim)
        return (int)walkers->number;
    chain->host->fail(chain->host,
                      "walkers: at least twice the dimension, %d, are needed to span the space",
                      2 * chain->dim);
    return 0;
}

/* The jitter keeps the walkers off a lattice, and is symmetric as the rest is. */
void mb_propose_difference(const mb_ensemble *e, int walker, double gamma) {
    int first = mb_partner(e, -1);
    const double *x = mb_walker_at(e, walker), *a = mb_walker_at(e, first),
                 *b = mb_walker_at(e, mb_partner(e, first));
    double *proposal = mb_proposal_for(e, walker),
           stretched = gamma * (1 + 1e-3 * (mb_uniform(e->chain->rng) - 0.5));
    for (int j = 0; j < e->chain->dim; j++)
        proposal[j] = x[j] + stretched * (a[j] - b[j]);
    for (int j = 0; e->chain->periodic && j < e->chain->dim; j++)
        proposal[j] = x[j] + stretched * mb_shortest(a[j] - b[j], mb_period(e->chain, j));
    mb_wrap(e->chain, proposal);
}

/* z has a density proportional to 1 / sqrt(z), from 1/a to a. */
double mb_propose_stretch(const mb_ensemble *e, int walker, double a) {
    double root = 1 + (a - 1) * mb_uniform(e->chain->rng), z = root * root / a;
    const double *x = mb_walker_at(e, walker), *partner = mb_walker_at(e, mb_partner(e, -1));
    double *proposal = mb_proposal_for(e, walker);
    for (int j = 0; j < e->chain->dim; j++)
        proposal[j] = partner[j] + z * (x[j] - partner[j]);
    bool reversible = true; /* unless an angle goes past the point opposite the partner's */
    for (int j = 0; e->chain->periodic && j < e->chain->dim; j++) {
        double period = mb_period(e->chain, j), reach = z * mb_shortest(x[j] - partner[j], period);
        proposal[j] = partner[j] + reach;
        reversible &= period == 0 || 2 * fabs(reach) < period;
    }
    mb_wrap(e->chain, proposal);
    return reversible ? (e->chain->dim - 1) * log(z) : -INFINITY;
}
