/* The harness's side of mb_host: the memory, warnings and failure of one target or chain. */
#ifndef MB_HARNESS_UNITS_HOST_H
#define MB_HARNESS_UNITS_HOST_H

#include "harness/units/target_parts.h"
#include "support/arena.h"
#include "support/json.h"

typedef struct mb_host_state {
    mb_host host;
    mb_arena arena;
    mb_target_parts *parts; /* set for a target */
    struct mb_deferred *deferred;
    mb_json *warnings; /* the first of each kind, with the others counted in `number`; or NULL */
    uint64_t key;      /* of a chain's random streams */
    double excused_seconds; /* that have just passed, and are not to count as its work */
    bool failed;
    char *cause; /* of the first failure; NULL if there was no memory to keep it */
} mb_host_state;

void mb_host_state_init(mb_host_state *state, const mb_value *options);
void mb_host_state_free(mb_host_state *state);

static inline mb_target_parts *mb_parts_of(const mb_model *model) {
    return ((mb_host_state *)model->host)->parts;
}

/* Zeroed memory of the host, which is passed to `release` before it is freed. */
void *mb_host_resource(mb_host *host, size_t size, void (*release)(void *resource));

/* Fails with an error's message, and is false. */
static inline bool mb_host_refuse(mb_host *host, const mb_error *error) {
    host->fail(host, "%s", error->message);
    return false;
}

/* For a library that has a generator of its own. */
static inline int mb_seed_of(const mb_host_state *state) {
    return (int)(state->key >> 33);
}

/* Why it failed. */
const char *mb_failure_cause(const mb_host_state *state);

/* The warnings as a new list, with those that are alike in one line. */
mb_json *mb_host_warnings(const mb_host_state *state);

#endif
