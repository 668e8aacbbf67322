/* Independent draws from the target's own sampler, each charged as one evaluation. */
#include "modebench/kernel.h"

static void *create(mb_chain *chain) {
    return chain;
}

static int ask(void *state, const double **points) {
    *points = ((mb_chain *)state)->x;
    return MB_ASK_EXACT_DRAW;
}

static mb_step tell(void *state, const double *log_density) {
    ((mb_chain *)state)->log_density = *log_density;
    return MB_ACCEPTED;
}

MB_KERNEL(exact) = {
    .unit = MB_UNIT(mb_kernel, "exact", "independent draws from the target itself: the floor",
                    NULL),
    .flags = MB_KERNEL_REFERENCE,
    .create = create,
    .ask = ask,
    .tell = tell,
};
