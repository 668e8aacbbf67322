/* A sampler. It never calls the density: it asks for points, and is told their log densities.
 *
 *     create, then (ask, tell) until the budget ends
 *
 * The harness may stop after any ask, so a kernel needs no out-of-budget path. Instances run on
 * several threads at once: keep all state in what `create` returns. */
#ifndef MODEBENCH_KERNEL_H
#define MODEBENCH_KERNEL_H

#include "random.h"
#include "unit.h"

/* What `tell` returns. The three in the middle end an iteration, and make chain->x a draw. */
typedef enum mb_step {
    MB_PENDING,  /* the iteration needs more points */
    MB_REJECTED, /* chain->x is as it was */
    MB_ACCEPTED, /* the proposal moved chain->x */
    MB_SWAPPED,  /* the proposal was rejected, but another move changed chain->x */
    MB_FAILED    /* this replicate cannot go on; host->fail says why */
} mb_step;

/* What `ask` may return in place of a number of points. */
enum {
    MB_ASK_FAILED = -1, /* as MB_FAILED */
    MB_ASK_EXACT_DRAW =
        -2, /* for MB_KERNEL_REFERENCE: put an exact draw in chain->x and evaluate it */
    MB_ASK_FINISHED = -3, /* the replicate ends here, and leaves the rest of its budget */
    MB_ASK_GRADIENTS = -4 /* from mb_ask_gradients */
};

/* How far the chain has come, whatever the form of its budget. */
typedef struct mb_budget_state {
    double used;         /* the share of the budget that is spent, from 0 to 1 */
    double warmup;       /* warm-up ends with the first iteration that takes `used` to this */
    int64_t spent;       /* evaluations so far */
    int64_t evaluations; /* the budget, if there is one in evaluations; else 0 */
    int64_t iterations;  /* the budget, if it is in iterations; else 0 */
} mb_budget_state;

/* Anything that asks and is told; see mb_kernel for the two calls. */
typedef struct mb_stepper {
    void *state;
    int (*ask)(void *state, const double **points);
    mb_step (*tell)(void *state, const double *log_densities);
} mb_stepper;

/* Draws with weights, for mb_chain.submit. */
typedef struct mb_draws {
    int count;
    const double *x;             /* point after point */
    const double *log_weights;   /* up to a constant that those of one answer share; may be -inf */
    const double *log_densities; /* as the kernel was told them; or NULL */
    int replace;                 /* nonzero if they take the place of all earlier ones */
} mb_draws;

/* All that a kernel sees. It lives as long as the kernel's state. */
typedef struct mb_chain {
    mb_host *host;
    mb_rng *rng;
    int dim;
    int warming_up; /* nonzero while the kernel may tune itself */

    /* The current point and its log density, which the kernel keeps up to date. In `create` they
     * are the start, whose density is positive. */
    double *x;
    double log_density;

    int64_t *counters; /* one for each of mb_kernel.counters, for the kernel to add to */
    double *estimates; /* one for each of mb_kernel.estimates, for it to set; NaN until then */

    const double *lower, *upper;      /* the support; may be infinite */
    const double *box_low, *box_high; /* a broad, finite region to search */

    /* An ensemble sets these in `create`. Then each iteration yields `walkers` draws. */
    int walkers;
    const double *walker_x; /* point after point */
    const double *walker_log_densities;

    /* May be set in `create`: it runs, and is charged, before the kernel's first ask, until its
     * `tell` returns something other than MB_PENDING. It yields no draws. */
    mb_stepper prelude;

    mb_budget_state (*budget)(const struct mb_chain *chain);

    /* Call this on the first position of every further rung or walker. It does nothing in a run.
     * In a test of invariance it replaces `x` with an exact draw from density^(1/temperature). */
    void (*place)(const struct mb_chain *chain, double temperature, double *x);

    /* Nonzero for each coordinate whose `upper` is the same point as its `lower`; NULL if there is
     * none. A kernel may wrap its proposals there. Unwrapped, they have zero density. */
    const int *periodic;

    /* The model's prior, in the chain's coordinates, at no charge; both NULL if it has none. It is
     * normalised, and part of every log density that the kernel is told. `x` may be out of bounds,
     * which log_prior does not see. */
    void (*draw_prior)(const struct mb_chain *chain, double *x);
    double (*log_prior)(const struct mb_chain *chain, const double *x);

    /* Hands in weighted draws, from `ask`, `tell` or `finish`; they need not outlast the call. The
     * replicate is then judged by these alone, and warm-up is the kernel's own affair. Each call is
     * an answer, with the estimate "log_z" as it then stands, and curves show the latest one. */
    void (*submit)(const struct mb_chain *chain, const mb_draws *draws);

    /* The evaluations that a point with its gradient is charged. If the target has no gradient,
     * `by_differences` is nonzero, and each costs dim + 1. */
    int gradient_cost, by_differences;
    /* The gradient of log_prior; NULL if that is. */
    void (*log_prior_gradient)(const struct mb_chain *chain, const double *x, double *gradient);
    /* Set by mb_ask_gradients. */
    int gradient_count;
    double *gradients;
} mb_chain;

/* What `ask` returns to have `count` points evaluated with the gradients of their log densities.
 * By `tell` those are in `gradients`, point after point. They are finite, and 0 where the log
 * density is -inf. A point whose gradient is not finite is told as -inf. */
static inline int mb_ask_gradients(mb_chain *chain, int count, double *gradients) {
    chain->gradient_count = count;
    chain->gradients = gradients;
    return count > 0 ? MB_ASK_GRADIENTS : count;
}

/* Makes `point` the chain's current point. */
static inline void mb_move_to(mb_chain *chain, const double *point, double log_density) {
    for (int i = 0; i < chain->dim; i++)
        chain->x[i] = point[i];
    chain->log_density = log_density;
}

enum {
    /* It has one current point, so it can be the step for a Gibbs block. */
    MB_KERNEL_SINGLE_CHAIN = 1,
    /* It is not Markov: it converges to the target, but a step need not leave it invariant. */
    MB_KERNEL_USES_HISTORY = 2,
    /* Its walkers are resampled and have no identity, so jumps between modes are undefined. */
    MB_KERNEL_PARTICLES = 4,
    /* It uses the target's exact sampler: a yardstick, not a competitor. */
    MB_KERNEL_REFERENCE = 8,
    /* All its instances must run on the thread that called mb_run. */
    MB_KERNEL_NOT_THREAD_SAFE = 16,
    /* It comes to MB_ASK_FINISHED by a rule of its own. So it can run with no budget, and a
     * replicate that the budget ends first is marked unfinished. */
    MB_KERNEL_STOPS_ITSELF = 32,
    /* Its estimates depend on its options: one that it does not set is left out, and not null. */
    MB_KERNEL_OPTIONAL_ESTIMATES = 64
};

typedef struct mb_kernel {
    mb_unit unit;
    unsigned flags;
    const char *const *counters;  /* names, ended by NULL; reported per iteration. Optional. */
    const char *const *estimates; /* likewise, as they are. "log_z" and "log_z_se" are scored. */

    /* Returns the state of one chain, or host->fail(...). Before a run it is also called once on
     * a chain that never steps, to check the options. */
    void *(*create)(mb_chain *chain);
    /* Sets *points to n points, one after another, and returns n. Each costs one evaluation; n may
     * be 0. */
    int (*ask)(void *state, const double **points);
    /* Takes their n log densities: finite, or -inf. */
    mb_step (*tell)(void *state, const double *log_densities);

    /* Optional. Called once, between iterations, when warm-up has ended. */
    void (*end_warmup)(void *state);
    /* Optional. Within Gibbs, called between iterations when another block has moved:
     * chain->log_density is up to date, but any other density that the kernel holds is stale. */
    void (*refresh)(void *state);
    /* Optional. Called last, even on a chain that failed: final warnings, and frees. */
    void (*finish)(void *state);
    /* Optional, for a kernel that does not pace itself by the budget. Called between iterations,
     * and must not change the chain: how near its answer is to one that is sound, and worth `ess`
     * independent draws. At 1 a run with that goal ends. Without it, the draws alone decide. */
    double (*readiness)(void *state, double ess);
    /* For built-in kernels alone: a form that steps many chains at once, to the same bits. */
    const struct mb_group_kernel *(*group)(void);
} mb_kernel;

/* Defines a file's descriptor: MB_KERNEL(name) = {.unit = MB_UNIT(mb_kernel, ...), ...}; */
#ifdef MB_BUILT_IN
#define MB_KERNEL(id) const mb_kernel mb_kernel_##id
#else
#define MB_KERNEL(id) MB_EXPORT const mb_kernel modebench_kernel
#endif

#endif
