/* The other ranks only ever ask, and rank 0 answers, from a thread that does nothing else. A fault
 * of MPI ends all ranks, which a resumed run survives like any other kill. */
#include "bench/cli/cluster.h"

#include <math.h>
#include <mpi.h>
#include <stdlib.h>
#include <unistd.h>

#include "bench/cli/launcher.h"
#include "bench/cli/signals.h"
#include "harness/plan/arithmetic.h"
#include "support/clock.h"
#include "support/digest.h"

enum { TAG_REQUEST, TAG_RECORD, TAG_ANSWER };

/* A rank that has nothing new asks at most this often, in seconds. */
#define QUIET_TIME 0.1

typedef enum wish { WISH_TASK, WISH_NEWS, WISH_STOP, WISH_LEAVE } wish;

/* The ranks run one program on one kind of machine, so structures travel as bytes. */
typedef struct request {
    wish wish;
    bool calling_thread;
    double work;
} request;

typedef struct answer {
    mb_queue_state state;
    double done;
    int entry;
    mb_task task;
} answer;

/* MPI's own waits spin, and would take a processor from the threads that work. */
static MPI_Status wait_for(int source, int tag) {
    MPI_Status status;
    int arrived = 0;
    for (useconds_t pause = 10;
         MPI_Iprobe(source, tag, MPI_COMM_WORLD, &arrived, &status), !arrived;
         pause += pause < 500 ? pause / 2 : 0)
        usleep(pause);
    return status;
}

/* Rank 0 */

typedef struct server {
    const mb_plan *plan;
    mb_task_source source;
    int ranks; /* that have not left */
} server;

static void receive_record(const server *s, MPI_Status status) {
    int size;
    MPI_Get_count(&status, MPI_CHAR, &size);
    char *text = malloc((size_t)size);
    mb_error error;
    mb_json *pair = NULL;
    if (text && MPI_Recv(text, size, MPI_CHAR, status.MPI_SOURCE, TAG_RECORD, MPI_COMM_WORLD,
                         &status) == MPI_SUCCESS)
        pair = mb_json_parse(text, "a record", &error);
    free(text);
    if (!pair) {
        MPI_Abort(MPI_COMM_WORLD, MB_RUN_FAILED);
        return;
    }
    mb_json *record = mb_json_take(pair, "run");
    s->source.finished(s->source.context, s->plan->entries[(int)mb_json_number(pair, "entry")],
                       (int)mb_json_number(record, "replicate"), record);
    mb_json_free(pair);
}

static void answer_request(server *s, MPI_Status status) {
    request asked;
    answer given = {0};
    MPI_Recv(&asked, sizeof asked, MPI_BYTE, status.MPI_SOURCE, TAG_REQUEST, MPI_COMM_WORLD,
             &status);
    if (asked.wish == WISH_STOP)
        s->source.stop(s->source.context);
    given.done = s->source.advance(s->source.context, asked.work);
    if (asked.wish == WISH_TASK &&
        (given.state = s->source.take(s->source.context, asked.calling_thread, &given.task)) ==
            MB_QUEUE_READY)
        given.entry = given.task.entry->index;
    s->ranks -= asked.wish == WISH_LEAVE;
    MPI_Send(&given, sizeof given, MPI_BYTE, status.MPI_SOURCE, TAG_ANSWER, MPI_COMM_WORLD);
}

static void *serve(void *context) {
    server *s = context;
    while (s->ranks > 0) {
        MPI_Status status = wait_for(MPI_ANY_SOURCE, MPI_ANY_TAG);
        if (status.MPI_TAG == TAG_RECORD)
            receive_record(s, status);
        else
            answer_request(s, status);
    }
    return NULL;
}

static void lead(mb_job *job, int ranks) {
    server s = {&job->plan, mb_coordinator_source(&job->coordinator), ranks - 1};
    pthread_t thread;
    if (pthread_create(&thread, NULL, serve, &s) != 0) {
        MPI_Abort(MPI_COMM_WORLD, MB_RUN_FAILED);
        return;
    }
    mb_job_work(job);
    pthread_join(thread, NULL);
}

/* The other ranks */

typedef struct client {
    const mb_plan *plan;
    pthread_mutex_t lock; /* over MPI and all below */
    double work, done;
    double asked,
        refused[2]; /* when it last asked; and had to wait, as another or the calling thread */
} client;

/* Call with the lock held. */
static answer ask(client *c, wish wanted, bool calling_thread) {
    request asked = {wanted, calling_thread, c->work};
    answer given;
    MPI_Send(&asked, sizeof asked, MPI_BYTE, 0, TAG_REQUEST, MPI_COMM_WORLD);
    wait_for(0, TAG_ANSWER);
    MPI_Recv(&given, sizeof given, MPI_BYTE, 0, TAG_ANSWER, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    c->work = 0;
    c->done = given.done;
    c->asked = mb_wall_seconds();
    return given;
}

static mb_queue_state take(void *context, bool calling_thread, mb_task *task) {
    client *c = context;
    answer given = {MB_QUEUE_WAIT};
    pthread_mutex_lock(&c->lock);
    if (mb_wall_seconds() - c->refused[calling_thread] >= QUIET_TIME &&
        (given = ask(c, WISH_TASK, calling_thread)).state == MB_QUEUE_WAIT)
        c->refused[calling_thread] = c->asked;
    pthread_mutex_unlock(&c->lock);
    *task = given.task;
    task->entry = c->plan->entries[given.entry];
    return given.state;
}

static void finished(void *context, const mb_entry *entry, int replicate, mb_json *record) {
    (void)replicate;
    client *c = context;
    mb_json *pair = mb_json_new_object();
    mb_json_set_number(pair, "entry", entry->index);
    mb_json_set(pair, "run", record);
    char *text = mb_json_print(pair, 0);
    pthread_mutex_lock(&c->lock);
    if (text)
        MPI_Send(text, (int)strlen(text) + 1, MPI_CHAR, 0, TAG_RECORD, MPI_COMM_WORLD);
    else
        MPI_Abort(MPI_COMM_WORLD, MB_RUN_FAILED);
    c->refused[0] = c->refused[1] = 0;
    pthread_mutex_unlock(&c->lock);
    free(text);
    mb_json_free(pair);
}

static double advance(void *context, double work) {
    client *c = context;
    pthread_mutex_lock(&c->lock);
    c->work += work;
    if (mb_wall_seconds() - c->asked >= 2 * QUIET_TIME)
        ask(c, WISH_NEWS, false);
    double done = c->done;
    pthread_mutex_unlock(&c->lock);
    return done;
}

static void stop(void *context) {
    client *c = context;
    pthread_mutex_lock(&c->lock);
    ask(c, WISH_STOP, false);
    pthread_mutex_unlock(&c->lock);
}

static void follow(const mb_job *job) {
    client c = {&job->plan, PTHREAD_MUTEX_INITIALIZER};
    mb_run_on_threads(&(mb_task_source){&c, take, finished, advance, stop}, &job->options);
    ask(&c, WISH_LEAVE, false);
}

/* All ranks */

/* Under the launcher of another MPI, the library takes each process for a world of its own. */
bool cluster_start(int *rank, mb_error *error) {
    int provided = MPI_THREAD_SINGLE, ranks = 1, launched = launched_ranks(), length;
    char library[MPI_MAX_LIBRARY_VERSION_STRING] = "";
    MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    if (provided >= MPI_THREAD_SERIALIZED && ranks > 1)
        return true;
    MPI_Get_library_version(library, &length);
    MPI_Finalize();
    if (ranks > 1)
        return mb_run_failed(error, "this MPI library does not allow threads");
    return mb_bad_input(
        error,
        "%d processes were launched, but MPI sees this one alone. modebench was built with %.*s: "
        "use "
        "that MPI's launcher; or give each process its own --shard and --out, with --no-mpi",
        launched, (int)strcspn(library, ",\n"), library);
}

void cluster_end(void) {
    MPI_Finalize();
}

/* The ranks of a machine share each processor that several of them may use, and any quota. */
static int default_threads(void) {
    MPI_Comm machine;
    int neighbours = 1, allowed[MB_MOST_PROCESSORS], users[MB_MOST_PROCESSORS];
    mb_allowed_processors(allowed);
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &neighbours);
    MPI_Allreduce(allowed, users, MB_MOST_PROCESSORS, MPI_INT, MPI_SUM, machine);
    MPI_Comm_free(&machine);
    if (mb_threads_in_environment())
        return mb_threads_in_environment();
    double share = 1e-9; /* against rounding */
    for (int i = 0; i < MB_MOST_PROCESSORS; i++)
        share += allowed[i] ? 1.0 / users[i] : 0;
    return (int)fmax(1, fmin(share, mb_processor_quota("") / neighbours));
}

/* Gives every rank the error of the first that has one. */
static bool all_agree(bool ok, int rank, int ranks, mb_error *error) {
    int first = ok ? ranks : rank;
    MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
    if (first == ranks)
        return true;
    MPI_Bcast(error, sizeof *error, MPI_BYTE, first, MPI_COMM_WORLD);
    return first > 0 && mb_error_at(error, "rank %d", first);
}

static bool has_same_plan(const mb_plan *plan, mb_error *error) {
    mb_digest own = mb_digest_text(
        (mb_digest){""}, mb_path_format("%s %d/%d", mb_version(), plan->shard, plan->shards).text);
    for (int i = 0; i < plan->entry_count; i++)
        own = mb_digest_text(own, mb_path_format("%s %d", plan->entries[i]->id,
                                                 plan->entries[i]->experiment->replicates)
                                      .text);
    mb_digest first = own;
    mb_arithmetic arithmetic = mb_arithmetic_of(plan), of_first = arithmetic;
    MPI_Bcast(&first, sizeof first, MPI_BYTE, 0, MPI_COMM_WORLD);
    MPI_Bcast(&of_first, sizeof of_first, MPI_BYTE, 0, MPI_COMM_WORLD);
    if (strcmp(first.text, own.text) != 0)
        return mb_bad_input(error,
                            "its suite, flags, plug-ins, data or version are not those of rank 0");
    return mb_same_arithmetic(of_first, arithmetic, error);
}

bool cluster_run(mb_job *job, bool planned, mb_error *error) {
    int rank, ranks, threads = default_threads(), workers;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    if (!job->options.threads)
        job->options.threads = threads;
    MPI_Allreduce(&job->options.threads, &workers, 1, MPI_INT, MPI_SUM, MPI_COMM_WORLD);
    if (!all_agree(planned, rank, ranks, error) ||
        !all_agree(has_same_plan(&job->plan, error), rank, ranks, error) ||
        !all_agree(rank > 0 || mb_job_open(job, workers, error), rank, ranks, error))
        return false;
    static mb_path out; /* rank 0 may have chosen it */
    out = mb_path_format("%s", job->options.out);
    MPI_Bcast(&out, sizeof out, MPI_BYTE, 0, MPI_COMM_WORLD);
    job->options.out = out.text;
    enter_phase(PHASE_SAMPLING);
    if (rank == 0)
        lead(job, ranks);
    else
        follow(job);
    return true;
}
