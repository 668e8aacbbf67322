/* The yardstick: samplers and densities as one would write them in plain scalar C with libm. */
#ifndef MB_BENCH_SPEED_PLAIN_H
#define MB_BENCH_SPEED_PLAIN_H

#include "harness/plan.h"

enum { PLAIN_MOST_DIM = 16 };

typedef struct plain_problem {
    int dim;
    double (*log_density)(const void *data, const double *x);
    const void *data;
    const double *start;
    double scale;
} plain_problem;

/* The plain version of a planned target. It shares only the target's data. */
plain_problem plain_problem_of(const mb_experiment *experiment, double scale);

/* Runs a chain of at least `budget` evaluations, and returns how many it took. It gathers the
 * mean of x1 in *mean, so that no work can be optimised away. */
typedef double plain_sampler(const plain_problem *problem, double budget, double *mean);

plain_sampler plain_metropolis, plain_ram;

#endif
