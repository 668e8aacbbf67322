/* The weighted draws that stand as the answer, and their estimate of Z.
 *
 * A draw is weighed against the proposal that it came from, and never against one that was fitted
 * to it, so adaptation biases nothing. Rounds count by their efficiency, which is taken not to
 * fall: so no round counts for less because it met a heavy weight. */
#ifndef MB_KERNELS_AUTO_ANSWER_H
#define MB_KERNELS_AUTO_ANSWER_H

#include "kernels/auto/learner.h"

/* Of draws whose weights were each multiplied by their round's credit. */
typedef struct mb_evidence {
    mb_weights weights;
    double credits, credit_squares;
    double evaluations;
} mb_evidence;

typedef struct mb_answer {
    mb_chain *chain;
    mb_evidence earlier; /* of the rounds that have ended */
    double credit;       /* of the latest */
    int rounds;          /* that it rests on, with the latest */
    bool withheld;       /* another answer stands in its place */
    bool replaces;       /* the next draws begin it anew */
} mb_answer;

static inline mb_answer mb_answer_create(mb_chain *chain) {
    return (mb_answer){chain, .credit = 1e-3, .rounds = 1, .replaces = true};
}

/* With the round that is under way. */
mb_evidence mb_answer_evidence(const mb_answer *a, const mb_pool *pool);

static inline double mb_evidence_log_z(const mb_evidence *e) {
    return e->weights.top + log(e->weights.sum / e->credits);
}

/* The standard error of that. */
double mb_evidence_error(const mb_evidence *e);

/* Submits the draws of the learner's last ask. */
void mb_answer_add(mb_answer *a, const mb_learner *l, const double *log_densities);

/* Ends the latest round, and leaves out early ones that did harm. Returns how many rounds are still
 * worth fitting to. */
int mb_answer_close_round(mb_answer *a, mb_pool *pool);

/* Submits it whole, from the pool's latest rounds. */
void mb_answer_restate(mb_answer *a, mb_pool *pool);

/* The shape of the generalised Pareto distribution that fits the largest weights (Vehtari et al.
 * 2024); above 0.7, more draws keep bringing heavier ones. It is 0 if they are too few. */
double mb_answer_tail(const mb_answer *a, mb_pool *pool);

#endif
