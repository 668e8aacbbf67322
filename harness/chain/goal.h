/* A replicate that runs until its draws are worth enough. It is looked at now and then, which
 * changes nothing in its chain, so a larger goal takes the same chain further. */
#ifndef MB_HARNESS_CHAIN_GOAL_H
#define MB_HARNESS_CHAIN_GOAL_H

#include "harness/metrics/recorder.h"

typedef struct mb_goal {
    double ess;
    double next;  /* the evaluations at the next look; infinite if there is none */
    double share; /* of the way, at most 1 */
    bool reached;
    int slowest; /* the coordinate that fell short at the last look */
} mb_goal;

mb_goal mb_goal_create(mb_budget budget);

/* What weights must be worth, for their resample to be worth the goal. */
static inline double mb_goal_for_weights(const mb_goal *goal) {
    return 1.25 * goal->ess;
}

/* How far the kept draws of a Markov chain have come, by some coordinate that falls short. */
double mb_goal_share_of_chain(mb_goal *goal, const mb_recorder *recorder);

void mb_goal_note(mb_goal *goal, double share, double evaluations);

#endif
