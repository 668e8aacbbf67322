/* The course of sampling. It goes in rounds, each a share longer than all before. At the end of one
 * the answer is reviewed, the proposal is fitted again, and the walkers are given more or less to
 * do. */
#ifndef MB_KERNELS_AUTO_ROUNDS_H
#define MB_KERNELS_AUTO_ROUNDS_H

#include "kernels/auto/answer.h"
#include "kernels/auto/cover.h"
#include "kernels/auto/trace.h"
#include "kernels/auto/walkers.h"

/* The kernel's estimates. */
enum { MB_LOG_Z, MB_COMPONENTS, MB_EFFICIENCY, MB_LOG_Z_SE };

enum { MB_MILESTONES = 64 };

typedef struct mb_rounds {
    mb_chain *chain;
    mb_learner learner;
    mb_cover cover;
    mb_answer answer;
    mb_walkers walkers;
    mb_trace trace;

    int count; /* since the answer began anew */
    double spent,
        end;       /* evaluations of drawing and walking since then; and where this round ends */
    double growth; /* the next round's length, over all those */
    double efficiency, best_efficiency; /* of the last round, and of any */
    bool walking;                       /* the walkers have been placed */
    bool poor;                          /* the proposal needs their help */
    bool answered;
    int64_t last_news;                /* the evaluations at which the answer last began anew */
    double milestones[MB_MILESTONES]; /* log Z, as the evaluations doubled; or NaN */
} mb_rounds;

/* Leaves room for a component on each of so many peaks. The transition is the walkers'. */
mb_rounds *mb_rounds_create(mb_chain *chain, int peaks, const mb_transition *transition);

/* Call if the chain has gained angles, before anything else. */
void mb_rounds_take_angles(mb_rounds *r);

/* The share of the evaluations of sampling that the walkers are to get. */
double mb_rounds_walking_share(const mb_rounds *r);

/* After an ask of the learner's; and of the walkers', which returns whether their move is over. */
void mb_rounds_tell_draws(mb_rounds *r, const double *log_densities);
bool mb_rounds_tell_walkers(mb_rounds *r, const double *log_densities, double cost);

/* Call after the search has had a turn. */
void mb_rounds_take_news(mb_rounds *r);

/* What the answer is worth. */
typedef struct mb_worth {
    double size;  /* effective */
    double tail;  /* as mb_answer_tail; 0 if the draws are the walkers' */
    double drift; /* of log Z, over the last three quarters of the run or more */
} mb_worth;

/* As it stands, with no drift. */
mb_worth mb_rounds_worth(mb_rounds *r);

/* Ends the last round, however short. */
mb_worth mb_rounds_finish(mb_rounds *r);

#endif
