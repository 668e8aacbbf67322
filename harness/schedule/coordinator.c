#include "harness/schedule/coordinator.h"

#include <math.h>
#include <unistd.h>

#include "harness/store/replay_log.h"
#include "harness/store/shortfall.h"

static mb_queue_state take(void *context, bool calling_thread, mb_task *task) {
    mb_coordinator *coordinator = context;
    pthread_mutex_lock(&coordinator->lock);
    mb_queue_state state = coordinator->stopped
                               ? MB_QUEUE_EMPTY
                               : mb_queue_take(&coordinator->queue, calling_thread, task);
    if (state == MB_QUEUE_READY)
        coordinator->running += task->count;
    else if (coordinator->running && !coordinator->stopped)
        state = MB_QUEUE_WAIT;
    pthread_mutex_unlock(&coordinator->lock);
    return state;
}

/* Call with the lock held. */
static void give_up(mb_coordinator *coordinator, const mb_error *error) {
    if (!coordinator->error.status)
        coordinator->error = *error;
    coordinator->stopped = true;
}

/* A replicate's replay log goes only once its record is on the disk. */
static bool store(const mb_coordinator *coordinator, const mb_record_row *row, int replicate,
                  const mb_json *record, bool keep_log, mb_error *error) {
    mb_json *entry = mb_record_line(row, record);
    mb_path log = mb_replay_log_path(coordinator->folder, row->id, replicate);
    bool logged = mb_file_exists(log.text),
         ok = mb_journal_add(coordinator->journal, entry, error) &&
              mb_journal_sync(coordinator->journal, logged, error);
    mb_json_free(entry);
    if (ok && logged && keep_log)
        mb_keep_replay_log(coordinator->folder, row->id, replicate);
    else if (ok && logged)
        unlink(log.text);
    return ok;
}

/* Call with the lock held, for the last record. No other thread then touches the records. */
static void plan_again(mb_coordinator *coordinator) {
    mb_queue *queue = &coordinator->queue;
    mb_error error;
    pthread_mutex_unlock(&coordinator->lock);
    mb_make_up_shortfalls(queue->table, queue->plan);
    pthread_mutex_lock(&coordinator->lock);
    double earlier = queue->work;
    mb_queue_free(queue);
    if (!mb_queue_create(queue, queue->plan, queue->table, coordinator->workers, &error))
        give_up(coordinator, &error);
    queue->work += earlier;
}

static void finished(void *context, const mb_entry *entry, int replicate, mb_json *record) {
    mb_coordinator *coordinator = context;
    mb_record_row *row = &coordinator->queue.table->rows[entry->index];
    mb_error error;
    pthread_mutex_lock(&coordinator->lock);
    /* A model that has failed ends the run, and leaves no record, so that it can be resumed. */
    bool fits = mb_json_get(record, "fault")
                    ? mb_bad_input(&error, "experiment '%s': %s", entry->experiment->name,
                                   mb_json_text(record, "fault"))
                    : mb_record_fits(row, record, &error);
    if (!fits)
        give_up(coordinator, &error);
    pthread_mutex_unlock(&coordinator->lock);
    if (!fits) {
        mb_json_free(record);
        return;
    }
    /* One that found no memory is to be tried again. */
    bool ok = !coordinator->journal ||
              strcmp(mb_json_text(record, "error"), "out of memory") == 0 ||
              store(coordinator, row, replicate, record, mb_is_extendable(entry), &error);
    pthread_mutex_lock(&coordinator->lock);
    if (!ok)
        give_up(coordinator, &error);
    mb_record_row_put(row, replicate, record);
    if (entry->leads && row->count == row->replicates)
        mb_queue_reconsider(&coordinator->queue);
    if (coordinator->running == 1 && coordinator->queue.taken == coordinator->queue.count)
        plan_again(coordinator);
    coordinator->running--;
    pthread_mutex_unlock(&coordinator->lock);
}

static double advance(void *context, double work) {
    mb_coordinator *coordinator = context;
    mb_error error;
    bool ok = !coordinator->journal || mb_journal_sync(coordinator->journal, false, &error);
    pthread_mutex_lock(&coordinator->lock);
    if (!ok)
        give_up(coordinator, &error);
    coordinator->done += work;
    double done = coordinator->stopped ? -1 : fmin(1, coordinator->done / coordinator->queue.work);
    pthread_mutex_unlock(&coordinator->lock);
    return done;
}

static void stop(void *context) {
    mb_coordinator *coordinator = context;
    pthread_mutex_lock(&coordinator->lock);
    coordinator->stopped = true;
    pthread_mutex_unlock(&coordinator->lock);
}

bool mb_coordinator_create(mb_coordinator *coordinator, const mb_plan *plan, mb_record_table *table,
                           int workers, mb_error *error) {
    *coordinator = (mb_coordinator){.lock = PTHREAD_MUTEX_INITIALIZER, .workers = workers};
    mb_make_up_shortfalls(table, plan);
    return mb_queue_create(&coordinator->queue, plan, table, workers, error);
}

void mb_coordinator_free(mb_coordinator *coordinator) {
    mb_queue_free(&coordinator->queue);
}

mb_task_source mb_coordinator_source(mb_coordinator *coordinator) {
    return (mb_task_source){coordinator, take, finished, advance, stop};
}
