#include "harness/schedule/thread_pool.h"

#include <math.h>
#include <sched.h>

#include "support/clock.h"
#include "support/patience.h"

/* To wake a thread takes tens of microseconds. So one that has just helped stays awake this long
 * for the next subbatch, and one that waits for its helpers does too. */
#define WATCHING_SECONDS 3e-4
enum { LOCK_TRIES = 200 };

/* The lock is held so briefly that to sleep for it would cost more. */
static void lock(mb_thread_pool *pool) {
    for (int i = 0; i < LOCK_TRIES; i++)
        if (pthread_mutex_trylock(&pool->lock) == 0)
            return;
    pthread_mutex_lock(&pool->lock);
}

static int slot_of(const mb_subbatch *subbatch, int i) {
    return subbatch->slots ? subbatch->slots[i] : i;
}

bool mb_make_room_for_grain(const mb_subbatch *subbatch, mb_evaluator *own) {
    return (subbatch->whole->wanted ? mb_evaluator_reserve_gradients
                                    : mb_evaluator_reserve)(own, subbatch->grain);
}

/* Evaluates the next grain. The pool's lock, if there is one, is held before and after. */
static void take_grain(mb_thread_pool *pool, mb_subbatch *subbatch, mb_evaluator *own) {
    const mb_batch *batch = &subbatch->whole->batch;
    int first = subbatch->taken;
    int count = subbatch->count - subbatch->taken < subbatch->grain
                    ? subbatch->count - subbatch->taken
                    : subbatch->grain;
    subbatch->taken += count;
    if (pool)
        pthread_mutex_unlock(&pool->lock);
    own->batch.count = count;
    for (size_t j = 0; j < (size_t)own->experiment->model.dim; j++)
        for (int i = 0; i < count; i++)
            own->batch.x[j * own->batch.stride + i] =
                batch->x[j * batch->stride + slot_of(subbatch, first + i)];
    for (int i = 0; i < count; i++)
        if (mb_wanted_gradient(subbatch->whole, slot_of(subbatch, first + i)))
            mb_want_gradient(own, i, subbatch->whole->gradients[slot_of(subbatch, first + i)]);
    double start = mb_wall_seconds();
    mb_evaluate(own);
    double seconds = mb_wall_seconds() - start;
    mb_forget_gradients(own);
    for (int i = 0; i < count; i++)
        batch->log_density[slot_of(subbatch, first + i)] = own->batch.log_density[i];
    if (pool)
        lock(pool);
    subbatch->seconds += seconds;
}

void mb_thread_pool_evaluate(mb_thread_pool *pool, mb_subbatch *subbatch, mb_evaluator *own) {
    if (pool) {
        lock(pool);
        subbatch->activity = mb_activity;
        subbatch->next = pool->subbatches;
        pool->subbatches = subbatch;
        pool->changes++;
        int wanted = (subbatch->count - 1) / subbatch->grain;
        for (int i = pool->watching; i < wanted && i < pool->idle; i++)
            pthread_cond_signal(&pool->changed);
    }
    while (subbatch->taken < subbatch->count)
        take_grain(pool, subbatch, own);
    if (!pool)
        return;
    pthread_mutex_unlock(&pool->lock);
    for (double end = mb_wall_seconds() + WATCHING_SECONDS;
         subbatch->helpers && mb_wall_seconds() < end;)
        sched_yield();
    lock(pool);
    while (subbatch->helpers) {
        struct timespec until = mb_next_look();
        if (pthread_cond_timedwait(&pool->helped, &pool->lock, &until) == 0)
            continue;
        pthread_mutex_unlock(&pool->lock);
        mb_keep_waiting(); /* it has to, but the helpers hear of a stop this way */
        pthread_mutex_lock(&pool->lock);
    }
    mb_subbatch **link = &pool->subbatches;
    while (*link != subbatch)
        link = &(*link)->next;
    *link = subbatch->next;
    pthread_mutex_unlock(&pool->lock);
}

static mb_subbatch *wanting_help(const mb_thread_pool *pool) {
    mb_subbatch *subbatch = pool->subbatches;
    while (subbatch && subbatch->taken == subbatch->count)
        subbatch = subbatch->next;
    return subbatch;
}

/* Returns whether there was anything that it could do. */
static bool help(mb_thread_pool *pool, mb_evaluator *own) {
    mb_subbatch *subbatch = wanting_help(pool);
    if (!subbatch)
        return false;
    if (own->experiment != subbatch->activity.experiment) {
        mb_evaluator_free(own);
        *own = (mb_evaluator){.experiment = subbatch->activity.experiment};
    }
    if (!mb_make_room_for_grain(subbatch, own))
        return false;
    double start = mb_cpu_seconds();
    mb_activity = subbatch->activity;
    subbatch->helpers++;
    while (subbatch->taken < subbatch->count)
        take_grain(pool, subbatch, own);
    subbatch->helped += mb_cpu_seconds() - start;
    subbatch->helpers--;
    mb_activity = (mb_thread_activity){0};
    pthread_cond_broadcast(&pool->helped);
    return true;
}

/* Returns whether the pool has changed. Its lock is held before and after. */
static bool watch(mb_thread_pool *pool) {
    unsigned changes = pool->changes;
    pool->watching++;
    pthread_mutex_unlock(&pool->lock);
    for (double end = mb_wall_seconds() + WATCHING_SECONDS;
         pool->changes == changes && mb_wall_seconds() < end;)
        sched_yield();
    lock(pool);
    pool->watching--;
    return pool->changes != changes;
}

void mb_thread_pool_stand_by(mb_thread_pool *pool, uint64_t *seen, double seconds) {
    double until = mb_read_clock(CLOCK_REALTIME) + seconds, end = mb_wall_seconds() + seconds;
    struct timespec deadline = {(time_t)until, (long)(1e9 * (until - floor(until)))};
    mb_evaluator own = {0};
    pthread_mutex_lock(&pool->lock);
    pool->idle++;
    while (*seen == pool->wakings && mb_wall_seconds() < end) {
        bool changed =
            help(pool, &own) && (wanting_help(pool) || *seen != pool->wakings || watch(pool));
        if (!changed && pthread_cond_timedwait(&pool->changed, &pool->lock, &deadline) != 0)
            break;
    }
    *seen = pool->wakings;
    pool->idle--;
    pthread_mutex_unlock(&pool->lock);
    mb_evaluator_free(&own);
}

void mb_thread_pool_wake(mb_thread_pool *pool) {
    pthread_mutex_lock(&pool->lock);
    pool->wakings++;
    pool->changes++;
    pthread_cond_broadcast(&pool->changed);
    pthread_mutex_unlock(&pool->lock);
}
