/* The mixture targets: densities, truths and exact samplers. */
#include <math.h>

#include "harness/experiment/evaluate.h"
#include "numerics/generator.h"
#include "numerics/mixture.h"
#include "tests/common/helpers.h"

Test(mixtures, kou_matches_an_independent_implementation) {
    static const double points[][2] = {{2.18, 5.76}, {5, 5}, {-40, 60}};
    static const struct {
        const char *spec;
        double means[2], squares[2], log_densities[3];
    } cases[] = {
        {"kou-a",
         {4.478, 4.905},
         {25.60468, 33.91964},
         {-0.228439154, -26.633439154, -221531.638439154}},
        {"kou-b",
         {4.687614, 5.030235},
         {25.667715, 31.487669},
         {-2.997449775, -7.481431153, -8359.148883759}},
        {"kou-b:widths=kou",
         {4.687614, 5.030235},
         {25.558230, 31.378184},
         {-1.073514984, -196.526913508, -28436.080810909}},
    };
    for (int c = 0; c < 3; c++) {
        mb_plan plan = plan_of(cases[c].spec);
        for (int i = 0; i < 3; i++)
            cr_expect_float_eq(density_at(&plan, points[i]), cases[c].log_densities[i], 1e-9);
        for (int j = 0; j < 2; j++) {
            cr_expect_float_eq(plan.experiments->model.means[j], cases[c].means[j], 1e-6);
            cr_expect_float_eq(plan.experiments->model.second_moments[j], cases[c].squares[j],
                               1e-6);
        }
        mb_plan_free(&plan);
    }
}

Test(mixtures, the_cube_alternates_past_the_third_coordinate) {
    mb_plan plan = plan_of("cube:dim=6");
    double peak = -log(8) - 3 * log(2 * M_PI);
    cr_expect_float_eq(density_at(&plan, (double[]){10, 10, 10, 0, 10, 0}), peak, 1e-12);
    cr_expect_float_eq(density_at(&plan, (double[]){0, 10, 0, 10, 0, 11}), peak - 0.5, 1e-12);
    cr_expect_float_eq(density_at(&plan, (double[]){5, 5, 5, 5, 5, 5}), peak + log(8) - 75, 1e-12);
    cr_expect_eq(density_at(&plan, (double[]){1e200, 0, 0, 0, 0, 0}), -INFINITY);
    mb_plan_free(&plan);
}

static double full_sum(const mb_mixture *mixture, const double *x) {
    long double sum = 0;
    for (int k = 0; k < mixture->count; k++) {
        long double distance = powl(x[0] - mixture->means[2 * k], 2) +
                               powl(x[1] - mixture->means[2 * k + 1], 2),
                    variance = powl(mixture->sds[k], 2);
        sum += mixture->weights[k] * expl(-distance / variance / 2) / (2 * M_PIl * variance);
    }
    return (double)logl(sum);
}

Test(mixtures, skipping_terms_loses_nothing_and_neighbours_do_not_matter) {
    enum { POINTS = 4001 };
    mb_generator generator;
    mb_rng *rng = mb_generator_seed(&generator, 1);
    for (int c = 0; c < 2; c++) {
        mb_plan plan = plan_of(c ? "kou-b" : "kou-a");
        mb_evaluator evaluator = {.experiment = plan.experiments, .batch.count = POINTS};
        cr_assert(mb_evaluator_reserve(&evaluator, POINTS));
        for (int i = 0; i < POINTS; i++)
            mb_batch_put(&evaluator.batch, i,
                         (double[]){14 * mb_uniform(rng) - 2, 14 * mb_uniform(rng) - 2}, 2);
        mb_evaluate(&evaluator);
        for (int i = 0; i < POINTS; i++) {
            double x[2], value = evaluator.batch.log_density[i];
            mb_batch_get(&evaluator.batch, i, x, 2);
            cr_assert_eq(value, density_at(&plan, x));
            cr_assert_float_eq(value, full_sum(plan.experiments->state, x),
                               8 * DBL_EPSILON * (4 + fabs(value)));
        }
        mb_evaluator_free(&evaluator);
        mb_plan_free(&plan);
    }
}

Test(mixtures, exact_draws_agree_with_the_stated_truth) {
    static const char *const specs[] = {"kou-a", "kou-b", "kou-b:widths=kou", "cube:dim=4",
                                        "mixture:file=tests/common/overlapping.json"};
    static const char *const keys[][2] = {
        {"mode_frequencies", "weights"}, {"means", "means"}, {"second_moments", "second_moments"}};
    for (size_t c = 0; c < sizeof specs / sizeof *specs; c++) {
        mb_json *summary =
            run_suite((mb_run_options){0},
                      "{'replicates': 200, 'experiments': [{'target': '%s', 'warmup': "
                      "0, 'budget': {'evaluations': 10000}, 'kernels': ['exact']}]}",
                      specs[c]);
        for (int k = 0; k < 3; k++) {
            const mb_json *truth = at(summary, "experiments.0.truth.%s.0", keys[k][1]);
            for (int i = 0; truth; i++, truth = truth->next)
                expect_near(at(summary, "results.0.%s.%d", keys[k][0], i), truth->number, 0, 0,
                            specs[c]);
        }
        mb_json_free(summary);
    }
}

/* The mean of |share - p| over n draws tends to sqrt(2 p (1 - p) / (pi n)). Scored against the
 * components' weights in place of the regions' masses, the error would level off. */
Test(mixtures, the_error_of_exact_draws_falls_as_the_root_of_their_number) {
    for (int n = 2000; n <= 200000; n *= 10) {
        mb_json *summary =
            run_suite((mb_run_options){0},
                      "{'replicates': 64, 'experiments': [{'target': 'kou-b', 'warmup': 0, "
                      "'budget': {'iterations': %d}, 'kernels': ['exact']}]}",
                      n);
        double expected = 0;
        for (const mb_json *p = at(summary, "experiments.0.truth.weights.0"); p; p = p->next)
            expected += sqrt(2 * p->number * (1 - p->number) / (M_PI * n));
        expect_near(at(summary, "results.0.frequency_error"), expected, 0, 0, "frequency error");
        mb_json_free(summary);
    }
}

/* Seeded layouts with unequal widths and weights, at points near and far. */
Test(mixtures, the_grid_changes_no_bit) {
    enum { POINTS = 20000 };
    mb_generator generator;
    mb_rng *rng = mb_generator_seed(&generator, 2);
    mb_plan plan = plan_of("kou-a");
    mb_host *host = plan.experiments->model.host;
    int gridded = 0;
    for (int layout = 0; layout < 24; layout++) {
        mb_mixture *mixture = mb_mixture_create(host, 2, 25 + 9 * layout, true);
        double span = exp(6 * mb_normal(rng)), sd = span / sqrt(mixture->count) / 80;
        for (size_t k = 0; k < (size_t)mixture->count; k++) {
            mixture->means[2 * k] = span * (layout + mb_uniform(rng));
            mixture->means[2 * k + 1] = span * 2 * mb_uniform(rng);
            mixture->sds[k] = sd * exp(0.1 * (layout % 4) * mb_normal(rng));
            mixture->weights[k] = exp(10 * mb_normal(rng));
        }
        mb_mixture_prepare(mixture);
        double *values = MB_NEW(host, double, 2 * POINTS);
        mb_batch batch = {POINTS, POINTS, MB_NEW(host, double, 2 * POINTS), values,
                          MB_NEW(host, double, mb_mixture_scratch(mixture))};
        for (int i = 0; i < 2 * POINTS; i++)
            batch.x[i] =
                span * ((i < POINTS ? layout + 0.5 : 1) + (i % 2 ? 0.7 : 2) * mb_normal(rng));
        batch.x[0] = NAN, batch.x[9] = -INFINITY, batch.x[18] = 1e300;
        MB_DISPATCH(mb_mixture_density)(mixture, &batch);
        mb_mixture_add_grid(mixture, host);
        gridded += mixture->grid != NULL;
        batch.log_density += POINTS;
        MB_DISPATCH(mb_mixture_density)(mixture, &batch);
        cr_expect_arr_eq(values, values + POINTS, POINTS * sizeof(double), "layout %d", layout);
    }
    cr_expect_geq(gridded, 12);
    mb_plan_free(&plan);
}
