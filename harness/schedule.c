#include "harness/schedule.h"

#include <math.h>
#include <omp.h>
#include <pthread.h>

#include "harness/queue.h"
#include "support/clock.h"
#include "support/locale.h"

#define PROGRESS_INTERVAL 0.05

typedef struct scheduler {
    mb_ledger *ledger;
    const mb_run_options *options;
    double last_progress; /* the calling thread's own */

    pthread_mutex_t lock; /* over the ledger and all below */
    pthread_cond_t changed;
    mb_queue queue;
    int busy;
    double done;
    bool stopped;
} scheduler;

typedef struct worker {
    scheduler *scheduler;
    bool calling; /* whether it is the thread that called mb_schedule */
} worker;

/* Call with the lock held. The callback may take its time, so it runs without. */
static void show_progress(scheduler *s) {
    double now = mb_wall_seconds(), done = fmin(1, s->done / s->queue.work);
    if (!s->options->progress || s->stopped || now - s->last_progress < PROGRESS_INTERVAL)
        return;
    s->last_progress = now;
    pthread_mutex_unlock(&s->lock);
    bool stop = s->options->progress(s->options->context, done) != 0;
    pthread_mutex_lock(&s->lock);
    s->stopped |= stop;
    if (stop)
        pthread_cond_broadcast(&s->changed);
}

/* A caller that wants the run stopped, as after an exception in its own density, may have caused
 * a failure. That is no result, so the caller is asked first. */
static void finished(void *context, const mb_entry *entry, int replicate, cJSON *record) {
    const worker *w = context;
    scheduler *s = w->scheduler;
    bool failed = mb_json_get(record, "error");
    pthread_mutex_lock(&s->lock);
    if (failed && w->calling) {
        s->last_progress = 0;
        show_progress(s);
    }
    if (failed && s->stopped)
        cJSON_Delete(record);
    else
        mb_ledger_put(s->ledger, entry, replicate, record);
    pthread_mutex_unlock(&s->lock);
}

static bool tick(void *context, const mb_entry *entry, double work) {
    const worker *w = context;
    scheduler *s = w->scheduler;
    pthread_mutex_lock(&s->lock);
    s->done += work * mb_replicate_cost(entry);
    if (w->calling)
        show_progress(s);
    bool go_on = !s->stopped;
    pthread_mutex_unlock(&s->lock);
    return go_on;
}

static void wait_briefly(scheduler *s) {
    double until = mb_read_clock(CLOCK_REALTIME) + PROGRESS_INTERVAL;
    struct timespec deadline = {(time_t)until, (long)(1e9 * (until - floor(until)))};
    pthread_cond_timedwait(&s->changed, &s->lock, &deadline);
}

/* The calling thread stays until the end, since it alone shows progress. */
static void work(scheduler *s, bool calling) {
    worker w = {s, calling};
    mb_observer observer = {&w, finished, tick};
    pthread_mutex_lock(&s->lock);
    while (!s->stopped) {
        mb_task task;
        mb_queue_state state = mb_queue_take(&s->queue, calling, &task);
        if (state == MB_QUEUE_READY) {
            s->busy++;
            pthread_mutex_unlock(&s->lock);
            mb_run_task(&task, &observer);
            pthread_mutex_lock(&s->lock);
            s->busy--;
            pthread_cond_broadcast(&s->changed);
        } else if (calling ? s->busy == 0 : state == MB_QUEUE_EMPTY) {
            s->stopped = calling;
            pthread_cond_broadcast(&s->changed);
            break;
        } else {
            wait_briefly(s);
            if (calling)
                show_progress(s);
        }
    }
    pthread_mutex_unlock(&s->lock);
}

int mb_thread_count(const mb_run_options *options) {
    return options->threads > 0 ? options->threads : omp_get_max_threads();
}

bool mb_schedule(mb_ledger *ledger, const mb_run_options *options, mb_error *error) {
    scheduler s = {.ledger = ledger,
                   .options = options,
                   .lock = PTHREAD_MUTEX_INITIALIZER,
                   .changed = PTHREAD_COND_INITIALIZER};
    int threads = mb_thread_count(options);
    if (!mb_queue_create(&s.queue, ledger, threads, error))
        return false;
    if (threads > s.queue.count)
        threads = s.queue.count + !s.queue.count;
#pragma omp parallel num_threads(threads)
    {
        locale_t before = mb_use_plain_locale();
        work(&s, omp_get_thread_num() == 0);
        uselocale(before);
    }
    /* Idle threads would hang a child that the caller forks. */
    omp_pause_resource_all(omp_pause_soft);
    mb_queue_free(&s.queue);
    return true;
}
