/* The RAM paper's examples at full size, against a separate scalar implementation. Its figures are
 * means over chains, so each has a standard error like ours, scaled by the number of chains. */
#include <math.h>
#include <unistd.h>

#include "reports/summary/statistic.h"
#include "tests/common/helpers.h"

static void expect_checked(const mb_json *statistic, double value, int chains, double rounding,
                           const char *what) {
    expect_near(statistic, value, mb_json_number(statistic, "sd") / sqrt(chains), rounding, what);
}

/* The log of a normal sample's sd has variance 1 / (2 (n - 1)). */
static void expect_spread(const mb_json *statistic, double sd, int chains, int own_chains,
                          const char *what) {
    double own = mb_json_number(statistic, "sd"),
           se = sqrt(0.5 / (chains - 1) + 0.5 / (own_chains - 1));
    cr_expect_lt(fabs(log(own / sd)), Z_LIMIT * se, "%s: an sd of %g against %g", what, own, sd);
}

static void expect_counters(const mb_json *holder, const double *counts, int chains,
                            double uphill_rounding, const char *what) {
    static const char *const names[] = {"downhill", "uphill", "auxiliary"};
    for (int i = 0; i < 3; i++)
        expect_checked(at(holder, "counters.%s", names[i]), counts[i], chains,
                       i == 1 ? uphill_rounding : 0.001, what);
}

Test(long, example_1) {
    static const struct {
        const char *target, *kernel;
        double scale, iterations, acceptance, counts[3], sds[2];
    } rows[] = {
        {"kou-a", "ram", 4, 75000, 0.0514, {1.003, 5.122, 1.247}, {0.088, 0.114}},
        {"kou-a", "ram", 2, 75000, 0.0797, {1.005, 4.704, 1.395}, {0.089, 0.139}},
        {"kou-a", "metropolis", 4, 532500, 0.0124, {0}, {0.073, 0.097}},
        {"kou-b", "ram", 3.5, 75000, 0.2278, {1.037, 3.295, 1.296}, {0.024, 0.037}},
        {"kou-b", "ram", 1.8708286933869707, 75000, 0.3084, {1.061, 2.570, 1.354}, {0.032, 0.050}},
        {"kou-b", "metropolis", 3.5, 375000, 0.1202, {0}, {0.018, 0.028}},
        {"kou-b:widths=kou", "ram", 3.5, 75000, 0.0665, {1.006, 4.955, 1.327}, {0.049, 0.077}},
    };
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        bool ram = rows[i].counts[0] > 0;
        mb_json *summary =
            run_suite((mb_run_options){0},
                      "{'replicates': 96, 'experiments': [{'target': '%s', 'budget': "
                      "{'iterations': %.0f}, 'kernels': ['%s:scale=%.17g%s']}]}",
                      rows[i].target, rows[i].iterations, rows[i].kernel, rows[i].scale,
                      ram ? ",log_epsilon=-709.1962" : "");
        const mb_json *result = at(summary, "results.0");
        expect_checked(at(result, "acceptance"), rows[i].acceptance, 100, 0.0001, rows[i].target);
        if (ram)
            expect_counters(result, rows[i].counts, 100, 0.001, rows[i].target);
        for (int j = 0; j < 2; j++) {
            expect_spread(at(result, "means.%d", j), rows[i].sds[j], 100, 96, rows[i].target);
            expect_near(at(result, "means.%d", j),
                        at(summary, "experiments.0.truth.means.%d", j)->number, 0, 0,
                        rows[i].target);
        }
        mb_json_free(summary);
    }
}

Test(long, example_2) {
    static const char *const kernels[] = {"ram", "metropolis", "pt"};
    static const struct {
        const char *name;
        double counts[3], acceptance[3], error[3], error_sd[3];
    } rows[] = {
        {"cube-3",
         {1.014, 4.23, 1.319},
         {0.101, 0.036, 0.036},
         {0.023, 0.021, 0.028},
         {0.007, 0.005, 0.008}},
        {"cube-5",
         {1.009, 5.19, 1.308},
         {0.051, 0.018, 0.016},
         {0.033, 0.039, 0.047},
         {0.012, 0.008, 0.008}},
        {"cube-7",
         {1.007, 6.08, 1.297},
         {0.037, 0.020, 0.009},
         {0.11, 0.26, 0.060},
         {0.14, 0.39, 0.019}},
        {"cube-9",
         {1.005, 6.95, 1.312},
         {0.028, 0.012, 0.006},
         {0.29, 0.40, 0.079},
         {0.27, 0.40, 0.024}},
        {"cube-11",
         {1.004, 7.98, 1.286},
         {0.028, 0.011, 0.004},
         {0.51, 0.60, 0.109},
         {0.41, 0.46, 0.031}},
    };
    mb_json *summary = run_built_in((mb_run_options){.replicates = 16}, "example2");
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        expect_counters(result_of(summary, rows[i].name, "ram"), rows[i].counts, 20, 0.01,
                        rows[i].name);
        for (int k = 0; k < 3; k++) {
            const mb_json *result = result_of(summary, rows[i].name, kernels[k]);
            expect_checked(at(result, "acceptance"), rows[i].acceptance[k], 20, 0.001,
                           rows[i].name);
            expect_near(at(result, "frequency_error"), rows[i].error[k],
                        rows[i].error_sd[k] / sqrt(20), 0.001, rows[i].name);
        }
    }
    mb_json_free(summary);
}

Test(long, example_3) {
    static const char *const kernels[] = {"metropolis", "ram", "tt"};
    static const double acceptance[][4] = {{0.00057, 0.00157, 0.00056, 0.00131},
                                           {0.00343, 0.00819, 0.00338, 0.00744},
                                           {0.00355, 0.00965, 0.00347, 0.00784}};
    static const double uphill[] = {7.33, 6.51, 7.20, 6.90}, spreads[] = {0.14, 0.20, 0.13};
    mb_json *summary = run_built_in((mb_run_options){0}, "example3");
    for (int k = 0; k < 3; k++) {
        const mb_json *result = result_of(summary, "sensors", kernels[k]);
        for (int b = 0; b < 4; b++) {
            expect_checked(at(result, "blocks.%d.acceptance", b), acceptance[k][b], 40, 1e-5,
                           kernels[k]);
            if (k == 1)
                expect_checked(at(result, "blocks.%d.counters.uphill", b), uphill[b], 40, 0.01,
                               "uphill");
        }
        expect_spread(at(result, "means.0"), spreads[k], 40, 40, kernels[k]);
    }
    mb_json_free(summary);
}

Test(long, long_runs_on_sensors_converge) {
    mb_json *summary =
        run_suite((mb_run_options){0}, "{'replicates': 16, 'experiments': [{'target': 'sensors', "
                                       "'warmup': 0.05, 'budget': {'evaluations': 4e7}, "
                                       "'kernels': ['pt:temperatures=[1,2,4,8,16,32]']}]}");
    for (int j = 0; j < 8; j++) {
        const mb_json *mean = at(summary, "results.0.means.%d", j);
        expect_near(mean, at(summary, "experiments.0.truth.means.%d", j)->number, 0.0006, 0.0001,
                    "a mean");
        cr_expect_lt(mb_json_number(mean, "se"), 0.02);
    }
    cr_log_info("frequency error %g, error of means %g",
                mb_mean_of(at(summary, "results.0"), "frequency_error"),
                mb_mean_of(at(summary, "results.0"), "mean_error"));
    mb_json_free(summary);
}

/* The checked rates came from chains over ten times as long: each is worth many of these. */
Test(long, example_4) {
    if (access("../shared/data/q0957usno.csv", R_OK) != 0)
        cr_skip_test("../shared/data/q0957usno.csv is absent");
    static const char *const kernels[] = {"metropolis", "mixture", "ram", "tt"};
    static const double acceptance[] = {0.0149, 0.0130, 0.052, 0.06},
                        rounding[] = {0.0001, 0.0001, 0.001, 0.01};
    mb_json *summary = run_built_in((mb_run_options){.data = "../shared/data",
                                                     .only = "lens-equal-cost",
                                                     .replicates = 8,
                                                     .budget_scale = 0.5},
                                    "example4");
    for (int k = 0; k < 4; k++)
        expect_checked(at(result_of(summary, "lens-equal-cost", kernels[k]), "acceptance"),
                       acceptance[k], 60, rounding[k], kernels[k]);
    const mb_json *ram = result_of(summary, "lens-equal-cost", "ram");
    expect_checked(at(ram, "counters.downhill"), 1.00, 60, 0.01, "downhill");
    expect_checked(at(ram, "counters.uphill"), 4.68, 60, 0.01, "uphill");
    expect_checked(at(ram, "counters.auxiliary"), 1.27, 60, 0.01, "auxiliary");
    /* It misses two regions that hold 0.291 between them, which makes an error of twice that. */
    cr_expect_lt(at(ram, "mode_frequencies.0.mean")->number +
                     at(ram, "mode_frequencies.2.mean")->number,
                 0.01);
    cr_expect_gt(mb_mean_of(ram, "frequency_error"), 2 * (0.291 - 0.01));
    mb_json_free(summary);
}
