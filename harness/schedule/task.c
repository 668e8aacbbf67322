#include "harness/schedule/task.h"

#include <math.h>
#include <stdlib.h>

#include "harness/chain/grouping.h"
#include "harness/chain/record.h"
#include "harness/chain/symptoms.h"
#include "harness/experiment/floor.h"
#include "harness/schedule/quick_batch.h"
#include "harness/schedule/slow_batch.h"
#include "support/clock.h"
#include "support/limits.h"
#include "support/work_clock.h"

/* Between two looks at the clock. */
enum { EVALUATIONS_PER_LOOK = 256 };

/* A group takes no look until it dissolves, so it lasts for about this long in the density. */
#define GROUP_SECONDS 2e-4
enum { MOST_GROUP_ROUNDS = 2048 };

/* Of a fast density, the first batch is timed in one of so many looks. */
enum { LOOKS_PER_TIMING = 8 };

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
    bool ended[MB_MOST_IN_LOCKSTEP];
    bool foreign; /* the target, whose values may be floors */
    mb_work_clock work_clock;
    double clock, wall, reported;

    mb_slow_batch slow;
    mb_quick_batch quick;
    bool fast; /* so that whole batches are evaluated, with no care */
    double lately_seconds, lately_evaluations;
    unsigned looks;
    double point_seconds;   /* of the fast density, when it was last timed */
    double in_fast_density; /* seconds that are not yet shared out */
} running_task;

/* The replicates that are running share the time equally. */
static void share_time(running_task *run) {
    double now = mb_work_seconds(&run->work_clock),
           elapsed = now - run->clock + run->slow.helped + run->quick.helped;
    /* A slow density is timed by the wall, which also runs while the thread has no processor. */
    double wall = mb_wall_seconds(), working = fmin(1, (now - run->clock) / (wall - run->wall)),
           in_density = run->in_fast_density + working * run->slow.in_density;
    run->clock = now;
    run->wall = wall;
    run->slow.helped = run->quick.helped = run->slow.in_density = run->in_fast_density = 0;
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
    if (run->foreign)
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

/* Replicates reach their exact steps at different times, and wait until they fill a vector. */
static void take_exact_steps(running_task *run) {
    if (run->lockstep.waiting_count < MB_BATCH_LANES &&
        2 * run->lockstep.waiting_count < run->running)
        return;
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
    MB_IN_TARGET(experiment->target->exact_step(experiment->state, batch));
    batch->rngs = NULL;
    for (int i = 0; i < count; i++) {
        mb_batch_get(batch, i, replicates[i]->chain.x, experiment->model.dim);
        mb_replicate_tell(replicates[i], NULL);
        mb_lockstep_admit(&run->lockstep, replicates[i]);
    }
    end_replicates(run);
}

static bool is_odd(const running_task *run, double value) {
    return !(value < INFINITY) ||
           (run->foreign && value <= MB_HIGHEST_FLOOR && value > -INFINITY && mb_is_floor(value));
}

static void replace_odd_values(running_task *run) {
    const mb_batch *batch = &run->lockstep.evaluator.batch;
    double x[MB_MAX_DIM];
    for (int slot = 0, i = 0; slot < batch->count; slot++) {
        if (i + 1 < run->lockstep.asking_count && run->lockstep.asking[i + 1]->first == slot)
            i++;
        if (!is_odd(run, batch->log_density[slot]))
            continue;
        mb_batch_get(batch, slot, x, run->lockstep.asking[i]->chain.dim);
        batch->log_density[slot] =
            mb_replicate_odd_value(run->lockstep.asking[i], x, batch->log_density[slot]);
    }
}

static void screen_gradients(running_task *run) {
    mb_evaluator *evaluator = &run->lockstep.evaluator;
    for (int i = 0; i < run->lockstep.asking_count; i++) {
        mb_replicate *replicate = run->lockstep.asking[i];
        int first = replicate->first,
            end = evaluator->gradients[first] ? first + replicate->chain.gradient_count : first;
        for (int slot = first; slot < end; slot++)
            evaluator->batch.log_density[slot] = mb_replicate_screen_gradient(
                replicate, &evaluator->batch, slot, evaluator->gradients[slot]);
    }
    mb_forget_gradients(evaluator);
}

static bool has_odd_values(const running_task *run) {
    const mb_batch *batch = &run->lockstep.evaluator.batch;
    mb_pair sum = {0};
    for (int slot = 0; slot < batch->count; slot += 4) /* padding can only cause a needless look */
        sum +=
            mb_load_pair(batch->log_density + slot) + mb_load_pair(batch->log_density + slot + 2);
    bool odd = !(sum[0] + sum[1] < INFINITY);
    for (int slot = 0; run->foreign && slot < batch->count; slot++)
        odd |= is_odd(run, batch->log_density[slot]);
    return odd;
}

/* Tells the values of the batch, and asks for the next. */
static void end_batch(running_task *run) {
    if (has_odd_values(run))
        replace_odd_values(run);
    if (run->lockstep.evaluator.wanted)
        screen_gradients(run);
    run->advance(&run->lockstep);
    end_replicates(run);
    if (run->lockstep.waiting_count)
        take_exact_steps(run);
}

/* Allows for the time that reading the clock takes, and for a thread that loses its processor. */
static void evaluate_timed(running_task *run) {
    double before = mb_wall_seconds(), start = mb_wall_seconds();
    mb_evaluate(&run->lockstep.evaluator);
    double seconds = mb_wall_seconds() - start - (start - before);
    run->point_seconds = mb_clamp(seconds / run->lockstep.evaluator.batch.count, 1e-10,
                                  run->point_seconds > 0 ? 16 * run->point_seconds : MB_SLOW_POINT);
}

static bool has_stopped_any(const mb_lockstep *lockstep) {
    bool stopped = false;
    for (int i = 0; i < lockstep->asking_count; i++)
        stopped |= lockstep->asking[i]->stage == MB_STAGE_DONE;
    return stopped;
}

/* Each of these three returns how many evaluations it made. */
static int run_group(running_task *run) {
    int count = run->lockstep.evaluator.batch.count, round = 0,
        rounds = mb_grouping_form(
            &run->grouping,
            (int)mb_min(GROUP_SECONDS / (run->point_seconds * count), MOST_GROUP_ROUNDS));
    if (!rounds)
        return 0;
    bool stopped = false;
    for (; round < rounds && !stopped; round++) {
        if (round == rounds / 2)
            evaluate_timed(run);
        else
            mb_evaluate(&run->lockstep.evaluator);
        if (has_odd_values(run)) {
            replace_odd_values(run);
            stopped = has_stopped_any(&run->lockstep);
        }
        if (!stopped)
            mb_grouping_advance(&run->grouping);
    }
    mb_grouping_dissolve(&run->grouping);
    run->in_fast_density += run->point_seconds * count * round;
    if (stopped)
        end_batch(run);
    return count * round;
}

static int run_fast(running_task *run) {
    int evaluations = run->point_seconds > 0 ? run_group(run) : 0;
    if (evaluations)
        return evaluations;
    bool timed = run->looks++ % LOOKS_PER_TIMING == 0;
    while (evaluations < EVALUATIONS_PER_LOOK && run->running) {
        int count = run->lockstep.evaluator.batch.count;
        if (count && timed && !evaluations)
            evaluate_timed(run);
        else if (count)
            mb_quick_batch_evaluate(&run->quick, &run->lockstep.evaluator,
                                    run->point_seconds * count);
        evaluations += count;
        run->in_fast_density += run->point_seconds * count;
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
        .foreign = task->entry->experiment->foreign,
        .work_clock = mb_work_clock_open(task->entry->experiment->foreign || task->entry->foreign)};
    run.clock = mb_work_seconds(&run.work_clock);
    run.wall = mb_wall_seconds();
    if (task->budget.form != MB_BY_SECONDS &&
        !(task->entry->experiment->target->flags & MB_TARGET_NOT_THREAD_SAFE))
        run.slow.pool = observer->pool;
    /* A user's fast density may keep state, and be right as long as its one chain has one thread.
     */
    run.quick.pool = run.foreign ? NULL : run.slow.pool;
    mb_activity = (mb_thread_activity){task->entry->experiment, task->entry, false, -1, task->count,
                                       task->replicates};
    run.slow.replicates = run.replicates;
    if (observer->folder && run.foreign && mb_is_extendable(task->entry))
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
