/* Random-walk Metropolis. With `mixture`, some proposals are uniform on the box instead: the
 * mixture jumping rule of the RAM paper's section 3.4. */
#include "kernels/groups/metropolis.h"
#include "kernels/parts/jump_options.h"

static void *create(mb_chain *chain) {
    metropolis *m = MB_NEW(chain->host, metropolis, 1);
    m->chain = chain;
    m->rng = chain->rng;
    m->mixture = mb_option_value(chain->host, "mixture")->number;
    m->proposal = MB_NEW(chain->host, double, chain->dim);
    return mb_jump_from_options(&m->jump, chain) ? m : NULL;
}

static void propose_in_box(metropolis *m) {
    const mb_chain *chain = m->chain;
    for (int j = 0; j < chain->dim; j++) {
        m->proposal[j] =
            chain->box_low[j] + (chain->box_high[j] - chain->box_low[j]) * mb_uniform(chain->rng);
        m->one_way |= chain->x[j] < chain->box_low[j] || chain->x[j] > chain->box_high[j];
    }
}

static int ask(void *state, const double **points) {
    metropolis *m = state;
    *points = m->proposal;
    m->one_way = false;
    if (m->mixture > 0 && mb_uniform(m->rng) < m->mixture)
        propose_in_box(m);
    else
        mb_jump_from(&m->jump, m->chain->x, m->proposal);
    return 1;
}

static mb_step tell(void *state, const double *log_density) {
    metropolis *m = state;
    if (m->one_way || !mb_accept(m->rng, *log_density - m->chain->log_density))
        return mb_jump_observe(&m->jump, MB_REJECTED);
    mb_move_to(m->chain, m->proposal, *log_density);
    return mb_jump_observe(&m->jump, MB_ACCEPTED);
}

static void end_warmup(void *state) {
    mb_jump_end_warmup(&((metropolis *)state)->jump);
}

static const mb_option options[] = {
    MB_JUMP_OPTIONS,
    {"mixture", MB_NUMBER, "0", 0, 1, "chance that a proposal is uniform on the box"},
    {0},
};

MB_KERNEL(metropolis) = {
    .unit = MB_UNIT(mb_kernel, "metropolis", "random-walk Metropolis with a Gaussian jump",
                    options),
    .flags = MB_KERNEL_SINGLE_CHAIN,
    .create = create,
    .ask = ask,
    .tell = tell,
    .end_warmup = end_warmup,
    .group = MB_GROUP(metropolis),
};
