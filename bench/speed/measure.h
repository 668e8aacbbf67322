/* Timings. Any fault ends the program. */
#ifndef MB_BENCH_SPEED_MEASURE_H
#define MB_BENCH_SPEED_MEASURE_H

#include "bench/speed/plain.h"

/* Things that are compared take turns this many times, and each is given its median. A ratio
 * to another program needs more, as load on the host slows the two unequally. */
enum { ROUNDS = 7, RACE_ROUNDS = 19 };

typedef struct job {
    const char *target, *kernel;
    double budget;
    int replicates, threads; /* default 16 and 1 */
    bool bare;               /* without curves and the draws kept for plots */
} job;

typedef struct timing {
    double seconds, evaluations, iterations;
    double own_seconds; /* of one turn, outside the density */
    int turns;
    double sorted[RACE_ROUNDS];
} timing;

_Noreturn void give_up(const char *cause);

/* The wall time of a whole run: planning, sampling and summary. */
timing time_suite(mb_run_options options);
timing time_job(job j);

timing time_plain(const char *target, plain_sampler *sampler, double scale, double budget);

/* The density alone, batched or in plain C, which must agree. The points are a jump of `scale` from
 * exact draws; or, without those, spread over the box. */
timing time_density(const char *target, double scale, bool plain, double evaluations);

/* The peak resident memory, in MB, of a new process that runs the suite. Call before any other
 * timing: a process that has started threads cannot fork. */
double peak_megabytes(mb_run_options options);

static inline double nanoseconds(timing t) {
    return 1e9 * t.seconds / t.evaluations;
}

/* Gathers timings of the same work, and leaves their median. Start from {0}. The best of them would
 * favour short runs, which more often fall in a quiet spell. */
void add_turn(timing *all, timing turn);

#endif
