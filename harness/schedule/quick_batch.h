/* Evaluating and timing a batch of fast points, with idle threads where that pays. */
#ifndef MB_HARNESS_SCHEDULE_QUICK_BATCH_H
#define MB_HARNESS_SCHEDULE_QUICK_BATCH_H

#include "harness/schedule/stopwatch.h"
#include "harness/schedule/thread_pool.h"

/* Start with `pool` (NULL if none may help) and `own.experiment`. */
typedef struct mb_quick_batch {
    mb_thread_pool *pool;
    mb_evaluator own;
    mb_stopwatch watch;
    double resting_until; /* after a helper has held a batch up */
    double helped;        /* processor time of other threads, for the caller to take */
} mb_quick_batch;

void mb_quick_batch_evaluate(mb_quick_batch *quick, mb_evaluator *evaluator);

static inline void mb_quick_batch_evaluate_alone(mb_quick_batch *quick, mb_evaluator *evaluator) {
    MB_TIMED(&quick->watch, evaluator->batch.count, mb_evaluate(evaluator));
}

#endif
