/* All that differs between systems. system_linux.c is the only file that may use what Linux alone
 * has, and system_posix.c does the same work with what macOS has too. The build takes one of them,
 * by its host and the option `system`; scripts/test-posix holds the rest of the source to that. */
#ifndef MB_SUPPORT_SYSTEM_H
#define MB_SUPPORT_SYSTEM_H

#include <locale.h>
#include <stdbool.h>
#include <stddef.h>

#include "support/files.h"

#ifdef __APPLE__
#include <xlocale.h>
#define MB_MAXRSS_UNIT 1.0 /* of getrusage's ru_maxrss, in bytes */
#else
#define MB_MAXRSS_UNIT 1024.0
#endif

#ifndef __GLIBC__
extern char **environ; /* POSIX has it, but in no header */
#endif

/* Processors */

enum { MB_MOST_PROCESSORS = 1024 };

/* Sets 1 for each processor that this process may run on and 0 for the others, and counts them. */
int mb_allowed_processors(int allowed[MB_MOST_PROCESSORS]);

/* The least CPU quota of its control groups, in processors; or infinity. `root` goes before the
 * names of the kernel's files, and is "" but in tests. */
double mb_processor_quota(const char *root);

/* The processor's model; or failing that its architecture. */
void mb_describe_processor(char *name, size_t size);

/* The scheduler's file on the calling thread, for the caller to close; or -1. */
int mb_open_thread_statistics(void);

/* The time that the thread has spent ready to run and without a processor; 0 if that is unknown. */
double mb_seconds_queued(int statistics);

/* Processes */

/* A pipe whose ends close on exec, and are numbered from `lowest` up. */
bool mb_open_pipe(int ends[2], int lowest);

/* Call from main with argv[0], before anything can change the working folder or PATH. */
void mb_locate_program(const char *called);

/* A path that runs this program again. A signal handler may ask. */
const char *mb_program_path(void);

/* The process has one timer, which goes off at most once, and which no child inherits. `expired`
 * runs on any thread, and may do only what a signal handler may. A handler may start it. SIGALRM is
 * left to models. */
void mb_prepare_timer(void (*expired)(void));
void mb_start_timer(int milliseconds);

/* Shared objects */

/* Compiler flags that make an object's names mean its own: a model may well have a `times` or a
 * `link`, as the C library has. */
extern const char mb_own_names_flags[];

/* Compiler flags that save on an object's calls to libraries, and on loading those it never calls.
 */
extern const char mb_lean_linking_flags[];

/* Whether a header or an archive came with the system or its compiler. */
bool mb_is_system_file(const char *path);

/* Whether a loaded object is that of the file which `path` names now. It defines one of `symbols`,
 * which end with NULL. */
bool mb_is_current_object(void *handle, const char *const *symbols, const char *path);

/* An empty file in memory, with a name that dlopen takes for as long as it is open; or -1. */
int mb_open_memory_file(mb_path *name);

/* Closes it, unless an object is still loaded under its name. */
void mb_close_memory_file(int file);

/* g++ marks the statics of inline functions and templates "unique". With glibc, the object that
 * defines one can never be unloaded, and lends its value to every later object with that name. This
 * makes them weak in an object's bytes, and returns whether there were any. */
bool mb_weaken_unique_symbols(char *image, size_t size);

/* What the two forms share, and nothing else calls. */
int mb_online_processors(int allowed[MB_MOST_PROCESSORS]);
void mb_describe_architecture(char *name, size_t size);
bool mb_move_pipe(const int made[2], int ends[2], int lowest);

#endif
