#include "harness/group.h"

#include <math.h>
#include <stdlib.h>

#include "harness/evaluate.h"
#include "harness/record.h"
#include "support/clock.h"
#include "support/limits.h"

typedef struct group {
    const mb_task *task;
    const mb_observer *observer;
    mb_lane *lanes;
    mb_workload workload;
    mb_lane *asking[MB_MOST_LANES]; /* those with points in the batch, in its order */
    int asking_count, running;
    bool ended[MB_MOST_LANES];
    double clock, reported;
} group;

/* The lanes that are running share the time equally. Returns the time that has passed. */
static double share_time(group *g) {
    double now = mb_cpu_seconds(), elapsed = now - g->clock;
    g->clock = now;
    for (int i = 0; i < g->task->count; i++)
        if (!g->ended[i])
            mb_lane_add_seconds(&g->lanes[i], elapsed / g->running);
    return elapsed;
}

static void end_lane(group *g, mb_lane *lane) {
    share_time(g);
    g->ended[lane - g->lanes] = true;
    g->running--;
    mb_lane_close(lane);
    g->observer->finished(g->observer->context, lane->entry, lane->replicate, mb_record_lane(lane));
    mb_lane_free(lane);
    g->clock = mb_cpu_seconds();
}

static bool make_room(group *g, mb_lane *lane, int64_t count) {
    if (count < INT32_MAX / 2 && mb_workload_reserve(&g->workload, (int)count))
        return true;
    lane->chain.host->fail(lane->chain.host,
                           "there is no memory for the points that the kernel asked for");
    return false;
}

/* Tells each lane its densities, and puts the points of its next ask in the batch. */
static inline __attribute__((always_inline)) void advance(group *g, int dim, bool tell) {
    mb_batch *batch = &g->workload.batch;
    int asking = 0, slot = 0;
    for (int i = 0, lanes = g->asking_count; i < lanes; i++) {
        mb_lane *lane = g->asking[i];
        if (tell)
            mb_lane_tell(lane, batch->log_density + lane->first);
        const double *points;
        int count = mb_lane_ask(lane, &points);
        if (__builtin_expect(count == 0 || ((size_t)slot + count > batch->stride &&
                                            !make_room(g, lane, (int64_t)slot + count)),
                             0)) {
            end_lane(g, lane);
            continue;
        }
        lane->first = slot;
        g->asking[asking++] = lane;
        do {
            mb_batch_put(batch, slot++, points, dim);
            points += dim;
        } while (--count);
    }
    g->asking_count = asking;
    batch->count = slot;
}

static void replace_odd_values(group *g) {
    const mb_batch *batch = &g->workload.batch;
    double x[MB_MAX_DIM];
    for (int slot = 0, i = 0; slot < batch->count; slot++) {
        if (i + 1 < g->asking_count && g->asking[i + 1]->first == slot)
            i++;
        if (batch->log_density[slot] < INFINITY)
            continue;
        mb_batch_get(batch, slot, x, g->asking[i]->chain.dim);
        batch->log_density[slot] = mb_lane_odd_value(g->asking[i], x, batch->log_density[slot]);
    }
}

static void run_rounds(group *g, int rounds) {
    const mb_batch *batch = &g->workload.batch;
    int dim = g->task->entry->experiment->model.dim;
    for (; rounds > 0 && g->running; rounds--) {
        mb_evaluate(&g->workload);
        bool usual = true;
        for (int slot = 0; slot < batch->count; slot++)
            usual &= batch->log_density[slot] < INFINITY;
        if (!usual)
            replace_odd_values(g);
        if (dim == 2)
            advance(g, 2, true); /* a constant dimension unrolls the copy */
        else
            advance(g, dim, true);
    }
}

static bool tick(group *g) {
    double done = 0;
    for (int i = 0; i < g->task->count; i++)
        done += g->ended[i] ? 1 : mb_lane_used(&g->lanes[i]);
    double work = done - g->reported;
    g->reported = done;
    return g->observer->tick(g->observer->context, g->task->entry, work);
}

static void run_lanes(group *g) {
    const mb_task *task = g->task;
    /* A budget in seconds is looked at a thousand times at least. */
    double interval = task->budget.form == MB_BY_SECONDS
                          ? fmin(2e-3, task->budget.amount * task->count / 1000)
                          : 2e-3;
    for (int i = 0; i < task->count; i++) {
        g->asking[i] = &g->lanes[i];
        mb_lane_open(&g->lanes[i], task->entry, task->replicates[i], task->budget);
    }
    g->asking_count = g->running = task->count;
    advance(g, task->entry->experiment->model.dim, false);
    for (int rounds = 1; tick(g) && g->running;) {
        double start = mb_wall_seconds();
        run_rounds(g, rounds);
        share_time(g);
        rounds = mb_wall_seconds() - start < interval ? 2 * rounds : (rounds + 1) / 2;
    }
    for (int i = 0; i < task->count; i++) {
        if (g->ended[i])
            continue;
        mb_lane_close(&g->lanes[i]);
        mb_lane_free(&g->lanes[i]);
    }
}

void mb_run_task(const mb_task *task, const mb_observer *observer) {
    group g = {.task = task,
               .observer = observer,
               .lanes = calloc((size_t)task->count, sizeof(mb_lane)),
               .workload.experiment = task->entry->experiment,
               .clock = mb_cpu_seconds()};
    const char *fault =
        !g.lanes ? "out of memory"
        : task->budget.amount < 1 && task->entry->leader
            ? "there is no budget to match: every replicate of the matched kernel failed"
            : NULL;
    for (int i = 0; fault && i < task->count; i++)
        observer->finished(observer->context, task->entry, task->replicates[i],
                           mb_record_failure(task->replicates[i], fault));
    if (!fault)
        run_lanes(&g);
    mb_workload_free(&g.workload);
    free(g.lanes);
}
