#include "harness/schedule/stopwatch.h"

#include "numerics/generator.h"
#include "numerics/scalar.h"

/* The work between two timings, on average. Three readings of the clock take about 0.1 µs. */
#define GAP_SECONDS 30e-6
#define LEAST_SECONDS 1e-9

/* A batch that seems so many times as long as the others had a thread that lost its processor. */
enum { MOST_SURPRISE = 16 };

/* The averages span about so many timings. */
enum { MEMORY = 8 };

/* The most batches in a gap, in case a timing was far too short. */
enum { LONGEST_GAP = 1024 };

void mb_stopwatch_add(mb_stopwatch *watch, double seconds, int points) {
    double usual = mb_max(watch->batch_seconds, mb_stopwatch_forecast(watch, points));
    seconds = mb_clamp(seconds, LEAST_SECONDS, usual > 0 ? MOST_SURPRISE * usual : INFINITY);
    watch->seconds += seconds * watch->passed;
    watch->timings += watch->timings < MEMORY;
    watch->batch_seconds += (seconds - watch->batch_seconds) / watch->timings;
    watch->batch_points += (points - watch->batch_points) / watch->timings;
    watch->passed = 0;
    watch->gap = (int)(mb_splitmix64(&watch->random) %
                       (1 + (uint64_t)mb_min(2 * GAP_SECONDS / watch->batch_seconds, LONGEST_GAP)));
}
