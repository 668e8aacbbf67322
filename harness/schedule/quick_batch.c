#include "harness/schedule/quick_batch.h"

#include "numerics/linear.h"
#include "support/clock.h"

/* A grain must take longer than handing it over, even to a thread that is awake. */
#define GRAIN_SECONDS 8e-6

/* On a busy machine a helper may lose its processor in the middle of a grain. Sharing then rests
 * for so many times the delay, which bounds what it can cost. */
#define LONG_DELAY 1e-3
enum { RESTING_FACTOR = 10 };

/* Returns false, with nothing done, if that would not pay. */
static bool share(mb_quick_batch *quick, mb_evaluator *evaluator) {
    int count = evaluator->batch.count;
    double seconds = mb_stopwatch_forecast(&quick->watch, count);
    if (seconds < 2 * GRAIN_SECONDS)
        return false;
    mb_subbatch subbatch = {
        evaluator, .count = count,
        .grain = mb_round_up(1 + (int)(count * GRAIN_SECONDS / seconds), mb_simd_lanes())};
    double start = mb_wall_seconds();
    if (subbatch.grain >= count || start < quick->resting_until ||
        !mb_make_room_for_grain(&subbatch, &quick->own))
        return false;
    mb_thread_pool_evaluate(quick->pool, &subbatch, &quick->own);
    quick->helped += subbatch.helped;
    if (mb_stopwatch_is_due(&quick->watch))
        mb_stopwatch_add(&quick->watch, subbatch.seconds, count);
    double now = mb_wall_seconds(), delay = now - start - seconds;
    if (delay > LONG_DELAY)
        quick->resting_until = now + RESTING_FACTOR * delay;
    return true;
}

void mb_quick_batch_evaluate(mb_quick_batch *quick, mb_evaluator *evaluator) {
    if (!quick->pool || !mb_thread_pool_idle(quick->pool) || !share(quick, evaluator))
        mb_quick_batch_evaluate_alone(quick, evaluator);
}
