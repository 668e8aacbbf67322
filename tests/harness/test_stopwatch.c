/* The stopwatch is given made-up times, so no clock is read. */
#include <criterion/criterion.h>
#include <math.h>

#include "harness/schedule/stopwatch.h"

enum { BATCHES = 2000000 };

typedef struct turn {
    double seconds;
    int points;
} turn;

/* Each timing stands for a gap that is about uniform, whose mean square is 4/3 of its squared mean;
 * and the gaps follow the recent timings, which may double that. */
static void expect_the_whole(const turn *turns, int period) {
    mb_stopwatch watch = {0};
    double whole = 0, squares = 0, timings = 0;
    for (int i = 0; i < BATCHES; i++) {
        turn t = turns[i % period];
        whole += t.seconds;
        squares += t.seconds * t.seconds;
        if (mb_stopwatch_is_due(&watch)) {
            mb_stopwatch_add(&watch, t.seconds, t.points);
            timings++;
        }
    }
    double scatter = sqrt(squares * BATCHES / (whole * whole) - 1),
           error = scatter * sqrt(8.0 / 3 / timings);
    cr_expect_lt(timings, BATCHES / 3.0);
    cr_expect_lt(error, 0.03);
    cr_expect_lt(fabs(watch.seconds / whole - 1), 4.5 * error, "%g of the time, ± %g",
                 watch.seconds / whole, error);
}

Test(stopwatch, cheap_and_costly_batches_in_turn) {
    expect_the_whole((turn[]){{20e-9, 4}, {600e-9, 4}}, 2);
    expect_the_whole((turn[]){{600e-9, 4}, {20e-9, 4}, {300e-9, 4}, {20e-9, 4}}, 4);
}

Test(stopwatch, lone_points_that_cost_a_whole_vector) {
    expect_the_whole((turn[]){{1e-6, 1}, {1e-6, 1}, {1e-6, 1}, {16e-6, 64}}, 4);
}

Test(stopwatch, long_batches_are_all_timed) {
    mb_stopwatch watch = {0};
    for (int i = 0; i < 100; i++) {
        cr_assert(mb_stopwatch_is_due(&watch));
        mb_stopwatch_add(&watch, 1e-4, 50);
    }
    cr_expect_float_eq(watch.seconds, 1e-2, 1e-12);
    cr_expect_float_eq(mb_stopwatch_forecast(&watch, 5), 1e-5, 1e-15);
}

Test(stopwatch, a_thread_that_lost_its_processor_adds_little) {
    mb_stopwatch watch = {0};
    for (int i = 0, timings = 0; i < BATCHES; i++)
        if (mb_stopwatch_is_due(&watch))
            mb_stopwatch_add(&watch, ++timings == 100 ? 4e-3 : 100e-9, 4);
    cr_expect_float_eq(watch.seconds / (BATCHES * 100e-9), 1, 0.01);
}
