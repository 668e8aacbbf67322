#include "support/work_clock.h"

#include <math.h>
#include <unistd.h>

#include "support/clock.h"
#include "support/system.h"

mb_work_clock mb_work_clock_open(bool waits) {
    return (mb_work_clock){waits, waits ? mb_open_thread_statistics() : -1, -INFINITY};
}

void mb_work_clock_close(mb_work_clock *clock) {
    if (clock->statistics >= 0)
        close(clock->statistics);
    clock->statistics = -1;
}

double mb_work_seconds(mb_work_clock *clock) {
    if (!clock->waits)
        return mb_cpu_seconds();
    double now = mb_wall_seconds();
    /* A wait between the two readings must not turn it back. */
    return clock->last = fmax(clock->last, now - mb_seconds_queued(clock->statistics));
}
