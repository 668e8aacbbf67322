#include "harness/chain/goal.h"

#include <stdlib.h>

#include "numerics/diagnostics.h"

/* A chain stops at a look that flatters it, and all are then cut to the length of the shortest. */
#define CHAIN_MARGIN 1.5

mb_goal mb_goal_create(mb_budget budget) {
    return (mb_goal){budget.ess, budget.ess > 0 ? mb_max(budget.least, 100) : INFINITY};
}

static double size_along(const mb_chain *chain, int j, const double *rows, mb_series series) {
    double period = chain->periodic && chain->periodic[j] ? chain->upper[j] - chain->lower[j] : 0;
    for (size_t i = 0; i < series.length; i++)
        series.values[i] = mb_shortest(rows[i * (chain->dim + 1) + 1 + j] - rows[1 + j], period);
    mb_diagnosis d = mb_diagnose(series);
    return fmax(0, fmin(d.ess_bulk, mb_square(d.sd / d.mcse_mean)));
}

double mb_goal_share_of_chain(mb_goal *goal, const mb_recorder *recorder) {
    int count = recorder->experiment->draws, dim = recorder->chain->dim;
    double *rows = mb_recorder_draws(recorder, &count),
           *values = calloc((size_t)count + 1, sizeof *values), share = rows && values ? 1 : 0;
    for (int tried = 0; rows && values && tried < dim && share >= 1; tried++) {
        share = size_along(recorder->chain, goal->slowest, rows,
                           (mb_series){values, 1, (size_t)count}) /
                (CHAIN_MARGIN * goal->ess);
        goal->slowest = (goal->slowest + (share >= 1)) % dim;
    }
    free(rows);
    free(values);
    return share;
}

void mb_goal_note(mb_goal *goal, double share, double evaluations) {
    goal->share = mb_clamp(share, goal->share, 1);
    goal->reached = share >= 1;
    goal->next = goal->reached ? INFINITY : evaluations * (share > 0.5 ? 1.04 : 1.1);
}
