/* Lines on standard error. */
#ifndef MB_BENCH_CLI_MESSAGES_H
#define MB_BENCH_CLI_MESSAGES_H

/* Writes "KIND: TEXT" to standard error: as one line in a log, and wrapped on a terminal. */
void say(const char *kind, const char *text);

/* An error may quote a compiler, so its further lines are kept, and marked as such. */
void say_error(const char *text);

#endif
