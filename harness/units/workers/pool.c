#include "harness/units/workers/pool.h"

#include <stdlib.h>

#include "support/locale.h"
#include "support/patience.h"

#define LEAVING_SECONDS 2.0 /* for a model to close its files */

typedef struct mb_pooled {
    mb_worker worker;
    struct mb_pooled *next;
} pooled;

bool mb_digest_files(const mb_json *files, mb_digest *digest, mb_error *error) {
    for (const mb_json *file = files ? files->child : NULL; file; file = file->next)
        if (mb_json_is_text(file) && !mb_digest_file(digest, file->text, error))
            return false;
    return true;
}

static mb_outcome greet(const mb_workers *workers, mb_worker *worker, mb_json **description,
                        mb_digest *code, mb_error *error) {
    char *text;
    *description = NULL;
    if (!mb_worker_start(worker, workers->command, error))
        return MB_REFUSED;
    mb_outcome outcome = mb_worker_ask_text(worker, workers->greeting, &text, error);
    if (outcome == MB_ANSWERED)
        MB_PLAINLY(*description = mb_json_parse_input(text, "its description", error));
    free(text);
    if (outcome != MB_ANSWERED)
        return outcome;
    return *description && mb_digest_files(mb_json_get(*description, "sources"), code, error)
               ? MB_ANSWERED
               : MB_REFUSED;
}

/* Data that a model simulates as it loads, without a seed, would make each worker another model. */
static void compare_values(mb_workers *workers, const mb_json *description) {
    const mb_json *first = mb_json_get(workers->description, "values");
    pthread_mutex_lock(&workers->lock);
    for (const mb_json *value = mb_json_first(description, "values"); value; value = value->next)
        if (value->key && !*workers->unlike &&
            !mb_json_alike(value, mb_json_get(first, value->key)))
            snprintf(workers->unlike, sizeof workers->unlike, "%s", value->key);
    pthread_mutex_unlock(&workers->lock);
}

static mb_outcome start_another(mb_workers *workers, mb_worker *worker, mb_error *error) {
    mb_json *description;
    mb_digest code = {""};
    mb_outcome outcome = greet(workers, worker, &description, &code, error);
    if (outcome == MB_ANSWERED && strcmp(code.text, workers->code.text) != 0) {
        mb_error_set(error, MB_BAD_INPUT,
                     "its code was edited during the run, so a new worker would be another model");
        outcome = MB_REFUSED;
    }
    if (outcome == MB_ANSWERED)
        compare_values(workers, description);
    mb_json_free(description);
    for (int i = 0; outcome == MB_ANSWERED && i < workers->setup_count; i++)
        outcome = mb_worker_ask(worker, workers->setup[i], 0, NULL, error);
    return outcome;
}

static pooled *new_pooled(void) {
    pooled *p = malloc(sizeof *p);
    if (p)
        *p = (pooled){MB_NO_WORKER};
    return p;
}

bool mb_workers_open(mb_workers *workers, const char *const *command, int most, mb_frame greeting,
                     mb_error *error) {
    workers->greeting = greeting;
    workers->command = command;
    workers->most = most;
    workers->count = 1;
    pthread_mutex_init(&workers->lock, NULL);
    pthread_cond_init(&workers->returned, NULL);
    if (!(workers->idle = new_pooled()))
        return mb_out_of_memory(error);
    return greet(workers, &workers->idle->worker, &workers->description, &workers->code, error) ==
           MB_ANSWERED;
}

bool mb_workers_set_up(mb_workers *workers, mb_frame frame, mb_error *error) {
    workers->setup[workers->setup_count++] = frame;
    return mb_worker_ask(&workers->idle->worker, frame, 0, NULL, error) == MB_ANSWERED;
}

/* One that has no process yet is for the caller to start. NULL, with an error, if there is none. */
static pooled *take(mb_workers *workers, mb_error *error) {
    bool wanted = true;
    pthread_mutex_lock(&workers->lock);
    while (wanted && !workers->idle && workers->count == workers->most) {
        struct timespec until = mb_next_look();
        if (pthread_cond_timedwait(&workers->returned, &workers->lock, &until) == 0)
            continue;
        pthread_mutex_unlock(&workers->lock);
        wanted = mb_keep_waiting();
        pthread_mutex_lock(&workers->lock);
    }
    pooled *p = !wanted ? NULL : workers->idle ? workers->idle : new_pooled();
    if (p && p == workers->idle)
        workers->idle = p->next;
    else
        workers->count += p != NULL;
    pthread_mutex_unlock(&workers->lock);
    if (!p)
        mb_error_set(error, MB_RUN_FAILED, "%s", wanted ? "out of memory" : "the run was stopped");
    return p;
}

static void give_back(mb_workers *workers, pooled *p, const mb_error *fault) {
    pthread_mutex_lock(&workers->lock);
    if (fault && !workers->failed) {
        workers->fault = *fault;
        workers->failed = true;
    }
    if (p) {
        p->next = workers->idle;
        workers->idle = p;
        pthread_cond_signal(&workers->returned);
    }
    pthread_mutex_unlock(&workers->lock);
}

static mb_outcome try_once(mb_workers *workers, mb_worker *worker, mb_frame request, int width,
                           double *out, mb_error *error) {
    mb_outcome outcome = worker->guard ? MB_ANSWERED : start_another(workers, worker, error);
    if (outcome == MB_ANSWERED)
        outcome = mb_worker_ask(worker, request, width, out, error);
    if (outcome != MB_ANSWERED)
        mb_worker_end(worker, outcome == MB_REFUSED ? LEAVING_SECONDS : 0);
    return outcome;
}

bool mb_workers_ask(mb_workers *workers, mb_frame request, int width, double *out) {
    mb_error error;
    if (workers->failed)
        return false;
    pooled *p = take(workers, &error);
    if (p && workers->failed) {
        give_back(workers, p, NULL);
        return false;
    }
    mb_outcome outcome =
        p ? try_once(workers, &p->worker, request, width, out, &error) : MB_REFUSED;
    if (outcome == MB_DIED) {
        pthread_mutex_lock(&workers->lock);
        workers->deaths++;
        workers->last_death = error;
        pthread_mutex_unlock(&workers->lock);
        if ((outcome = try_once(workers, &p->worker, request, width, out, &error)) == MB_DIED)
            mb_error_prefix(&error, "twice at the same points");
    }
    give_back(workers, p, outcome == MB_ANSWERED ? NULL : &error);
    return outcome == MB_ANSWERED;
}

void mb_workers_warn(const mb_workers *workers, mb_json *warnings) {
    if (workers->deaths && !workers->failed)
        mb_json_append_text(
            warnings, "%s, and a new one took over its points (%d time%s). No result has changed",
            workers->last_death.message, workers->deaths, workers->deaths == 1 ? "" : "s");
    if (*workers->unlike)
        mb_json_append_text(
            warnings,
            "each worker loads the model anew, and '%s' came out different in two of them. If it "
            "is random, give it a seed: until then, do not trust these results",
            workers->unlike);
}

void mb_workers_close(mb_workers *workers) {
    for (pooled *p = workers->idle; p; p = p->next)
        mb_worker_dismiss(&p->worker);
    while (workers->idle) {
        pooled *p = workers->idle;
        workers->idle = p->next;
        mb_worker_end(&p->worker, LEAVING_SECONDS);
        free(p);
    }
    mb_json_free(workers->description);
}
