/* Where the workers of a run, in this process or another, get tasks and hand in records. */
#ifndef MB_HARNESS_SCHEDULE_COORDINATOR_H
#define MB_HARNESS_SCHEDULE_COORDINATOR_H

#include "harness/schedule/queue.h"
#include "support/journal.h"

/* Any thread may call these. */
typedef struct mb_task_source {
    void *context;
    /* MB_QUEUE_EMPTY means that the run is over: stopped, or with every record in. */
    mb_queue_state (*take)(void *context, bool calling_thread, mb_task *task);
    /* Takes over a record. */
    void (*finished)(void *context, const mb_entry *entry, int replicate, mb_json *record);
    /* Adds work, in the unit of mb_estimated_work. Returns the share of the run that is done, or a
     * negative number once it is stopped. */
    double (*advance)(void *context, double work);
    void (*stop)(void *context);
} mb_task_source;

typedef struct mb_coordinator {
    mb_journal *journal; /* or NULL */
    const char *folder;

    pthread_mutex_t lock; /* over the record table and all below */
    mb_queue queue;
    int workers;
    int running; /* replicates */
    double done;
    bool stopped;
    mb_error error; /* why, if it stopped itself */
} mb_coordinator;

/* Serves the replicates that the record table lacks. Free it even on failure. */
bool mb_coordinator_create(mb_coordinator *coordinator, const mb_plan *plan, mb_record_table *table,
                           int workers, mb_error *error);
void mb_coordinator_free(mb_coordinator *coordinator);

mb_task_source mb_coordinator_source(mb_coordinator *coordinator);

/* Whether every task was done. Call when no worker is left. */
static inline bool mb_coordinator_is_done(const mb_coordinator *coordinator) {
    return !coordinator->running && coordinator->queue.taken == coordinator->queue.count;
}

#endif
