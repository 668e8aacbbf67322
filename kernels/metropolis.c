/* Random-walk Metropolis. */
#include "kernels/jump.h"

typedef struct metropolis {
    mb_chain *chain;
    double *proposal;
    mb_jump jump;
} metropolis;

static void *create(mb_chain *chain) {
    metropolis *m = MB_NEW(chain->host, metropolis, 1);
    m->chain = chain;
    m->proposal = MB_NEW(chain->host, double, chain->dim);
    return mb_jump_from_options(&m->jump, chain) ? m : NULL;
}

static int ask(void *state, const double **points) {
    metropolis *m = state;
    *points = m->proposal;
    mb_jump_from(&m->jump, m->chain->x, m->proposal);
    return 1;
}

static mb_step tell(void *state, const double *log_density) {
    metropolis *m = state;
    if (!mb_accept(m->chain->rng, *log_density - m->chain->log_density))
        return mb_jump_observe(&m->jump, MB_REJECTED);
    mb_move_to(m->chain, m->proposal, *log_density);
    return mb_jump_observe(&m->jump, MB_ACCEPTED);
}

static void end_warmup(void *state) {
    mb_jump_end_warmup(&((metropolis *)state)->jump);
}

static const mb_option options[] = {MB_JUMP_OPTIONS, {0}};

MB_KERNEL(metropolis) = {
    .unit = MB_UNIT(mb_kernel, "metropolis", "random-walk Metropolis with a Gaussian jump",
                    options),
    .flags = MB_KERNEL_SINGLE_CHAIN,
    .create = create,
    .ask = ask,
    .tell = tell,
    .end_warmup = end_warmup,
};
