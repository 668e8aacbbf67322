/* The innermost loop: tell each lane its densities, and fill the batch with what it asks next.
 *
 * It is written once, here. inlined.c compiles it again for each built-in kernel, with that
 * kernel's ask and tell inside it; a plug-in runs the same steps through pointers. */
#ifndef MB_HARNESS_ROUND_H
#define MB_HARNESS_ROUND_H

#include "harness/activity.h"
#include "harness/evaluate.h"
#include "harness/lane.h"

typedef struct mb_round {
    mb_workload workload;
    mb_lane *asking[MB_MOST_LANES];  /* those with points in the batch, in its order */
    mb_lane *waiting[MB_MOST_LANES]; /* for an exact step */
    mb_lane *ended[MB_MOST_LANES];
    int asking_count, waiting_count, ended_count;
} mb_round;

typedef void mb_advance_fn(mb_round *round);

/* The fastest loop for an entry. */
mb_advance_fn *mb_advance_for(const mb_entry *entry);

/* Deals with an ask that is not for points, or for more than the batch holds from `slot` on.
 * Returns whether there are points to put in it. */
bool mb_round_prepare(mb_round *round, mb_lane *lane, int slot, int count);

/* Asks a lane that has no points in the batch, and adds them to those that are there. */
void mb_round_admit(mb_round *round, mb_lane *lane);

/* `ask` and `tell` are those of the kernel's stage; or NULL, for each lane's own. */
static inline __attribute__((always_inline)) void
mb_advance(mb_round *round, int dim, int (*ask)(void *, const double **),
           mb_step (*tell)(void *, const double *)) {
    mb_batch *batch = &round->workload.batch;
    mb_lane **kept = round->asking;
    int slot = 0;
    for (mb_lane **next = kept, **end = next + round->asking_count; next < end; next++) {
        mb_lane *lane = *next;
        const double *values = batch->log_density + lane->first, *points;
        mb_activity.replicate = lane->replicate;
        mb_lane_told(lane, tell && __builtin_expect(lane->stage == MB_STAGE_KERNEL, 1)
                               ? tell(lane->stepper.state, values)
                               : lane->stepper.tell(lane->stepper.state, values));
        int count;
        if (ask && __builtin_expect(lane->stage == MB_STAGE_KERNEL, 1)) {
            count = ask(lane->stepper.state, &points);
        } else {
            const double *theirs; /* so that `points` can stay in a register */
            count = lane->stepper.ask(lane->stepper.state, &theirs);
            points = theirs;
        }
        count = mb_lane_asked(lane, count, &points);
        if (__builtin_expect(count <= 0 || (size_t)slot + count > batch->stride, 0) &&
            !mb_round_prepare(round, lane, slot, count))
            continue;
        lane->first = slot;
        *kept++ = lane;
        do {
            mb_batch_put(batch, slot++, points, dim);
            points += dim;
        } while (--count);
    }
    round->asking_count = (int)(kept - round->asking);
    batch->count = slot;
    mb_activity.replicate = -1;
}

#endif
