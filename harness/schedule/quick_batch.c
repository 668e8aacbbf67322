#include "harness/schedule/quick_batch.h"

#include "numerics/linear.h"
#include "support/clock.h"

/* A grain must take longer than handing it over, even to a thread that is awake. */
#define GRAIN_SECONDS 8e-6

/* On a busy machine a helper may lose its processor in the middle of a grain. Sharing then rests
 * for so many times the delay, which bounds what it can cost. */
#define LONG_DELAY 1e-3
enum { RESTING_FACTOR = 10 };

void mb_quick_batch_evaluate(mb_quick_batch *quick, mb_evaluator *evaluator, double seconds) {
    int count = evaluator->batch.count;
    if (!quick->pool || seconds < 2 * GRAIN_SECONDS || !mb_thread_pool_idle(quick->pool)) {
        mb_evaluate(evaluator);
        return;
    }
    mb_subbatch subbatch = {
        evaluator, .count = count,
        .grain = mb_round_up(1 + (int)(count * GRAIN_SECONDS / seconds), mb_simd_lanes())};
    double start = mb_wall_seconds();
    if (subbatch.grain >= count || start < quick->resting_until ||
        !mb_make_room_for_grain(&subbatch, &quick->own)) {
        mb_evaluate(evaluator);
        return;
    }
    mb_thread_pool_evaluate(quick->pool, &subbatch, &quick->own);
    quick->helped += subbatch.helped;
    double now = mb_wall_seconds(), delay = now - start - seconds;
    if (delay > LONG_DELAY)
        quick->resting_until = now + RESTING_FACTOR * delay;
}
