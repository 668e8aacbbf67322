/* Running a task: some replicates of one entry, in step, so that their points share batches. */
#ifndef MB_HARNESS_SCHEDULE_TASK_H
#define MB_HARNESS_SCHEDULE_TASK_H

#include "harness/chain/lockstep.h"
#include "harness/schedule/thread_pool.h"

typedef struct mb_task {
    const mb_entry *entry;
    mb_budget budget;
    int count, replicates[MB_MOST_IN_LOCKSTEP];
} mb_task;

typedef struct mb_task_observer {
    void *context;
    mb_thread_pool *pool;
    const char *folder; /* for replay logs; or NULL */
    /* Takes over the record of a replicate, as soon as it ends. */
    void (*finished)(void *context, const mb_task *task, int replicate, mb_json *record);
    /* Called every few milliseconds with the replicates' worth of work done since the last call.
     * Returning false abandons the replicates that are still running. */
    bool (*tick)(void *context, const mb_entry *entry, double work);
} mb_task_observer;

void mb_run_task(const mb_task *task, const mb_task_observer *observer);

#endif
