/* The time of batches that may be too short to read the clock for each.
 *
 * A sample of them is timed, and each of those counts for all since the last. The gaps are random,
 * as a kernel's batches often take turns between cheap and costly ones. */
#ifndef MB_HARNESS_SCHEDULE_STOPWATCH_H
#define MB_HARNESS_SCHEDULE_STOPWATCH_H

#include <stdbool.h>
#include <stdint.h>

#include "support/clock.h"

/* Start with zeros. */
typedef struct mb_stopwatch {
    double seconds;                     /* in all, for the caller to take */
    double batch_seconds, batch_points; /* lately, on average */
    int passed, gap; /* batches that were not timed since the last, and will be */
    int timings;     /* that the averages span */
    uint64_t random;
} mb_stopwatch;

/* Call once for each batch. If it is due, give its time to mb_stopwatch_add. */
static inline bool mb_stopwatch_is_due(mb_stopwatch *watch) {
    return watch->passed++ >= watch->gap;
}

void mb_stopwatch_add(mb_stopwatch *watch, double seconds, int points);

/* What so many points would take; 0 until a batch has been timed. */
static inline double mb_stopwatch_forecast(const mb_stopwatch *watch, int points) {
    return watch->batch_points > 0 ? watch->batch_seconds * points / watch->batch_points : 0;
}

/* Does the work of a batch. A first reading of the clock shows what reading it takes. */
#define MB_TIMED(watch, points, work)                                                              \
    do {                                                                                           \
        if (__builtin_expect(!mb_stopwatch_is_due(watch), 1)) {                                    \
            work;                                                                                  \
            break;                                                                                 \
        }                                                                                          \
        double before_ = mb_wall_seconds(), start_ = mb_wall_seconds();                            \
        work;                                                                                      \
        mb_stopwatch_add(watch, mb_wall_seconds() - start_ - (start_ - before_), points);          \
    } while (0)

#endif
