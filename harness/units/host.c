#include "harness/units/host.h"

#include <stdarg.h>
#include <stdlib.h>

#include "support/locale.h"
#include "support/warnings.h"

enum { MOST_WARNINGS = 16 };

static void *allocate(mb_host *host, size_t count, size_t size) {
    return mb_arena_allocate(&((mb_host_state *)host)->arena, count, size);
}

static void warn(mb_host *host, const char *format, ...) {
    mb_host_state *state = (mb_host_state *)host;
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    MB_PLAINLY(vsnprintf(text, sizeof text, format, arguments));
    va_end(arguments);
    if (!state->warnings)
        state->warnings = mb_json_new_list();
    mb_json *first = mb_find_alike(state->warnings, text);
    if (first)
        first->number += strcmp(first->text, text) != 0;
    else if (mb_json_count(state->warnings) < MOST_WARNINGS)
        mb_json_append_text(state->warnings, "%s", text);
}

static void *fail(mb_host *host, const char *format, ...) {
    mb_host_state *state = (mb_host_state *)host;
    if (state->failed)
        return NULL;
    state->failed = true;
    va_list arguments;
    va_start(arguments, format);
    int length;
    MB_PLAINLY(length = vasprintf(&state->cause, format, arguments));
    if (length < 0)
        state->cause = NULL;
    va_end(arguments);
    return NULL;
}

void mb_host_state_init(mb_host_state *state, const mb_value *options) {
    *state = (mb_host_state){.host = {options, allocate, warn, fail}};
}

typedef struct mb_deferred {
    struct mb_deferred *next;
    void *resource;
    void (*release)(void *resource);
} deferred;

void *mb_host_resource(mb_host *host, size_t size, void (*release)(void *resource)) {
    mb_host_state *state = (mb_host_state *)host;
    deferred *d = MB_NEW(host, deferred, 1);
    *d = (deferred){state->deferred, host->allocate(host, 1, size), release};
    state->deferred = d;
    return d->resource;
}

void mb_host_state_free(mb_host_state *state) {
    for (const deferred *d = state->deferred; d; d = d->next)
        d->release(d->resource);
    mb_arena_free(&state->arena);
    mb_json_free(state->warnings);
    free(state->cause);
    *state = (mb_host_state){0};
}

const char *mb_failure_cause(const mb_host_state *state) {
    return state->cause ? state->cause : "it failed without giving a cause";
}

mb_json *mb_host_warnings(const mb_host_state *state) {
    mb_json *list = mb_json_new_list();
    const mb_json *first = NULL;
    MB_EACH_ITEM (first, state->warnings) {
        if (first->number > 0)
            mb_json_append_text(list, "%s (and %.0f more like it)", first->text, first->number);
        else
            mb_json_append_text(list, "%s", first->text);
    }
    return list;
}
