/* Clocks, in seconds. */
#ifndef MB_SUPPORT_CLOCK_H
#define MB_SUPPORT_CLOCK_H

#include <time.h>

static inline double mb_read_clock(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static inline double mb_wall_seconds(void) {
    return mb_read_clock(CLOCK_MONOTONIC);
}

/* Processor time of the calling thread. */
static inline double mb_cpu_seconds(void) {
    return mb_read_clock(CLOCK_THREAD_CPUTIME_ID);
}

#endif
