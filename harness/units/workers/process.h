/* One worker process, and the frames that pass to and from it (docs/workers.md). */
#ifndef MB_HARNESS_UNITS_WORKERS_PROCESS_H
#define MB_HARNESS_UNITS_WORKERS_PROCESS_H

#include <stdint.h>
#include <sys/types.h>

#include "support/error.h"
#include "support/json.h"

/* The kinds of frame that are no mb_request. */
enum {
    MB_FRAME_ERROR = -1,
    MB_FRAME_REPLY,
    MB_FRAME_DESCRIPTION = 10,
    MB_FRAME_NAMES,
    MB_FRAME_HEADINGS,
    MB_FRAME_DATA,
    MB_FRAME_SETTINGS = 20, /* these three go to a sampler */
    MB_FRAME_SPACE,
    MB_FRAME_STOP,
    MB_FRAME_ASK = 30, /* and these come from one */
    MB_FRAME_RECORD,
    MB_FRAME_LOG_Z,
    MB_FRAME_DRAWS,
    MB_FRAME_MORE_DRAWS,
    MB_FRAME_WARNING,
    MB_FRAME_END,
    MB_FRAME_ASK_GRADIENTS
};

/* `rows` rows of `width` doubles; or, if `width` is 0, so many bytes of text. */
typedef struct mb_frame {
    int32_t kind, rows, width;
    const void *content;
} mb_frame;

typedef struct mb_worker {
    pid_t pid, guard; /* 0 unless it is running */
    int requests, replies, lifeline;
    int unread;      /* the other end of `requests`, held so that a write never raises SIGPIPE */
    double deadline; /* of mb_wall_seconds, for any wait; or 0 */
    size_t taken, filled; /* of `ahead`, which saves calls of the system on small frames */
    char ahead[4096];
} mb_worker;

/* One that has no process. */
#define MB_NO_WORKER ((mb_worker){0, 0, -1, -1, -1, -1})

/* Room for frames of any size. Start from zeros, and free `content`. */
typedef struct mb_frame_buffer {
    void *content;
    size_t room;
} mb_frame_buffer;

bool mb_frame_buffer_reserve(mb_frame_buffer *buffer, size_t size);

typedef enum mb_outcome {
    MB_ANSWERED,
    MB_REFUSED, /* it sent an error, or broke the protocol */
    MB_DIED,
    MB_OVERDUE,  /* its deadline has passed */
    MB_ABANDONED /* the run was stopped meanwhile */
} mb_outcome;

bool mb_worker_start(mb_worker *worker, const char *const *command, mb_error *error);

/* Sends a frame, and takes the reply: `width` numbers for each of its rows, unless `out` is NULL.
 * After any other outcome than the first the error says why, and the worker is of no more use. */
mb_outcome mb_worker_ask(mb_worker *worker, mb_frame request, int width, double *out,
                         mb_error *error);

/* The same for a reply of text, which the caller frees. */
mb_outcome mb_worker_ask_text(mb_worker *worker, mb_frame request, char **text, mb_error *error);

/* Starts one, asks it for its description, and ends it. NULL, with an error. */
mb_json *mb_worker_describe(const char *const *command, double seconds, mb_error *error);

/* Each half of an exchange alone. The content of a frame that is taken ends with a zero byte. */
mb_outcome mb_worker_send(mb_worker *worker, mb_frame frame, mb_error *error);
mb_outcome mb_worker_take(mb_worker *worker, mb_frame *frame, mb_frame_buffer *buffer,
                          mb_error *error);

/* Tells it that there is no more work. */
void mb_worker_dismiss(mb_worker *worker);

/* Gives it so long to end by itself, and then kills it, with all that it has started. */
void mb_worker_end(mb_worker *worker, double seconds);

#endif
