#include "kernels/parts/jump.h"

#include <math.h>

#include "numerics/generator.h"

enum { ON_STACK = 2048 };

void mb_jump_create(mb_jump *jump, mb_chain *chain, bool full) {
    int dim = chain->dim, block = dim <= 4 ? MB_LARGEST_BLOCK : MB_LARGEST_BLOCK / 2;
    *jump = (mb_jump){.steps = MB_NEW(chain->host, double, block *mb_round_up(dim, 2)),
                      .normals =
                          block * dim > ON_STACK ? MB_NEW(chain->host, double, block *dim) : NULL,
                      .scale = MB_DISPATCH(mb_scale_columns),
                      .dim = dim,
                      .wraps = chain->periodic != NULL,
                      .block = block,
                      .chain = chain,
                      .times = MB_DISPATCH(mb_lower_times),
                      .diagonal = true,
                      .factor = MB_NEW(chain->host, double, full ? dim *dim : dim),
                      .spare = MB_NEW(chain->host, double, full ? dim *dim : 0)};
    /* A typical step then spans about the sd of a uniform distribution on the box. */
    for (int i = 0; i < dim; i++)
        jump->factor[i] = 0.28 * (chain->box_high[i] - chain->box_low[i]) / sqrt(dim);
}

void mb_jump_set_sd(mb_jump *jump, double sd) {
    mb_fill(jump->factor, sd, jump->dim);
    jump->diagonal = true;
    jump->next = jump->end;
}

void mb_jump_resize(mb_jump *jump, double factor) {
    for (int i = 0; i < (jump->diagonal ? jump->dim : jump->dim * jump->dim); i++)
        jump->factor[i] *= factor;
    jump->next = jump->end;
}

bool mb_jump_set_covariance(mb_jump *jump, const mb_scatter *scatter) {
    double *factor = jump->spare;
    if (!mb_scatter_factor(scatter, factor))
        return false;
    jump->spare = jump->factor;
    jump->factor = factor;
    jump->diagonal = false;
    jump->next = jump->end;
    return true;
}

void mb_jump_refill(mb_jump *jump) {
    _Alignas(64) double stack[ON_STACK];
    double *normals = jump->normals ? jump->normals : stack;
    mb_fill_normals(jump->chain->rng, normals, jump->block * jump->dim);
    if (!jump->diagonal)
        jump->times(jump->factor, jump->dim, normals, jump->block);
    jump->scale(normals, jump->diagonal ? jump->factor : NULL, jump->dim, jump->block, jump->steps);
    jump->next = jump->steps;
    jump->end = jump->steps + jump->block * mb_round_up(jump->dim, 2);
}

void mb_jump_start_adapting(mb_jump *jump) {
    jump->adapting = true;
    jump->scatter = mb_scatter_create(jump->chain->host, jump->dim);
    jump->held = MB_NEW(jump->chain->host, double, jump->dim);
    mb_copy(jump->held, jump->chain->x, jump->dim);
}

void mb_jump_gather(mb_jump *jump, double *x, double weight) {
    mb_unwrap(jump->chain, jump->scatter.mean, x);
    mb_scatter_add(&jump->scatter, x, weight);
    mb_wrap(jump->chain, x);
}

void mb_jump_hold(mb_jump *jump) {
    mb_jump_gather(jump, jump->held, jump->held_for);
    mb_copy(jump->held, jump->chain->x, jump->dim);
    jump->held_for = 0;
}

void mb_jump_end_warmup(mb_jump *jump) {
    if (!jump->adapting)
        return;
    mb_jump_hold(jump);
    jump->adapting = false;
    mb_host *host = jump->chain->host;
    if (jump->scatter.weight <= 1 && mb_option_value(host, "pilot")->present)
        host->warn(host, "the pilot runs used up the warm-up, so the jump was not adapted: lower "
                         "pilot_iterations or raise the budget");
    else if (!mb_jump_set_covariance(jump, &jump->scatter))
        host->warn(host,
                   "the chain never moved in warm-up, or too seldom to adapt: its jump was kept");
}
