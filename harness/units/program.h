/* Running a program, and waiting for it. */
#ifndef MB_HARNESS_UNITS_PROGRAM_H
#define MB_HARNESS_UNITS_PROGRAM_H

#include "support/error.h"

/* Runs the words as they are, with no shell, and with all output in the file `log`. A caller that
 * ignores SIGCHLD, or reaps children itself, leaves no status: then `made` has to tell. Returns 0,
 * or the errno for which it could not be started. */
int mb_run_program(char *const *words, const char *log, const char *made, bool *succeeded);

/* The same, with a message for that. */
bool mb_run_compiler(char *const *words, const char *log, const char *made, bool *succeeded,
                     mb_error *error);

#endif
