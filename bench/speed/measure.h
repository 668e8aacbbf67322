/* Timings. Any fault ends the program. */
#ifndef MB_BENCH_SPEED_MEASURE_H
#define MB_BENCH_SPEED_MEASURE_H

#include "bench/speed/plain.h"

/* Things that are compared take turns this many times, and each keeps its best time. */
enum { ROUNDS = 5 };

typedef struct job {
    const char *target, *kernel;
    double budget;
    int replicates, threads;
} job;

typedef struct timing {
    double seconds, evaluations;
} timing;

/* The wall time of a whole call of the library: planning, sampling and summary. */
timing time_suite(mb_run_options options);
timing time_job(job j);

timing time_plain(const char *target, plain_sampler *sampler, double scale, double budget);

/* The density alone, on points spread over the box: batched, or in plain C. Both must agree. */
timing time_density(const char *target, bool plain, double evaluations);

/* The peak resident memory, in MB, of a new process that runs the suite. Call before any other
 * timing: a process that has started threads cannot fork. */
double peak_megabytes(mb_run_options options);

static inline double nanoseconds(timing t) {
    return 1e9 * t.seconds / t.evaluations;
}

#endif
