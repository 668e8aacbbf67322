/* The Gaussian jump of the random-walk kernels, with its one-time adaptation. */
#ifndef MB_KERNELS_PARTS_JUMP_H
#define MB_KERNELS_PARTS_JUMP_H

#include "kernels/parts/space.h"
#include "modebench/kernel.h"
#include "numerics/linear.h"

enum { MB_LARGEST_BLOCK = 64 };

typedef struct mb_jump {
    const double *next, *end; /* of the steps that are ready, each padded to an even length */
    int dim;
    bool adapting, wraps;

    mb_chain *chain;
    /* Steps are made a block at a time, coordinate by coordinate, with vector code. */
    int block;
    double *steps, *normals; /* the latter only if the stack is too small for them */
    mb_lower_times_fn *times;
    mb_scale_columns_fn *scale;
    bool diagonal;
    double *factor; /* the sds if `diagonal`, else the covariance's Cholesky factor */
    double *spare;

    mb_scatter scatter;
    double *held, held_for; /* the last draw seen, and for how many iterations */
} mb_jump;

/* A jump sized from the box. It can take a covariance later if `full`. */
void mb_jump_create(mb_jump *jump, mb_chain *chain, bool full);

/* Gives every coordinate this sd. */
void mb_jump_set_sd(mb_jump *jump, double sd);

void mb_jump_resize(mb_jump *jump, double factor);

/* Takes the covariance of `scatter`; or returns false, unchanged, if that is singular. */
bool mb_jump_set_covariance(mb_jump *jump, const mb_scatter *scatter);

void mb_jump_refill(mb_jump *jump);

static inline const double *mb_jump_step(mb_jump *jump) {
    if (__builtin_expect(jump->next == jump->end, 0))
        mb_jump_refill(jump);
    const double *step = jump->next;
    jump->next += (jump->dim + 1) & ~1;
    return step;
}

/* to = from + size * (a draw of the jump). */
static inline void mb_jump_sized(mb_jump *jump, double size, const double *from, double *to) {
    mb_add_scaled(to, from, size, mb_jump_step(jump), jump->dim);
    if (__builtin_expect(jump->wraps, 0))
        mb_wrap_angles(jump->chain, to);
}

/* The same, with coordinate i of the draw multiplied by sds[i] too. */
static inline void mb_jump_stretched(mb_jump *jump, double size, const double *sds,
                                     const double *from, double *to) {
    const double *step = mb_jump_step(jump);
    for (int i = 0; i < jump->dim; i++)
        to[i] = from[i] + size * sds[i] * step[i];
    mb_wrap(jump->chain, to);
}

static inline void mb_jump_from(mb_jump *jump, const double *from, double *to) {
    mb_jump_sized(jump, 1, from, to);
}

/* From here on, mb_jump_observe gathers the draws in the jump's scatter. */
void mb_jump_start_adapting(mb_jump *jump);

/* Adds a point to that scatter. */
void mb_jump_gather(mb_jump *jump, double *x, double weight);

void mb_jump_hold(mb_jump *jump);

/* Call at the end of each iteration, with its outcome, which is returned. */
static inline mb_step mb_jump_observe(mb_jump *jump, mb_step outcome) {
    if (jump->adapting) {
        if (outcome != MB_REJECTED)
            mb_jump_hold(jump);
        jump->held_for++;
    }
    return outcome;
}

void mb_jump_end_warmup(mb_jump *jump);

#endif
