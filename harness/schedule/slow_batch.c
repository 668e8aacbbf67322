#include "harness/schedule/slow_batch.h"

#include "numerics/scalar.h"
#include "support/limits.h"

#define PART_SECONDS 0.05
#define GRAIN_SECONDS 0.005 /* of a call of a worker, against which its fixed cost is slight */

/* A vectorised call may have a large fixed cost, so it is never cut below this. */
enum { FEWEST_VECTORISED = 256, MOST_AT_ONCE = 2048 };

typedef struct part {
    int count, slots[MOST_AT_ONCE];
    int64_t numbers[MOST_AT_ONCE]; /* of each evaluation within its replicate */
    mb_replay_log *logs[MOST_AT_ONCE];
} part;

/* Takes values from the replay logs, and lists the points that they lack. */
static void gather(mb_slow_batch *slow, const mb_evaluator *evaluator,
                   mb_replicate *const *replicates, int count, int most, part *p) {
    const mb_batch *batch = &evaluator->batch;
    double x[MB_MAX_DIM];
    p->count = 0;
    for (int i = 0; i < count; i++) {
        mb_replicate *replicate = replicates[i];
        /* A last look at the start is no step of the chain, which may be taken further. */
        mb_replay_log *log =
            replicate->stage == MB_STAGE_REPEAT ? &slow->no_log : mb_log_of(slow, replicate);
        int end = i + 1 < count ? replicates[i + 1]->first : batch->count;
        for (; slow->next < end && p->count < most; slow->next++) {
            int64_t number = replicate->meter.spent - (end - slow->next);
            if (log->replay) {
                mb_batch_get(batch, slow->next, x, replicate->chain.dim);
                if (mb_replay_log_next(log, number, x, replicate->chain.dim,
                                       &batch->log_density[slow->next],
                                       mb_wanted_gradient(evaluator, slow->next)))
                    continue;
            }
            p->slots[p->count] = slow->next;
            p->numbers[p->count] = number;
            p->logs[p->count++] = log;
        }
    }
}

/* A gradient takes more room in a log, so it must be slower to be worth it. */
static bool is_worth_logging(const mb_evaluator *evaluator, const part *p, double seconds) {
    double points = p->count;
    for (int i = 0; evaluator->wanted && i < p->count; i++)
        points += evaluator->gradients[p->slots[i]] ? evaluator->experiment->model.dim / 8.0 : 0;
    return seconds >= MB_SLOW_POINT * points;
}

static void add_to_logs(const mb_evaluator *evaluator, const part *p) {
    const mb_batch *batch = &evaluator->batch;
    int dim = evaluator->experiment->model.dim;
    double x[MB_MAX_DIM];
    for (int i = 0; i < p->count; i++) {
        mb_batch_get(batch, p->slots[i], x, dim);
        double value = batch->log_density[p->slots[i]];
        if (value != INFINITY) /* which is also how a caller's density gives up */
            mb_replay_log_add(p->logs[i], p->numbers[i], x, dim, value,
                              mb_wanted_gradient(evaluator, p->slots[i]));
    }
}

int mb_slow_batch_step(mb_slow_batch *slow, mb_evaluator *evaluator,
                       mb_replicate *const *replicates, int count) {
    const mb_batch *batch = &evaluator->batch;
    bool vectorised = evaluator->experiment->target->flags & MB_TARGET_VECTORISED;
    int first = slow->next,
        threads =
            1 + (slow->pool && slow->cost >= MB_SLOW_POINT ? mb_thread_pool_idle(slow->pool) : 0);
    part p;
    gather(
        slow, evaluator, replicates, count,
        (int)mb_min(threads * mb_max(slow->part, vectorised ? FEWEST_VECTORISED : 1), MOST_AT_ONCE),
        &p);
    /* A replayed value was slow once, and the next real one will be. */
    if (slow->next - first > p.count)
        slow->cost = mb_max(slow->cost, MB_SLOW_POINT);
    if (!p.count)
        return slow->next - first;

    int share = (p.count + threads - 1) / threads;
    int grain = vectorised || threads == 1 ? share
                : evaluator->experiment->parts.workers
                    ? (int)mb_clamp(GRAIN_SECONDS / slow->cost, 1, share)
                    : 1;
    mb_subbatch subbatch = {evaluator, p.slots, p.count, grain};
    if (!mb_make_room_for_grain(&subbatch, &slow->own)) {
        mb_evaluate(evaluator);
        slow->next = batch->count;
        return slow->next - first;
    }
    mb_thread_pool_evaluate(threads > 1 && p.count > 1 ? slow->pool : NULL, &subbatch, &slow->own);
    slow->helped += subbatch.helped;
    slow->in_density += subbatch.seconds;
    slow->cost = mb_max(subbatch.seconds / p.count, 0.8 * slow->cost);
    slow->part = (int)mb_min(PART_SECONDS / slow->cost, 2.0 * share + slow->part);
    if (slow->part > MOST_AT_ONCE)
        slow->part = MOST_AT_ONCE;
    if (is_worth_logging(evaluator, &p, subbatch.seconds) ||
        (slow->fast_room && mb_needs_log(slow, *p.logs))) {
        add_to_logs(evaluator, &p);
        slow->unsaved += subbatch.seconds;
    }
    return slow->next - first;
}
