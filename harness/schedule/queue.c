#include "harness/schedule/queue.h"

#include <math.h>
#include <stdlib.h>

#include "harness/plan/shards.h"
#include "numerics/cpu.h"
#include "numerics/linear.h"

/* The chains of one task may take this much memory together. */
#define TASK_BYTES (8 << 20)

typedef struct mb_piece {
    mb_task task;
    double cost;
} mb_piece;

double mb_estimated_work(const mb_entry *entry) {
    mb_budget budget = entry->leader ? entry->leader->budget : entry->budget;
    if (budget.form == MB_BY_SECONDS)
        return 1e9 * budget.amount;
    return (mb_is_open(budget) ? 1e5 : budget.amount) * (budget.form == MB_BY_ITERATIONS ? 8 : 1) *
           (8 + 2 * entry->experiment->model.dim) * (entry->worker ? 1000 : 1);
}

bool mb_entry_is_bound(const mb_entry *entry) {
    return entry->kernel->flags & MB_KERNEL_NOT_THREAD_SAFE ||
           entry->experiment->target->flags & MB_TARGET_NOT_THREAD_SAFE;
}

static bool owns(const mb_plan *plan, const mb_entry *entry, int replicate) {
    return !plan->shards || mb_shard_of(entry->index, replicate, entry->experiment->replicates,
                                        plan->shards) == plan->shard;
}

/* A shard that has a part in a matched budget must run all of the leader, to learn it. */
static bool needs_all(const mb_plan *plan, const mb_entry *entry) {
    const mb_experiment *experiment = entry->experiment;
    for (int k = 0; entry->leads && k < experiment->entry_count; k++)
        for (int r = 0; experiment->entries[k].leader && r < experiment->replicates; r++)
            if (owns(plan, &experiment->entries[k], r))
                return true;
    return false;
}

static bool is_due(const mb_queue *queue, const mb_entry *entry, int replicate, bool all) {
    return mb_record_is_due(&queue->table->rows[entry->index], replicate) &&
           (all || owns(queue->plan, entry, replicate));
}

static int missing(const mb_queue *queue, const mb_entry *entry) {
    bool all = needs_all(queue->plan, entry);
    int count = 0;
    for (int r = 0; r < entry->experiment->replicates; r++)
        count += is_due(queue, entry, r, all);
    return count;
}

static int count_pieces(const mb_queue *queue, const mb_entry *entry, int workers) {
    int replicates = missing(queue, entry);
    bool remote = entry->experiment->parts.workers;
    if (!replicates || entry->worker ||
        !(remote || entry->experiment->target->flags & MB_TARGET_VECTORISED))
        return replicates;
    /* Under a budget in seconds, the size of a task must be the same for every kernel. */
    if (entry->budget.form == MB_BY_SECONDS)
        return (replicates + MB_BATCH_LANES - 1) / MB_BATCH_LANES;
    size_t fitting = TASK_BYTES / (entry->bytes + 1);
    int largest = fitting < 1                     ? 1
                  : fitting > MB_MOST_IN_LOCKSTEP ? MB_MOST_IN_LOCKSTEP
                                                  : (int)fitting;
    int pieces = (replicates + largest - 1) / largest;
    /* A call of a worker has a fixed cost too, but each worker is to have a task. */
    if (remote && !mb_entry_is_bound(entry))
        return (int)fmin(replicates, mb_round_up(pieces, workers));
    /* Small tasks fill the vectors badly, so only an entry that could hold up the end is shared,
     * and not into less than a vector each while other entries can keep the threads busy. */
    int shared = (pieces + workers - 1) / workers * workers,
        vectors = (replicates + mb_simd_lanes() - 1) / mb_simd_lanes();
    /* Tasks of 16 lose nothing to the vectors, and let a faster thread take more of them. */
    int small = replicates / (2 * MB_BATCH_LANES) / workers * workers;
    if (small > shared && !entry->exact_step)
        shared = small;
    int most = queue->plan->entry_count >= 2 * workers && !entry->leads ? vectors : replicates;
    if (mb_entry_is_bound(entry) ||
        mb_estimated_work(entry) * replicates <= pieces * queue->work / (4 * workers) ||
        most < pieces)
        return pieces;
    return shared < most ? shared : most;
}

static void cut(mb_queue *queue, const mb_entry *entry, int pieces) {
    bool all = needs_all(queue->plan, entry);
    int left = missing(queue, entry), replicate = 0;
    int unit =
        left >= 2 * MB_BATCH_LANES * pieces ? MB_BATCH_LANES : 1; /* whole vectors, if large */
    for (; pieces > 0; pieces--) {
        int size = ((left + unit - 1) / unit + pieces - 1) / pieces * unit;
        mb_piece *piece = &queue->pieces[queue->count++];
        piece->task.entry = entry;
        for (; piece->task.count < size && left > 0; replicate++) {
            if (!is_due(queue, entry, replicate, all))
                continue;
            piece->task.replicates[piece->task.count++] = replicate;
            left--;
        }
        piece->cost = mb_estimated_work(entry) * piece->task.count;
    }
}

/* Leaders first, as others wait for them; then the longest, so that the end is even. */
static int by_urgency(const void *a, const void *b) {
    const mb_piece *first = a, *second = b;
    const mb_entry *one = first->task.entry, *other = second->task.entry;
    if (one->leads != other->leads)
        return one->leads ? -1 : 1;
    if (first->cost != second->cost)
        return first->cost > second->cost ? -1 : 1;
    if (one->bytes != other->bytes) /* a kernel with much state tends to have much work */
        return one->bytes > other->bytes ? -1 : 1;
    return one != other ? one->index - other->index
                        : first->task.replicates[0] - second->task.replicates[0];
}

bool mb_queue_create(mb_queue *queue, const mb_plan *plan, mb_record_table *table, int workers,
                     mb_error *error) {
    *queue = (mb_queue){.plan = plan, .table = table};
    mb_record_table_is_complete(table); /* takes up the stored records whose budget is known */
    for (int i = 0; i < plan->entry_count; i++)
        queue->work += mb_estimated_work(plan->entries[i]) * missing(queue, plan->entries[i]);
    size_t total = 1;
    for (int i = 0; i < plan->entry_count; i++)
        total += (size_t)count_pieces(queue, plan->entries[i], workers);
    queue->pieces = calloc(total, sizeof(mb_piece));
    if (!queue->pieces)
        return mb_out_of_memory(error);
    for (int i = 0; i < plan->entry_count; i++)
        cut(queue, plan->entries[i], count_pieces(queue, plan->entries[i], workers));
    qsort(queue->pieces, (size_t)queue->count, sizeof(mb_piece), by_urgency);
    return true;
}

void mb_queue_free(mb_queue *queue) {
    free(queue->pieces);
    queue->pieces = NULL;
}

/* Gives a follower's task its budget, and drops the replicates that were stored at that budget. */
static bool is_ready(const mb_queue *queue, mb_task *task) {
    mb_record_row *row = &queue->table->rows[task->entry->index];
    task->budget = task->entry->budget;
    task->budget.least = fmax(task->budget.least, row->least);
    if (row->leader && isnan(task->budget.amount = mb_matched_budget(row)))
        return false;
    int count = 0;
    for (int i = 0; i < task->count; i++)
        if (mb_record_is_due(row, task->replicates[i]))
            task->replicates[count++] = task->replicates[i];
    task->count = count;
    return true;
}

mb_queue_state mb_queue_take(mb_queue *queue, bool calling_thread, mb_task *task) {
    int *passed = &queue->passed[calling_thread];
    if (*passed < queue->taken)
        *passed = queue->taken;
    while (*passed < queue->count) {
        mb_piece *piece = &queue->pieces[(*passed)++];
        if ((!calling_thread && mb_entry_is_bound(piece->task.entry)) ||
            !is_ready(queue, &piece->task))
            continue;
        *task = piece->task;
        *piece = queue->pieces[queue->taken++];
        if (task->count)
            return MB_QUEUE_READY;
    }
    return queue->taken < queue->count ? MB_QUEUE_WAIT : MB_QUEUE_EMPTY;
}

void mb_queue_reconsider(mb_queue *queue) {
    queue->passed[0] = queue->passed[1] = 0;
}
