#include "harness/schedule/task.h"

#include <math.h>
#include <stdlib.h>

#include "harness/chain/grouping.h"
#include "harness/chain/record.h"
#include "harness/chain/symptoms.h"
#include "harness/schedule/quick_batch.h"
#include "harness/schedule/screen.h"
#include "harness/schedule/slow_batch.h"
#include "support/clock.h"
#include "support/work_clock.h"

/* Between two looks at the clock. */
enum { EVALUATIONS_PER_LOOK = 256 };

/* A group takes no look until it dissolves, so it lasts for about this long in the density. */
#define GROUP_SECONDS 2e-4
enum { MOST_GROUP_ROUNDS = 2048 };

/* That the chains of a user's model log between them, if they may be extended. */
enum { MOST_FAST_VALUES = 1 << 22 };

typedef struct running_task {
    const mb_task *task;
    const mb_task_observer *observer;
    mb_replicate *replicates;
    mb_lockstep lockstep;
    mb_advance_fn *advance;
    mb_grouping grouping;
    int running;
    mb_evaluator steps; /* for exact steps */
    mb_stopwatch steps_watch;
    bool ended[MB_MOST_IN_LOCKSTEP];
    mb_work_clock work_clock;
    double clock, wall, reported;

    mb_slow_batch slow;
    mb_quick_batch quick;
    bool fast; /* so that whole batches are evaluated, with no care */
    double lately_seconds, lately_evaluations;
} running_task;

/* The replicates that are running share the time equally. */
static void share_time(running_task *run) {
    double now = mb_work_seconds(&run->work_clock),
           elapsed = now - run->clock + run->slow.helped + run->quick.helped;
    /* A slow density is timed by the wall, which also runs while the thread has no processor. */
    double wall = mb_wall_seconds(), working = fmin(1, (now - run->clock) / (wall - run->wall)),
           in_density =
               working * run->slow.in_density + run->quick.watch.seconds + run->steps_watch.seconds;
    run->clock = now;
    run->wall = wall;
    run->slow.helped = run->quick.helped = 0;
    run->slow.in_density = run->quick.watch.seconds = run->steps_watch.seconds = 0;
    for (int i = 0; i < run->task->count; i++) {
        mb_replicate *replicate = &run->replicates[i];
        if (run->ended[i])
            continue;
        mb_meter_add_seconds(&replicate->meter,
                             fmax(0, elapsed / run->running - replicate->host.excused_seconds));
        replicate->host.excused_seconds = 0;
        replicate->density_seconds += in_density / run->running;
    }
}

static void end_replicate(running_task *run, mb_replicate *replicate) {
    mb_activity.replicate = replicate->number;
    mb_replicate_close(replicate);
    share_time(run);
    run->ended[replicate - run->replicates] = true;
    run->running--;
    if (run->task->entry->experiment->foreign)
        mb_warn_of_symptoms(replicate);
    mb_activity.replicate = -1;
    if (mb_is_extendable(replicate->entry))
        mb_replay_log_save(mb_log_of(&run->slow, replicate));
    run->observer->finished(run->observer->context, run->task, replicate->number,
                            mb_record_replicate(replicate));
    mb_replay_log_close(mb_log_of(&run->slow, replicate));
    mb_replicate_free(replicate);
    run->clock = mb_work_seconds(&run->work_clock);
    run->wall = mb_wall_seconds();
}

static void end_replicates(running_task *run) {
    while (run->lockstep.ended_count)
        end_replicate(run, run->lockstep.ended[--run->lockstep.ended_count]);
}

/* Replicates reach their exact steps at different times, and wait until they fill a vector or are
 * half of all. One of two waits too, or a pair that fell out of step would stay so. */
static bool are_enough_waiting(const running_task *run) {
    int waiting = run->lockstep.waiting_count;
    return waiting >= MB_BATCH_LANES || waiting == run->running ||
           (waiting > 1 && 2 * waiting >= run->running);
}

static void take_exact_steps(running_task *run) {
    const mb_experiment *experiment = run->task->entry->experiment;
    mb_batch *batch = &run->steps.batch;
    mb_replicate *replicates[MB_MOST_IN_LOCKSTEP];
    mb_rng *rngs[MB_MOST_IN_LOCKSTEP];
    int count = batch->count = run->lockstep.waiting_count;
    batch->rngs = rngs;
    batch->scratch = run->lockstep.evaluator.batch.scratch; /* for what the density can reuse */
    run->lockstep.waiting_count = 0;
    for (int i = 0; i < count; i++) {
        replicates[i] = run->lockstep.waiting[i];
        rngs[i] = replicates[i]->chain.rng;
        mb_batch_put(batch, i, replicates[i]->chain.x, experiment->model.dim);
    }
    MB_TIMED(&run->steps_watch, count,
             MB_IN_TARGET(experiment->target->exact_step(experiment->state, batch)));
    batch->rngs = NULL;
    for (int i = 0; i < count; i++) {
        mb_batch_get(batch, i, replicates[i]->chain.x, experiment->model.dim);
        mb_replicate_tell(replicates[i], NULL);
        mb_lockstep_admit(&run->lockstep, replicates[i]);
    }
    end_replicates(run);
}

/* Tells the values of the batch, and asks for the next. */
static void end_batch(running_task *run) {
    mb_screen_values(&run->lockstep);
    if (run->lockstep.evaluator.wanted)
        mb_screen_gradients(&run->lockstep);
    run->advance(&run->lockstep);
    end_replicates(run);
    if (run->lockstep.waiting_count && are_enough_waiting(run))
        take_exact_steps(run);
}

static bool has_stopped_any(const mb_lockstep *lockstep) {
    bool stopped = false;
    for (int i = 0; i < lockstep->asking_count; i++)
        stopped |= lockstep->asking[i]->stage == MB_STAGE_DONE;
    return stopped;
}

/* Each of these three returns how many evaluations it made. */
static int run_group(running_task *run) {
    int count = run->lockstep.evaluator.batch.count, round = 0;
    double seconds = mb_stopwatch_forecast(&run->quick.watch, count);
    int rounds = seconds > 0 ? mb_grouping_form(&run->grouping, (int)mb_min(GROUP_SECONDS / seconds,
                                                                            MOST_GROUP_ROUNDS))
                             : 0;
    if (!rounds)
        return 0;
    bool stopped = false;
    for (; round < rounds && !stopped; round++) {
        mb_quick_batch_evaluate_alone(&run->quick, &run->lockstep.evaluator);
        stopped = mb_screen_values(&run->lockstep) && has_stopped_any(&run->lockstep);
        if (!stopped)
            mb_grouping_advance(&run->grouping);
    }
    mb_grouping_dissolve(&run->grouping);
    if (stopped)
        end_batch(run);
    return count * round;
}

static int run_fast(running_task *run) {
    int evaluations = run_group(run);
    if (evaluations)
        return evaluations;
    while (evaluations < EVALUATIONS_PER_LOOK && run->running) {
        if (run->lockstep.evaluator.batch.count)
            mb_quick_batch_evaluate(&run->quick, &run->lockstep.evaluator);
        evaluations += run->lockstep.evaluator.batch.count;
        end_batch(run);
    }
    return evaluations;
}

static int run_slow(running_task *run) {
    int evaluations = mb_slow_batch_step(&run->slow, &run->lockstep.evaluator, run->lockstep.asking,
                                         run->lockstep.asking_count);
    if (run->slow.next == run->lockstep.evaluator.batch.count) {
        run->slow.next = 0;
        end_batch(run);
    }
    return evaluations;
}

/* What an evaluation costs may change as the chains move. */
static void judge_cost(running_task *run, double seconds, int evaluations) {
    run->lately_seconds += seconds;
    run->lately_evaluations += evaluations;
    if (run->lately_evaluations < EVALUATIONS_PER_LOOK || run->slow.next > 0)
        return;
    run->fast = run->lately_seconds < MB_SLOW_POINT * run->lately_evaluations &&
                (run->fast || run->slow.cost < MB_SLOW_POINT);
    for (int i = 0; i < run->lockstep.asking_count; i++)
        run->fast &= !mb_needs_log(&run->slow, mb_log_of(&run->slow, run->lockstep.asking[i]));
    run->lately_seconds = run->lately_evaluations = 0;
}

static void run_for(running_task *run, double seconds) {
    double now = mb_wall_seconds(), end = now + seconds;
    do {
        double before = now;
        int evaluations = run->fast ? run_fast(run) : run_slow(run);
        now = mb_wall_seconds();
        judge_cost(run, now - before, evaluations);
    } while (run->running && now < end);
}

/* Does nothing unless the unsaved values took that long. */
static void save_logs(running_task *run, double seconds) {
    if (run->slow.unsaved < seconds)
        return;
    run->slow.unsaved = 0;
    for (int i = 0; i < run->task->count; i++)
        mb_replay_log_save(&run->slow.logs[i]);
}

static double share_done(const mb_replicate *replicate) {
    const mb_meter *meter = &replicate->meter;
    return fmax(fmin(1, mb_meter_position(meter) / meter->budget.amount), replicate->goal.share);
}

static bool tick(running_task *run) {
    double done = 0;
    for (int i = 0; i < run->task->count; i++)
        done += run->ended[i] ? 1 : share_done(&run->replicates[i]);
    double work = done - run->reported;
    run->reported = done;
    return run->observer->tick(run->observer->context, run->task->entry, work);
}

static void run_replicates(running_task *run) {
    const mb_task *task = run->task;
    /* A budget in seconds is looked at a thousand times at least. */
    double interval = task->budget.form == MB_BY_SECONDS
                          ? fmin(2e-3, task->budget.amount * task->count / 1000)
                          : 2e-3;
    run->running = task->count;
    for (int i = 0; i < task->count; i++) {
        mb_activity.replicate = task->replicates[i];
        mb_replicate_open(&run->replicates[i], task->entry, task->replicates[i], task->budget);
        /* A chain that reads the clock cannot be replayed. */
        if (task->budget.form != MB_BY_SECONDS)
            mb_replay_log_open(&run->slow.logs[i], run->observer->folder, task->entry->id,
                               task->replicates[i]);
    }
    for (int i = 0; i < task->count; i++)
        mb_lockstep_admit(&run->lockstep, &run->replicates[i]);
    end_replicates(run);
    while (tick(run) && run->running) {
        run_for(run, interval);
        share_time(run);
        save_logs(run, 1);
    }
    save_logs(run, 0.01);
    for (int i = 0; i < task->count; i++) {
        if (run->ended[i])
            continue;
        mb_replicate_close(&run->replicates[i]);
        mb_replay_log_close(&run->slow.logs[i]);
        mb_replicate_free(&run->replicates[i]);
    }
}

void mb_run_task(const mb_task *task, const mb_task_observer *observer) {
    running_task run = {
        .task = task,
        .observer = observer,
        .replicates = calloc((size_t)task->count, sizeof(mb_replicate)),
        .advance = mb_advance_for(task->entry),
        .lockstep.gather = MB_DISPATCH(mb_gather),
        .lockstep.evaluator.experiment = task->entry->experiment,
        .steps.experiment = task->entry->experiment,
        .slow.own.experiment = task->entry->experiment,
        .quick.own.experiment = task->entry->experiment,
        .work_clock = mb_work_clock_open(task->entry->experiment->foreign || task->entry->foreign)};
    run.clock = mb_work_seconds(&run.work_clock);
    run.wall = mb_wall_seconds();
    if (task->budget.form != MB_BY_SECONDS &&
        !(task->entry->experiment->target->flags & MB_TARGET_NOT_THREAD_SAFE))
        run.slow.pool = observer->pool;
    /* A user's fast density may keep state, and be right as long as its one chain has one thread.
     */
    run.quick.pool = task->entry->experiment->foreign ? NULL : run.slow.pool;
    mb_activity = (mb_thread_activity){task->entry->experiment, task->entry, false, -1, task->count,
                                       task->replicates};
    run.slow.replicates = run.replicates;
    if (observer->folder && task->entry->experiment->foreign && mb_is_extendable(task->entry))
        run.slow.fast_room = MOST_FAST_VALUES / task->entry->experiment->replicates;
    mb_grouping_create(&run.grouping, &run.lockstep, task->entry, task->budget);
    const char *fault = NULL;
    if (!run.replicates ||
        (task->entry->exact_step && !mb_evaluator_reserve(&run.steps, task->count)))
        fault = "out of memory";
    else if (task->entry->leader && task->budget.amount < 1)
        fault = "there is no budget to match: every replicate of the matched kernel failed";
    for (int i = 0; fault && i < task->count; i++)
        observer->finished(observer->context, task, task->replicates[i],
                           mb_record_failure(task->replicates[i], fault));
    if (!fault)
        run_replicates(&run);
    mb_grouping_free(&run.grouping);
    mb_evaluator_free(&run.lockstep.evaluator);
    mb_evaluator_free(&run.steps);
    mb_evaluator_free(&run.slow.own);
    mb_evaluator_free(&run.quick.own);
    mb_activity = (mb_thread_activity){0};
    mb_work_clock_close(&run.work_clock);
    free(run.replicates);
}
