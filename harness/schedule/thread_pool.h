/* Threads that have no task of their own help to evaluate the points of others. */
#ifndef MB_HARNESS_SCHEDULE_THREAD_POOL_H
#define MB_HARNESS_SCHEDULE_THREAD_POOL_H

#include <pthread.h>
#include <stdatomic.h>

#include "harness/experiment/activity.h"
#include "harness/experiment/evaluate.h"

/* Some points of a batch, to be evaluated. */
typedef struct mb_subbatch {
    const mb_evaluator *whole;
    const int *slots; /* or NULL, for the first `count` */
    int count, grain; /* a thread takes `grain` at a time */
    double seconds;   /* of wall time in the target, over all threads */
    double helped;    /* processor time of the other threads */

    mb_thread_activity activity;
    int taken;
    atomic_int helpers;
    struct mb_subbatch *next;
} mb_subbatch;

typedef struct mb_thread_pool {
    pthread_mutex_t lock;
    pthread_cond_t changed, helped;
    mb_subbatch *subbatches;
    atomic_int idle;
    int watching;        /* of the idle threads, those that are awake and wait for a change */
    atomic_uint changes; /* which they look at with no lock */
    uint64_t wakings;
} mb_thread_pool;

#define MB_THREAD_POOL_INITIALIZER                                                                 \
    { PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, PTHREAD_COND_INITIALIZER }

/* How many threads could help just now. */
static inline int mb_thread_pool_idle(mb_thread_pool *pool) {
    return atomic_load_explicit(&pool->idle, memory_order_relaxed);
}

/* Gives `own` room for a grain. */
bool mb_make_room_for_grain(const mb_subbatch *subbatch, mb_evaluator *own);

/* Does the subbatch, with help unless `pool` is NULL. `own` must have that room. */
void mb_thread_pool_evaluate(mb_thread_pool *pool, mb_subbatch *subbatch, mb_evaluator *own);

/* Helps, or sleeps, for about `seconds`; or until a waking that `*seen` does not count yet. */
void mb_thread_pool_stand_by(mb_thread_pool *pool, uint64_t *seen, double seconds);
void mb_thread_pool_wake(mb_thread_pool *pool);

#endif
