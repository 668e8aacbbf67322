#include "harness/schedule/threads.h"

#include <signal.h>
#include <stdlib.h>

#include "support/clock.h"
#include "support/locale.h"
#include "support/patience.h"
#include "support/processors.h"
#include "support/team.h"

#define PROGRESS_INTERVAL 0.05

typedef struct worker {
    const mb_task_source *source;
    const mb_run_options *options;
    mb_thread_pool *pool;
    bool calling; /* whether it is the thread that called mb_run_on_threads, which alone shows
                     progress */
    double last_progress;
} worker;

/* Returns whether the run goes on. */
static bool advance(worker *w, double work) {
    double done = w->source->advance(w->source->context, work), now = mb_wall_seconds();
    if (done < 0 || !w->calling || !w->options->progress ||
        now - w->last_progress < PROGRESS_INTERVAL)
        return done >= 0;
    w->last_progress = now;
    if (!w->options->progress(w->options->context, done))
        return true;
    w->source->stop(w->source->context);
    return false;
}

/* A caller that wants the run stopped, as after an exception in its own density, may have caused
 * a failure. That is no result, so the caller is asked first. */
static void finished(void *context, const mb_task *task, int replicate, mb_json *record) {
    worker *w = context;
    bool failed = mb_json_get(record, "error");
    if (failed)
        w->last_progress = 0;
    if (failed && !advance(w, 0))
        mb_json_free(record);
    else
        MB_PLAINLY(w->source->finished(w->source->context, task->entry, replicate, record));
}

static bool tick(void *context, const mb_entry *entry, double work) {
    return advance(context, work * mb_estimated_work(entry));
}

static bool goes_on(void *context) {
    return advance(context, 0);
}

static void work(worker *w) {
    mb_task_observer observer = {w, w->pool, w->options->out, finished, tick};
    mb_task task;
    uint64_t wakings = 0;
    for (mb_queue_state state;
         (state = w->source->take(w->source->context, w->calling, &task)) != MB_QUEUE_EMPTY;) {
        if (state == MB_QUEUE_READY) {
            mb_run_task(&task, &observer);
            mb_thread_pool_wake(w->pool);
        } else {
            mb_thread_pool_stand_by(w->pool, &wakings, PROGRESS_INTERVAL);
            advance(w, 0);
        }
    }
    mb_thread_pool_wake(w->pool);
}

/* Gives the thread a second stack, on which a handler can run after a unit overflows the first. */
static void work_with_spare_stack(void *context, bool calling) {
    worker w = *(const worker *)context;
    w.calling = calling;
    stack_t spare = {.ss_size = 1 << 17}, before;
    if (sigaltstack(NULL, &before) == 0 && before.ss_flags & SS_DISABLE &&
        (spare.ss_sp = malloc(spare.ss_size)))
        sigaltstack(&spare, NULL);
    mb_patience outer = mb_thread_patience;
    mb_thread_patience = (mb_patience){goes_on, &w};
    work(&w);
    mb_thread_patience = outer;
    if (spare.ss_sp) /* macOS checks the size even of a stack that is disabled */
        sigaltstack(&(stack_t){.ss_size = spare.ss_size, .ss_flags = SS_DISABLE}, NULL);
    free(spare.ss_sp);
}

void mb_run_on_threads(const mb_task_source *source, const mb_run_options *options) {
    mb_thread_pool pool = MB_THREAD_POOL_INITIALIZER;
    worker each = {source, options, &pool};
    MB_AS_CALLER(mb_run_team(mb_thread_count(options), work_with_spare_stack, &each));
}
