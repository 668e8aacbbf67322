#include "harness/units/workers/process.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/clock.h"
#include "support/limits.h"
#include "support/patience.h"
#include "support/system.h"

enum { REQUESTS = 3, REPLIES = 4, SHOWN_BYTES = 3000 };

/* Each worker has a processor, and would lose it to the others' threads. */
static const char *const single_threaded[] = {"OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1",
                                              "MKL_NUM_THREADS=1"};
enum { SETTINGS = sizeof single_threaded / sizeof *single_threaded };

/* OMP_NUM_THREADS has set the number of workers, so it does not pass on. */
static char **environment(void) {
    size_t count = 0, used = 0;
    while (environ && environ[count])
        count++;
    char **copy = calloc(count + SETTINGS + 1, sizeof *copy);
    bool given[SETTINGS] = {false};
    for (size_t i = 0; copy && i < count; i++) {
        for (size_t k = 0; k < SETTINGS; k++)
            given[k] |=
                strncmp(environ[i], single_threaded[k], strlen(single_threaded[k]) - 1) == 0;
        if (!given[0])
            copy[used++] = environ[i];
        given[0] = false;
    }
    for (size_t k = 0; copy && k < SETTINGS; k++)
        if (!given[k])
            copy[used++] = (char *)single_threaded[k];
    return copy;
}

/* Its ends are above the numbers that a child's will take. */
static bool open_pipe(int ends[2]) {
    return mb_open_pipe(ends, REPLIES + 1);
}

static void close_end(int *end) {
    if (*end >= 0)
        close(*end);
    *end = -1;
}

/* A group of 0 is a new one. Without `out`, the child gets `in` as its standard input. */
static int spawn(pid_t *pid, const char *const *command, pid_t group, int in, int out) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    if (out < 0 || fcntl(STDERR_FILENO, F_GETFD) != 0)
        posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, in, out < 0 ? STDIN_FILENO : REQUESTS);
    if (out >= 0)
        posix_spawn_file_actions_adddup2(&actions, out, REPLIES);
    posix_spawnattr_t attributes;
    sigset_t all, none;
    sigfillset(&all);
    sigdelset(&all, SIGKILL); /* some systems refuse even to reset these two */
    sigdelset(&all, SIGSTOP);
    sigemptyset(&none);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigdefault(&attributes, &all);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setpgroup(&attributes, group);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGDEF | POSIX_SPAWN_SETSIGMASK |
                                              POSIX_SPAWN_SETPGROUP);
    char **settings = environment();
    int cause =
        settings ? posix_spawnp(pid, command[0], &actions, &attributes, (char **)command, settings)
                 : ENOMEM;
    free(settings);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    *pid = cause ? 0 : *pid;
    return cause;
}

/* The guard leads the worker's process group. It waits on a pipe that this process alone can write
 * to, and kills the group when that closes. So no worker outlives a run, however the run ends. */
bool mb_worker_start(mb_worker *worker, const char *const *command, mb_error *error) {
    static const char *const guard[] = {"/bin/sh", "-c", "read -r line; kill -KILL 0", NULL};
    int requests[2] = {-1, -1}, replies[2] = {-1, -1}, lifeline[2] = {-1, -1};
    int cause = open_pipe(requests) && open_pipe(replies) && open_pipe(lifeline) ? 0 : errno;
    *worker = (mb_worker){0, 0, requests[1], replies[0], lifeline[1], requests[0]};
    if (!cause)
        cause = spawn(&worker->guard, guard, 0, lifeline[0], -1);
    if (!cause)
        cause = spawn(&worker->pid, command, worker->guard, requests[0], replies[1]);
    close_end(&lifeline[0]);
    close_end(&replies[1]);
    if (!cause && fcntl(worker->requests, F_SETFL, O_NONBLOCK) == 0)
        return true;
    mb_worker_end(worker, 0);
    return mb_bad_input(error, "cannot run '%s': %s", command[0], strerror(cause));
}

/* A caller that ignores SIGCHLD leaves no status, which is then -1. */
static bool has_ended(mb_worker *worker, double seconds, int *status) {
    *status = -1;
    for (double end = mb_wall_seconds() + seconds; worker->pid; usleep(500)) {
        pid_t ended = waitpid(worker->pid, status, WNOHANG);
        if (ended > 0 || (ended < 0 && errno == ECHILD))
            worker->pid = 0;
        if (!worker->pid || mb_wall_seconds() >= end)
            break;
    }
    return !worker->pid;
}

static mb_outcome report_death(int status, mb_error *error) {
    if (status == -1)
        mb_error_set(error, MB_BAD_INPUT, "its worker ended");
    else if (WIFSIGNALED(status))
        mb_error_set(error, MB_BAD_INPUT, "its worker was killed by signal %d (%s)",
                     WTERMSIG(status), strsignal(WTERMSIG(status)));
    else
        mb_error_set(error, MB_BAD_INPUT, "its worker ended with status %d", WEXITSTATUS(status));
    return MB_DIED;
}

/* A child of the worker may hold the pipes open after its death, so that is looked for too. */
static mb_outcome wait_for(mb_worker *worker, struct pollfd end, mb_error *error) {
    for (int status; poll(&end, 1, MB_PATIENCE) <= 0;) {
        if (has_ended(worker, 0, &status) && poll(&end, 1, 0) <= 0)
            return report_death(status, error);
        if (worker->deadline > 0 && mb_wall_seconds() > worker->deadline) {
            mb_error_set(error, MB_BAD_INPUT, "its worker did not answer in time");
            return MB_OVERDUE;
        }
        if (!mb_keep_waiting()) {
            mb_error_set(error, MB_RUN_FAILED, "the run was stopped");
            return MB_ABANDONED;
        }
    }
    return MB_ANSWERED;
}

mb_outcome mb_worker_send(mb_worker *worker, mb_frame frame, mb_error *error) {
    int32_t head[] = {frame.kind, frame.rows, frame.width};
    struct iovec parts[] = {
        {head, sizeof head},
        {(void *)frame.content,
         (size_t)frame.rows * (frame.width ? frame.width * sizeof(double) : 1)}};
    for (;;) {
        ssize_t written = writev(worker->requests, parts, 2);
        for (int i = 0; i < 2 && written > 0; i++) {
            size_t taken = (size_t)written < parts[i].iov_len ? (size_t)written : parts[i].iov_len;
            parts[i] = (struct iovec){(char *)parts[i].iov_base + taken, parts[i].iov_len - taken};
            written -= (ssize_t)taken;
        }
        if (!parts[0].iov_len && !parts[1].iov_len)
            return MB_ANSWERED;
        mb_outcome outcome = wait_for(worker, (struct pollfd){worker->requests, POLLOUT}, error);
        if (outcome != MB_ANSWERED)
            return outcome;
    }
}

static mb_outcome read_ahead(mb_worker *worker, mb_error *error) {
    mb_outcome outcome = wait_for(worker, (struct pollfd){worker->replies, POLLIN}, error);
    if (outcome != MB_ANSWERED)
        return outcome;
    ssize_t count = read(worker->replies, worker->ahead, sizeof worker->ahead);
    int status;
    if (count == 0 || (count < 0 && errno != EINTR)) {
        has_ended(worker, 1, &status);
        return report_death(status, error);
    }
    worker->taken = 0;
    worker->filled = count > 0 ? (size_t)count : 0;
    return MB_ANSWERED;
}

static mb_outcome receive(mb_worker *worker, void *buffer, size_t size, mb_error *error) {
    for (char *to = buffer; size > 0;) {
        mb_outcome outcome =
            worker->taken < worker->filled ? MB_ANSWERED : read_ahead(worker, error);
        if (outcome != MB_ANSWERED)
            return outcome;
        size_t ready = worker->filled - worker->taken, count = ready < size ? ready : size;
        memcpy(to, worker->ahead + worker->taken, count);
        worker->taken += count;
        to += count;
        size -= count;
    }
    return MB_ANSWERED;
}

static mb_outcome receive_text(mb_worker *worker, size_t size, char **text, mb_error *error) {
    if (!(*text = calloc(size + 1, 1)))
        return mb_out_of_memory(error), MB_REFUSED;
    return receive(worker, *text, size, error);
}

/* The end of a traceback is what tells. */
static mb_outcome receive_error(mb_worker *worker, size_t size, mb_error *error) {
    char *text;
    mb_outcome outcome = receive_text(worker, size, &text, error);
    if (outcome == MB_ANSWERED) {
        const char *tail = text + (size > SHOWN_BYTES ? size - SHOWN_BYTES : 0);
        while (((unsigned char)*tail & 0xc0) == 0x80)
            tail++;
        mb_error_set(error, MB_BAD_INPUT, "%s%s", tail > text ? "..." : "", tail);
    }
    free(text);
    return outcome == MB_ANSWERED ? MB_REFUSED : outcome;
}

static mb_outcome out_of_form(mb_error *error) {
    mb_error_set(error, MB_BAD_INPUT,
                 "its worker's reply is out of form. Nothing else may write to file descriptor %d",
                 REPLIES);
    return MB_REFUSED;
}

bool mb_frame_buffer_reserve(mb_frame_buffer *buffer, size_t size) {
    void *grown = size > buffer->room ? realloc(buffer->content, size + size / 2) : NULL;
    if (grown)
        *buffer = (mb_frame_buffer){grown, size + size / 2};
    return size <= buffer->room;
}

mb_outcome mb_worker_take(mb_worker *worker, mb_frame *frame, mb_frame_buffer *buffer,
                          mb_error *error) {
    int32_t head[3] = {0};
    mb_outcome outcome = receive(worker, head, sizeof head, error);
    if (outcome != MB_ANSWERED)
        return outcome;
    double size = head[1] * (head[2] ? (double)sizeof(double) * head[2] : 1);
    if (head[1] < 0 || head[2] < 0 || size > (head[2] ? 1L << 30 : MB_MAX_FILE_BYTES))
        return out_of_form(error);
    if (head[0] == MB_FRAME_ERROR)
        return receive_error(worker, (size_t)size, error);
    if (!mb_frame_buffer_reserve(buffer, (size_t)size + 1))
        return mb_out_of_memory(error), MB_REFUSED;
    ((char *)buffer->content)[(size_t)size] = '\0';
    *frame = (mb_frame){head[0], head[1], head[2], buffer->content};
    return receive(worker, buffer->content, (size_t)size, error);
}

/* Sends a request, and takes the head of a reply that has this width. */
static mb_outcome exchange(mb_worker *worker, mb_frame request, int width, size_t *rows,
                           mb_error *error) {
    int32_t head[3] = {0};
    mb_outcome outcome = mb_worker_send(worker, request, error);
    if (outcome != MB_ANSWERED ||
        (outcome = receive(worker, head, sizeof head, error)) != MB_ANSWERED)
        return outcome;
    bool sized = head[1] >= 0 && head[1] <= MB_MAX_FILE_BYTES;
    *rows = (size_t)head[1];
    if (head[0] == MB_FRAME_ERROR && sized)
        return receive_error(worker, *rows, error);
    if (head[0] == MB_FRAME_REPLY && sized && head[2] == width &&
        (!width || head[1] == request.rows))
        return MB_ANSWERED;
    return out_of_form(error);
}

mb_outcome mb_worker_ask_text(mb_worker *worker, mb_frame request, char **text, mb_error *error) {
    size_t size = 0;
    mb_outcome outcome = exchange(worker, request, 0, &size, error);
    *text = NULL;
    return outcome == MB_ANSWERED ? receive_text(worker, size, text, error) : outcome;
}

mb_outcome mb_worker_ask(mb_worker *worker, mb_frame request, int width, double *out,
                         mb_error *error) {
    size_t rows = 0;
    char *unwanted = NULL;
    mb_outcome outcome = out ? exchange(worker, request, width, &rows, error)
                             : mb_worker_ask_text(worker, request, &unwanted, error);
    free(unwanted);
    return out && outcome == MB_ANSWERED ? receive(worker, out, rows * width * sizeof *out, error)
                                         : outcome;
}

void mb_worker_dismiss(mb_worker *worker) {
    close_end(&worker->requests);
}

void mb_worker_end(mb_worker *worker, double seconds) {
    int status;
    mb_worker_dismiss(worker);
    if (!has_ended(worker, seconds, &status)) /* it may have left its group */
        kill(worker->pid, SIGKILL);
    if (worker->guard)
        kill(-worker->guard, SIGKILL);
    for (int i = 0; i < 2; i++) {
        pid_t child = i ? worker->guard : worker->pid;
        while (child && waitpid(child, NULL, 0) < 0 && errno == EINTR)
            continue;
    }
    worker->pid = worker->guard = 0;
    close_end(&worker->replies);
    close_end(&worker->lifeline);
    close_end(&worker->unread);
}

mb_json *mb_worker_describe(const char *const *command, double seconds, mb_error *error) {
    mb_worker worker;
    char *text = NULL;
    if (!mb_worker_start(&worker, command, error))
        return NULL;
    worker.deadline = mb_wall_seconds() + seconds;
    mb_json *description =
        mb_worker_ask_text(&worker, (mb_frame){MB_FRAME_DESCRIPTION}, &text, error) == MB_ANSWERED
            ? mb_json_parse_input(text, "its description", error)
            : NULL;
    free(text);
    mb_worker_end(&worker, 0);
    return description;
}
