/* The filter of lens: its accuracy, its table of orders, and what it remembers between calls. */
#include <float.h>
#include <stdlib.h>
#include <unistd.h>

#include "harness/experiment/evaluate.h"
#include "numerics/generator.h"
#include "targets/lens/decay.h"
#include "targets/lens/model.h"
#include "tests/common/helpers.h"

typedef struct shape {
    int counts[2];
    double sd; /* the least error; others are up to a hundred times that */
} shape;

/* Odd and even counts, shorter than the loops' lags, and on both sides of the table's limit. */
static const shape shapes[] = {{{3, 3}, 0.01},     {{4, 3}, 1e-12},    {{3, 40}, 1e4},
                               {{57, 57}, 0.002},  {{124, 125}, 1e-5}, {{125, 125}, 0.01},
                               {{900, 1301}, 0.01}};
enum { SHAPES = sizeof shapes / sizeof *shapes };

static double between(mb_rng *rng, double low, double high) {
    return low + (high - low) * mb_uniform(rng);
}

/* Times lie on a grid of half days, so that many tie, or a hair from it. */
static mb_plan plan_curves(const shape *s, mb_rng *rng) {
    char spec[] = "lens:data=/tmp/modebench-curves-XXXXXX", *path = strchr(spec, '=') + 1;
    FILE *file = fdopen(mkstemp(path), "w");
    cr_assert(file);
    fputs("mjd,mag_A,magerr_A,mag_B,magerr_B\n", file);
    for (int image = 0; image < 2; image++)
        for (int k = 0; k < s->counts[image]; k++)
            fprintf(file, image ? "%.17g,NA,NA,%.17g,%.17g\n" : "%.17g,%.17g,%.17g,NA,NA\n",
                    0.5 * (double)mb_index(rng, 3 * s->counts[image]) + (k % 5 ? 0 : 0x1p-36),
                    17 + 0.4 * image + 0.05 * mb_normal(rng), s->sd * between(rng, 1.001, 99));
    fclose(file);
    mb_plan plan = plan_of(spec);
    unlink(path);
    return plan;
}

/* Anywhere within the bounds of the logs, or where a chain would be. Delays are on the grid. */
static void choose_point(const mb_lens *lens, mb_rng *rng, bool extreme, double *x) {
    x[MB_DELAY] = trunc(4 * between(rng, lens->lower[MB_DELAY], lens->upper[MB_DELAY])) / 4;
    x[MB_OFFSET] = between(rng, 0.3, 0.5);
    x[MB_MEAN] = extreme ? between(rng, -30, 30) : between(rng, 16.9, 17.1);
    x[MB_LOG_PHI2] = extreme ? mb_clamp(between(rng, -80, 40), -60, 20) : between(rng, -10, -5);
    x[MB_LOG_TAU] = extreme ? mb_clamp(between(rng, -35, 55), -20, 40) : between(rng, 0, 7);
}

/* One textbook filter, from first to last. *size is the sum of its terms without their signs. */
static long double plain_log_density(const mb_lens *lens, const double *x, long double *size) {
    const mb_observation *next[2] = {lens->curves.observations[0], lens->curves.observations[1]};
    int left[2] = {lens->curves.counts[0], lens->curves.counts[1]};
    long double tau = expl(x[MB_LOG_TAU]), phi2 = expl(x[MB_LOG_PHI2]), mean = 0, variance = 0,
                previous = -INFINITY, sum = 2 * (MB_PHI2_SCALE / phi2 + MB_TAU_SCALE / tau);
    *size = sum;
    while (left[0] + left[1]) {
        int b = !left[0] || (left[1] && next[1]->time - x[MB_DELAY] < next[0]->time);
        mb_observation seen = *next[b]++;
        left[b]--;
        long double time = seen.time - b * x[MB_DELAY], kept = expl((previous - time) / tau),
                    noise = (long double)seen.sd * seen.sd;
        variance = kept * kept * variance - tau * phi2 / 2 * expm1l(2 * (previous - time) / tau);
        long double total = variance + noise, surprise = (long double)seen.magnitude - x[MB_MEAN] -
                                                         b * x[MB_OFFSET] - kept * mean;
        sum += logl(total) + surprise * surprise / total;
        *size += fabsl(logl(total)) + surprise * surprise / total;
        mean = kept * mean + variance / total * surprise;
        variance *= noise / total;
        previous = time;
    }
    return lens->log_constant - x[MB_LOG_PHI2] - x[MB_LOG_TAU] - sum / 2;
}

Test(lens_filter, agrees_with_a_plain_filter_on_awkward_curves_and_scales) {
    mb_generator generator;
    mb_rng *rng = mb_generator_seed(&generator, 1);
    for (const shape *s = shapes; s < shapes + SHAPES; s++) {
        mb_plan plan = plan_curves(s, rng);
        const mb_lens *lens = plan.experiments->state;
        cr_expect_eq(lens->order.table != NULL, s->counts[0] + s->counts[1] < 250);
        double x[MB_LENS_DIM];
        for (int i = 0; i < 200; i++) {
            choose_point(lens, rng, i % 2, x);
            long double size, expected = plain_log_density(lens, x, &size);
            /* Magnitudes less the mean round at 1e-14, and neighbours may differ by 1e-3. */
            cr_assert_leq(fabsl(density_at(&plan, x) - expected), 1e-11 * size,
                          "%d rows: %.17g, not %.17Lg", s->counts[0], density_at(&plan, x),
                          expected);
        }
        mb_plan_free(&plan);
    }
}

Test(lens_filter, the_gradient_is_the_slope_of_the_plain_filter) {
    mb_generator generator;
    mb_rng *rng = mb_generator_seed(&generator, 2);
    for (const shape *s = shapes; s < shapes + SHAPES; s++) {
        mb_plan plan = plan_curves(s, rng);
        const mb_lens *lens = plan.experiments->state;
        double x[MB_LENS_DIM], gradient[MB_LENS_DIM], value;
        for (int i = 0; i < 10; i++) {
            choose_point(lens, rng, false, x);
            x[MB_DELAY] -= copysign(0.125, x[MB_DELAY]); /* away from the kinks */
            cr_assert(mb_call_target(plan.experiments, x, &value, gradient, &(mb_error){0}));
            cr_assert_eq(value, density_at(&plan, x));
            for (int j = 0; j < MB_LENS_DIM; j++) {
                const double step = 0x1p-14, centre = x[j];
                long double size;
                x[j] = centre + step;
                long double rise = plain_log_density(lens, x, &size);
                x[j] = centre - step;
                rise -= plain_log_density(lens, x, &size);
                x[j] = centre;
                cr_assert_leq(fabsl(gradient[j] - rise / (2 * step)),
                              1e-6 * fabs(gradient[j]) + 1e-9 * size, "%d rows, coordinate %d",
                              s->counts[0], j);
            }
        }
        mb_plan_free(&plan);
    }
}

Test(lens_filter, a_decay_is_within_six_units_in_the_last_place) {
    mb_generator generator;
    mb_rng *rng = mb_generator_seed(&generator, 3);
    for (int i = 0; i < 100000; i++) {
        double rate = -exp(between(rng, -40, 20)),
               gap = -exp(i % 2 ? between(rng, -100, 10) : between(rng, -3, 2)) / rate;
        long double expected = -expm1l((long double)gap * rate);
        cr_assert_leq(fabsl(lens_decay(gap, lens_memory_of(rate)) - expected),
                      6 * ldexp(DBL_EPSILON, ilogbl(expected)));
    }
    cr_expect_eq(lens_decay(0, lens_memory_of(-1)), 0);
    cr_expect_eq(lens_decay(INFINITY, lens_memory_of(-1)), 1);
}

Test(lens_filter, the_table_holds_the_merge_at_and_beside_every_crossing) {
    mb_plan plan = plan_of("lens:observations=30");
    const mb_lens_order *order = &((const mb_lens *)plan.experiments->state)->order;
    int wrong = 0;
    cr_assert_gt(order->crossing_count, 500);
    for (int i = 0; i < 3 * (order->crossing_count - 1); i++) {
        double crossing = order->crossings[i / 3],
               delay = nextafter(crossing, crossing + (i % 3 - 1));
        const uint8_t *number = mb_lens_look_up(order, delay);
        for (int half = 0; half < MB_HALVES; half++) {
            mb_lens_merge merge = mb_lens_merge_start(order, half);
            for (int k = 0; k < order->steps; k++)
                wrong += mb_lens_merge_next(&merge, order->rows, delay, half) - order->rows !=
                         (ptrdiff_t)MB_LENS_ROW * *number++;
        }
    }
    cr_expect_eq(wrong, 0);
    mb_plan_free(&plan);
}

enum { CHAINS = 35 }; /* more than are remembered */

static void step_alone(const mb_experiment *experiment, mb_rng *rng, double *x) {
    mb_evaluator fresh = {.experiment = experiment, .batch = {.count = 1}};
    cr_assert(mb_evaluator_reserve(&fresh, 1));
    fresh.batch.rngs = &rng;
    mb_batch_put(&fresh.batch, 0, x, MB_LENS_DIM);
    experiment->target->exact_step(experiment->state, &fresh.batch);
    mb_batch_get(&fresh.batch, 0, x, MB_LENS_DIM);
    mb_evaluator_free(&fresh);
}

/* Chains that share one scratch, in batches of changing size, against each alone with a new one.
 * Between calls a coordinate of one chain is changed, which must not go unnoticed. */
static void step_together_and_alone(const mb_plan *plan, mb_rng *rng) {
    const mb_experiment *experiment = plan->experiments;
    static mb_generator generators[CHAINS];
    mb_rng *rngs[CHAINS];
    double x[CHAINS][MB_LENS_DIM], moved[MB_LENS_DIM];
    mb_evaluator shared = {.experiment = experiment};
    cr_assert(mb_evaluator_reserve(&shared, CHAINS));
    mb_batch *batch = &shared.batch;
    batch->rngs = rngs;
    for (int i = 0; i < CHAINS; i++)
        choose_point(experiment->state, rng, i % 3 == 2, x[i]);
    for (int round = 0; round < 22; round++) {
        batch->count = round < 20 ? 1 + round / 2 : CHAINS;
        for (int i = 0; i < batch->count; i++) {
            mb_batch_put(batch, i, x[i], MB_LENS_DIM);
            uint64_t key = mb_key_with_number((uint64_t)round, (uint64_t)i);
            step_alone(experiment, mb_generator_seed(&generators[i], key), x[i]);
            rngs[i] = mb_generator_seed(&generators[i], key);
        }
        experiment->target->exact_step(experiment->state, batch);
        for (int i = 0; i < batch->count; i++) {
            mb_batch_get(batch, i, moved, MB_LENS_DIM);
            cr_assert_arr_eq(moved, x[i], sizeof moved, "round %d, chain %d", round, i);
        }
        int changed = (int)mb_index(rng, batch->count);
        x[changed][round % MB_LENS_DIM] *= 0.99;
        mb_batch_put(batch, changed, x[changed], MB_LENS_DIM);
        mb_evaluate(&shared);
        for (int i = 0; i < batch->count; i++) {
            cr_assert(isfinite(batch->log_density[i]));
            cr_assert_eq(batch->log_density[i], density_at(plan, x[i]), "round %d, chain %d", round,
                         i);
        }
    }
    mb_evaluator_free(&shared);
}

Test(lens_filter, nothing_depends_on_neighbours_or_on_earlier_calls) {
    mb_generator generator;
    mb_rng *rng = mb_generator_seed(&generator, 4);
    for (const shape *s = shapes; s < shapes + SHAPES; s++) {
        mb_plan plan = plan_curves(s, rng);
        step_together_and_alone(&plan, rng);
        mb_plan_free(&plan);
    }
}
