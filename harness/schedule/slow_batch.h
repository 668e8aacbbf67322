/* Evaluating a batch whose points may each take long. It goes a part at a time, so that the run can
 * stop in between; shares each part with idle threads; and logs, or replays, the values. */
#ifndef MB_HARNESS_SCHEDULE_SLOW_BATCH_H
#define MB_HARNESS_SCHEDULE_SLOW_BATCH_H

#include "harness/chain/lockstep.h"
#include "harness/schedule/thread_pool.h"
#include "harness/store/replay_log.h"

/* A density is slow from this many seconds a point. */
#define MB_SLOW_POINT 20e-6

/* Start with `pool` (NULL if none may help), `replicates` and `own.experiment`. */
typedef struct mb_slow_batch {
    mb_thread_pool *pool;
    const mb_replicate *replicates;          /* all of the task */
    mb_replay_log logs[MB_MOST_IN_LOCKSTEP]; /* one for each */
    mb_replay_log no_log;
    mb_evaluator own;
    int next;          /* the first slot of the batch that has no value yet */
    int part;          /* the most points to take at once */
    double cost;       /* of a point, lately, in seconds */
    double unsaved;    /* the seconds that the replay logs' unsaved values took */
    int64_t fast_room; /* in each log, for values that are logged though they were not slow */
    double helped;     /* processor time of other threads, for the caller to take */
    double in_density; /* seconds, likewise */
} mb_slow_batch;

static inline mb_replay_log *mb_log_of(mb_slow_batch *slow, const mb_replicate *replicate) {
    return &slow->logs[replicate - slow->replicates];
}

/* Whether a replicate's values must pass through here, even if they are fast. */
static inline bool mb_needs_log(const mb_slow_batch *slow, const mb_replay_log *log) {
    return log->replay || log->length + (int64_t)log->count < slow->fast_room;
}

/* Evaluates the next part of a batch that these replicates fill, in order. Returns its size. */
int mb_slow_batch_step(mb_slow_batch *slow, mb_evaluator *evaluator,
                       mb_replicate *const *replicates, int count);

#endif
