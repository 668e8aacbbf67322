/* Gibbs blocks, and the two targets that have their own. */
#include <math.h>

#include "harness/units/registry.h"
#include "reports/summary/statistic.h"
#include "targets/lens/model.h"
#include "tests/common/helpers.h"

Test(gibbs, ram_pays_for_its_stale_z) {
    mb_json *summary = run_suite((mb_run_options){0},
                                 "{'experiments': [{'target': 'kou-b', 'warmup': 0, 'budget': "
                                 "{'iterations': 2000}, 'kernels': ['ram:gibbs=[[0],[1]]']}]}");
    for (const mb_json *run = at(summary, "results.0.runs.0"); run; run = run->next) {
        double proposals = 0, moves = 0;
        for (const mb_json *counter = at(run, "counters")->child; counter; counter = counter->next)
            proposals += 2000 * counter->number;
        for (int b = 0; b < 2; b++)
            moves += 2000 * at(run, "blocks.%d.acceptance", b)->number;
        /* The start, two first z, and one for each move, save perhaps the very first and last. */
        cr_expect_float_eq(mb_json_number(run, "evaluations") - proposals - moves, 2, 1.001);
    }
    mb_json_free(summary);
}

Test(gibbs, each_block_has_a_pilot_of_its_own) {
    mb_json *summary =
        run_suite((mb_run_options){0},
                  "{'experiments': [{'target': 'cube', 'budget': {'iterations': 300}, 'kernels': "
                  "['metropolis:gibbs=[[0],[2],[1]],pilot=[[0]],pilot_iterations=100']}]}");
    cr_expect_eq(mb_mean_of(at(summary, "results.0"), "evaluations"), 1 + 3 * 101 + 3 * 300);
    cr_expect_eq(mb_json_count(at(summary, "results.0.blocks")), 3);
    mb_json_free(summary);
}

Test(sensors, the_density_matches_an_independent_implementation) {
    mb_plan plan = plan_of("sensors");
    cr_expect_float_eq(density_at(&plan, (double[]){0.5748, 0.9069, 0.0991, 0.3651, 0.2578, 0.1350,
                                                    0.8546, 0.0392}),
                       -17.807914437, 1e-9);
    cr_expect_float_eq(density_at(&plan, (double[]){0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8}),
                       -359.154407415, 1e-9);
    cr_expect_eq(density_at(&plan, (double[8]){0}), -INFINITY);
    mb_plan_free(&plan);
}

/* The largest gap, in standard errors, between the moments under Gibbs and under plain Metropolis.
 */
static double gibbs_against_metropolis(const mb_target *target) {
    mb_json *summary =
        run_suite((mb_run_options){.targets = (const mb_target *const[]){target, NULL}},
                  "{'replicates': 48, 'experiments': [{'target': 'lens:observations=6', 'warmup': "
                  "0.1, 'budget': {'evaluations': 200000}, 'kernels': ["
                  "'metropolis:gibbs=true,scale=60', "
                  "'metropolis:label=whole,scale=[25,0.02,0.03,0.8,0.8]']}]}");
    double worst = 0;
    for (int i = 0; i < 2 * MB_LENS_DIM; i++) {
        const char *key = i < MB_LENS_DIM ? "means" : "second_moments";
        const mb_json *gibbs = at(summary, "results.0.%s.%d", key, i % MB_LENS_DIM),
                      *whole = at(summary, "results.1.%s.%d", key, i % MB_LENS_DIM);
        worst = fmax(worst, fabs(mb_json_number(gibbs, "mean") - mb_json_number(whole, "mean")) /
                                hypot(mb_json_number(gibbs, "se"), mb_json_number(whole, "se")));
    }
    cr_expect_float_eq(mb_mean_of(at(summary, "results.0"), "n_pi"), 4, 1e-3);
    mb_json_free(summary);
    return worst;
}

static const mb_target *lens(void) {
    mb_error error;
    return (const mb_target *)mb_find_unit(MB_KIND_TARGET, "lens", &(mb_run_options){0}, &error);
}

Test(lens, the_exact_steps_agree_with_metropolis_on_all_five_parameters) {
    double worst = gibbs_against_metropolis(lens());
    cr_expect_lt(worst, Z_LIMIT, "%g standard errors", worst);
}

static void biased_step(const void *state, const mb_batch *batch) {
    lens()->exact_step(state, batch);
    for (int i = 0; i < batch->count; i++)
        batch->x[MB_LOG_PHI2 * batch->stride + i] -= 0.01;
}

Test(lens, a_step_that_is_one_per_cent_off_does_not) {
    mb_target biased = *lens();
    biased.exact_step = biased_step;
    double worst = gibbs_against_metropolis(&biased);
    cr_expect_gt(worst, Z_LIMIT, "%g standard errors", worst);
}
