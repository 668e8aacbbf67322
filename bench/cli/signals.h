/* Ending well when a run cannot: after Ctrl-C while a density has not returned, or after a unit has
 * crashed. The process then replaces itself with a new one, which summarises the journal. */
#ifndef MB_BENCH_CLI_SIGNALS_H
#define MB_BENCH_CLI_SIGNALS_H

#include "support/error.h"

/* The argument that tells the new process what it is for. */
#define RECOVER_COMMAND "--recover"

typedef enum run_phase { PHASE_PLANNING, PHASE_SAMPLING, PHASE_WRITING } run_phase;

/* Takes over the signals. Without a folder there is nothing to summarise. The format is
 * print_summary's, and must last. */
void watch_run(const char *folder, const char *format);
void enter_phase(run_phase next);

/* Whether Ctrl-C, SIGTERM or SIGHUP has come. */
bool was_interrupted(void);

#endif
