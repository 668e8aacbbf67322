/* The workers of one model. A thread takes one that is idle, or starts another, so there are never
 * more than threads. Any worker gives the same answer, and so their number changes no result. */
#ifndef MB_HARNESS_UNITS_WORKERS_POOL_H
#define MB_HARNESS_UNITS_WORKERS_POOL_H

#include <pthread.h>
#include <stdatomic.h>

#include "harness/units/workers/process.h"
#include "support/digest.h"
#include "support/json.h"

/* Zeroed, and then given to mb_workers_open. */
typedef struct mb_workers {
    const char *const *command;
    int most;
    mb_frame greeting;
    mb_json *description; /* the first worker's */
    mb_digest code;       /* of the sources that it names */
    mb_frame setup[3];    /* what each is sent after that */
    int setup_count;

    pthread_mutex_t lock; /* over all below */
    pthread_cond_t returned;
    struct mb_pooled *idle;
    int count;
    int deaths;
    mb_error last_death;
    char unlike[128]; /* a variable whose numbers differ between workers; or "" */
    atomic_bool failed;
    mb_error fault;
} mb_workers;

/* Starts the first, and takes its description. The command and the request for that must outlast
 * them. */
bool mb_workers_open(mb_workers *workers, const char *const *command, int most, mb_frame greeting,
                     mb_error *error);

/* Sends a frame to the first, and later to each that starts. Its content must outlast them. */
bool mb_workers_set_up(mb_workers *workers, mb_frame frame, mb_error *error);

/* As mb_worker_ask. One that dies is replaced, and asked again, once. False after any failure. */
bool mb_workers_ask(mb_workers *workers, mb_frame request, int width, double *out);

/* Why they have failed; or NULL. */
static inline const char *mb_workers_fault(const mb_workers *workers) {
    return workers->failed ? workers->fault.message : NULL;
}

/* Adds to a list what a user should know of the run, once it has ended. */
void mb_workers_warn(const mb_workers *workers, mb_json *warnings);

void mb_workers_close(mb_workers *workers);

/* Adds the content of the files in a description's list. */
bool mb_digest_files(const mb_json *files, mb_digest *digest, mb_error *error);

#endif
