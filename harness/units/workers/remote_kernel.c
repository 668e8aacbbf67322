#include "harness/units/workers/remote_kernel.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "harness/units/host.h"
#include "harness/units/workers/process.h"
#include "numerics/linear.h"
#include "support/clock.h"
#include "support/locale.h"
#include "support/patience.h"

#define LEAVING_SECONDS 2.0 /* for a sampler to close its files */

/* A reply starts with the evaluations that are left, and whether it is still warm-up. */
enum { STATE_WIDTH = 2 };

typedef struct remote {
    const mb_remote_kernel *kernel;
    mb_chain *chain;
    mb_worker worker;
    mb_frame frame; /* its last */
    mb_frame_buffer received, reply, walkers;
    int owed;          /* the width of the reply that it waits for; or 0 */
    int walker_count;  /* in its records; 0 before the first, which ends the prelude */
    bool unseen;       /* that one is yet to count as an iteration */
    bool told_warming; /* it waits after each record, to hear when warm-up ends */
    mb_error error;
} remote;

static bool went_well(remote *r, mb_outcome outcome) {
    mb_host *host = r->chain->host;
    if (outcome == MB_OVERDUE)
        host->fail(host, "it was ended after its time_limit of %g s without an evaluation",
                   r->kernel->time_limit);
    else if (outcome != MB_ANSWERED)
        host->fail(host, "%s", r->error.message);
    return outcome == MB_ANSWERED;
}

static bool send_frame(remote *r, mb_frame frame) {
    return went_well(r, mb_worker_send(&r->worker, frame, &r->error));
}

static bool take_frame(remote *r) {
    return went_well(r, mb_worker_take(&r->worker, &r->frame, &r->received, &r->error));
}

static void restart_clock(remote *r) {
    r->worker.deadline = mb_wall_seconds() + r->kernel->time_limit;
}

static double *reserve(const remote *r, mb_frame_buffer *buffer, size_t count) {
    return mb_frame_buffer_reserve(buffer, count * sizeof(double))
               ? buffer->content
               : r->chain->host->fail(r->chain->host, "out of memory");
}

static bool send_reply(remote *r) {
    mb_budget_state budget = r->chain->budget(r->chain);
    double *reply = r->reply.content;
    int width = r->owed;
    reply[0] = budget.evaluations ? (double)(budget.evaluations - budget.spent) : INFINITY;
    reply[1] = r->told_warming = r->chain->warming_up && budget.warmup > 0;
    r->owed = 0;
    return send_frame(r, (mb_frame){MB_FRAME_REPLY, 1, width, reply});
}

static bool send_settings(remote *r) {
    char *text;
    int size = asprintf(
        &text, "{\"seed\": %d, \"priors\": %s, \"gradient_cost\": %d, \"options\": %s}",
        mb_seed_of((mb_host_state *)r->chain->host), r->chain->log_prior ? "true" : "false",
        r->chain->gradient_cost, r->kernel->options);
    if (size < 0)
        return r->chain->host->fail(r->chain->host, "out of memory");
    bool ok = send_frame(r, (mb_frame){MB_FRAME_SETTINGS, size, 0, text});
    free(text);
    return ok;
}

static bool send_space(remote *r) {
    const mb_chain *chain = r->chain;
    const double *rows[] = {chain->x, chain->lower, chain->upper, chain->box_low, chain->box_high};
    enum { ROWS = sizeof rows / sizeof *rows };
    size_t dim = (size_t)chain->dim;
    double *space = reserve(r, &r->reply, (ROWS + 1) * dim);
    for (size_t j = 0; space && j < dim; j++) {
        for (size_t i = 0; i < ROWS; i++)
            space[i * dim + j] = rows[i][j];
        space[ROWS * dim + j] = chain->periodic && chain->periodic[j];
    }
    r->owed = STATE_WIDTH;
    return space && send_frame(r, (mb_frame){MB_FRAME_SPACE, ROWS + 1, chain->dim, space});
}

/* A file that was edited, or a library that was updated, would be another sampler. */
static bool is_as_described(const remote *r) {
    mb_error ignored;
    mb_json *description;
    MB_PLAINLY(description = mb_json_parse(r->frame.content, "its description", &ignored));
    bool same = true;
    for (int i = 0; i < 2; i++) {
        const char *key = i ? "digest" : "libraries";
        const mb_json *then = mb_json_get(r->kernel->description, key);
        same &= !then || mb_json_alike(then, mb_json_get(description, key));
    }
    mb_json_free(description);
    return same ||
           r->chain->host->fail(r->chain->host, "its code or its libraries changed during the run");
}

/* The time that Python takes to start and to import is not the sampler's work. */
static bool start(remote *r) {
    double began = mb_wall_seconds();
    if (!mb_worker_start(&r->worker, r->kernel->command, &r->error))
        return went_well(r, MB_REFUSED);
    restart_clock(r);
    bool ok =
        send_frame(r, (mb_frame){MB_FRAME_DESCRIPTION}) && take_frame(r) && is_as_described(r);
    ((mb_host_state *)r->chain->host)->excused_seconds += mb_wall_seconds() - began;
    return ok && send_settings(r) && send_space(r);
}

static bool is_in_form(const remote *r) {
    int dim = r->chain->dim, rows = r->frame.rows, width = r->frame.width;
    switch (r->frame.kind) {
    case MB_FRAME_ASK:
    case MB_FRAME_ASK_GRADIENTS:
        return width == dim && rows > 0;
    case MB_FRAME_RECORD:
        return width == dim + 1 && rows > 0;
    case MB_FRAME_LOG_Z:
        return width == 2 && rows == 1;
    case MB_FRAME_DRAWS:
    case MB_FRAME_MORE_DRAWS:
        return width == dim + 2;
    default:
        return width == 0 && (r->frame.kind == MB_FRAME_WARNING || r->frame.kind == MB_FRAME_END);
    }
}

/* Takes frames up to the next ask, record or end. Those of several parts hold one after another. */
static bool hear_out(remote *r) {
    mb_chain *chain = r->chain;
    while (!((mb_host_state *)chain->host)->failed && take_frame(r)) {
        const double *numbers = r->frame.content;
        int kind = r->frame.kind, rows = r->frame.rows;
        if (kind > MB_FRAME_ASK && kind < MB_FRAME_END && mb_wall_seconds() > r->worker.deadline)
            went_well(r, MB_OVERDUE);
        else if (!is_in_form(r))
            chain->host->fail(chain->host, "its worker sent a frame of kind %d that is out of form",
                              kind);
        else if (kind > MB_FRAME_RECORD && kind < MB_FRAME_END && !mb_keep_waiting())
            chain->host->fail(chain->host, "the run was stopped");
        else if (kind == MB_FRAME_WARNING)
            chain->host->warn(chain->host, "%s", (const char *)r->frame.content);
        else if (kind == MB_FRAME_LOG_Z)
            mb_copy(chain->estimates, numbers, 2);
        else if (kind == MB_FRAME_DRAWS || kind == MB_FRAME_MORE_DRAWS)
            chain->submit(chain, &(mb_draws){rows, numbers + 2 * (size_t)rows, numbers,
                                             numbers + rows, kind == MB_FRAME_DRAWS});
        else
            return true;
    }
    return false;
}

/* To an ask: the state, the log densities, and then any gradients. */
static size_t reply_width(const remote *r) {
    return STATE_WIDTH + (size_t)r->frame.rows *
                             (r->frame.kind == MB_FRAME_ASK_GRADIENTS ? 1 + r->chain->dim : 1);
}

static int ask(void *state, const double **points) {
    remote *r = state;
    if (r->unseen)
        return 0;
    if (!r->worker.guard && !start(r))
        return MB_ASK_FAILED;
    if (r->frame.kind != MB_FRAME_RECORD)
        restart_clock(r);
    if ((r->owed && !send_reply(r)) || !hear_out(r))
        return MB_ASK_FAILED;
    *points = r->frame.content;
    if (r->frame.kind == MB_FRAME_ASK_GRADIENTS)
        return reserve(r, &r->reply, reply_width(r))
                   ? mb_ask_gradients(r->chain, r->frame.rows,
                                      (double *)r->reply.content + STATE_WIDTH + r->frame.rows)
                   : MB_ASK_FAILED;
    return r->frame.kind == MB_FRAME_END   ? MB_ASK_FINISHED
           : r->frame.kind == MB_FRAME_ASK ? r->frame.rows
                                           : 0;
}

static mb_step take_record(remote *r) {
    mb_chain *chain = r->chain;
    int count = r->frame.rows;
    const double *log_densities = r->frame.content, *x = log_densities + count;
    if (r->walker_count && count != r->walker_count) {
        chain->host->fail(chain->host, "it recorded %d walkers, after %d", count, r->walker_count);
        return MB_FAILED;
    }
    r->walker_count = count;
    if (count == 1) {
        bool moved = memcmp(chain->x, x, chain->dim * sizeof *x) != 0;
        mb_move_to(chain, x, *log_densities);
        return moved ? MB_ACCEPTED : MB_REJECTED;
    }
    double *walkers = reserve(r, &r->walkers, (size_t)count * r->frame.width);
    if (!walkers)
        return MB_FAILED;
    mb_copy(walkers, log_densities, count * r->frame.width);
    chain->walkers = count;
    chain->walker_log_densities = walkers;
    chain->walker_x = walkers + count;
    return MB_ACCEPTED;
}

static mb_step tell(void *state, const double *log_densities) {
    remote *r = state;
    if (r->frame.kind == MB_FRAME_RECORD) {
        r->unseen = r->walker_count == 0;
        r->owed = r->told_warming ? STATE_WIDTH : 0;
        return take_record(r);
    }
    double *reply = reserve(r, &r->reply, reply_width(r));
    if (!reply)
        return MB_FAILED;
    mb_copy(reply + STATE_WIDTH, log_densities, r->frame.rows);
    r->owed = (int)reply_width(r);
    return MB_PENDING;
}

/* A sampler that is stopped may still give its answer. */
static void finish(void *state) {
    remote *r = state;
    const mb_host_state *host = (mb_host_state *)r->chain->host;
    restart_clock(r);
    if (r->worker.guard && !host->failed && r->frame.kind != MB_FRAME_END && mb_keep_waiting() &&
        send_frame(r, (mb_frame){MB_FRAME_STOP}))
        while (hear_out(r) && r->frame.kind != MB_FRAME_END)
            continue;
    double ended = mb_wall_seconds();
    mb_worker_end(&r->worker, r->frame.kind == MB_FRAME_END ? LEAVING_SECONDS : 0);
    ((mb_host_state *)r->chain->host)->excused_seconds += mb_wall_seconds() - ended;
}

static void release(void *state) {
    remote *r = state;
    free(r->received.content);
    free(r->reply.content);
    free(r->walkers.content);
}

static void *create(mb_chain *chain) {
    remote *r = mb_host_resource(chain->host, sizeof(remote), release);
    r->kernel = (const mb_remote_kernel *)((const char *)chain->host->options -
                                           offsetof(mb_remote_kernel, values));
    r->chain = chain;
    r->worker = MB_NO_WORKER;
    chain->prelude = (mb_stepper){r, ask, tell};
    return r;
}

const mb_kernel mb_remote_kernel_steps = {
    .unit = MB_UNIT(mb_kernel, NULL, NULL, NULL),
    .flags = MB_KERNEL_USES_HISTORY,
    .estimates = (const char *const[]){"log_z", "log_z_se", NULL},
    .create = create,
    .ask = ask,
    .tell = tell,
    .finish = finish,
};
