/* Errors are values: the library returns them and never prints. */
#ifndef MB_SUPPORT_ERROR_H
#define MB_SUPPORT_ERROR_H

#include <stdbool.h>

#include "modebench/run.h"

#define MB_PRINTF(at) __attribute__((format(printf, at, (at) + 1)))

void mb_error_set(mb_error *error, mb_status status, const char *format, ...) MB_PRINTF(3);

/* Puts "PLACE: " before the message. */
void mb_error_prefix(mb_error *error, const char *format, ...) MB_PRINTF(2);

/* Each of these is false, for `return mb_bad_input(...)`. */
static inline bool mb_false(void) {
    return false;
}
#define mb_bad_input(error, ...) (mb_error_set(error, MB_BAD_INPUT, __VA_ARGS__), mb_false())
#define mb_run_failed(error, ...) (mb_error_set(error, MB_RUN_FAILED, __VA_ARGS__), mb_false())
#define mb_error_at(error, ...) (mb_error_prefix(error, __VA_ARGS__), mb_false())
#define mb_out_of_memory(error) mb_run_failed(error, "out of memory")

/* Refuses `word`, suggesting the nearest of `known`, or listing them if none is near. */
void mb_error_unknown(mb_error *error, const char *what, const char *word, const char *const *known,
                      int count);

#endif
