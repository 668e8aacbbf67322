/* Random numbers and linear algebra. */
#include <gsl/gsl_cdf.h>

#include "numerics/generator.h"
#include "numerics/linear.h"
#include "numerics/order.h"
#include "numerics/scalar.h"
#include "tests/common/helpers.h"

static void select_path(int path) {
    mb_error error;
    cr_assert(mb_simd_select(mb_simd_name((mb_simd)path), &error));
}

static void start_reference(mb_generator *generator, int stream) {
    mb_generator_seed(generator, 7);
    for (int word = 0; word < 4; word++)
        generator->state[word][stream] = (uint64_t)word + 1;
}

Test(generator, every_stream_gives_the_outputs_of_the_reference_code) {
    static const uint64_t expected[] = {41943041U,
                                        58720359U,
                                        3588806011781223U,
                                        3591011842654386U,
                                        9228616714210784205U,
                                        9973669472204895162U,
                                        14011001112246962877U,
                                        12406186145184390807U};
    for (int path = 0; path <= (int)mb_simd_widest(); path++) {
        select_path(path);
        for (int stream = 0; stream < MB_STREAMS; stream++) {
            mb_generator generator;
            start_reference(&generator, stream);
            for (int i = 0; i < 8; i++) {
                uint64_t out[MB_STREAMS];
                MB_DISPATCH(mb_generator_bits)(&generator, out);
                cr_assert_eq(out[stream], expected[i]);
            }
        }
    }
}

/* The first outputs of SplitMix64 from 1234567, as its reference code gives them. */
Test(generator, streams_are_seeded_by_successive_outputs_of_splitmix64) {
    static const uint64_t expected[] = {6457827717110365317U, 3203168211198807973U,
                                        9817491932198370423U, 4593380528125082431U,
                                        16408922859458223821U};
    mb_generator generator;
    mb_generator_seed(&generator, 1234567);
    for (int i = 0; i < 5; i++)
        cr_expect_eq(generator.state[i % 4][i / 4], expected[i]);
    for (int stream = 1; stream < MB_STREAMS; stream++)
        for (int other = 0; other < stream; other++)
            cr_expect_neq(generator.state[0][stream], generator.state[0][other]);
}

Test(generator, every_path_gives_the_same_variates) {
    enum { COUNT = 4096 };
    static double first[COUNT], other[COUNT];
    for (int kind = 0; kind < 3; kind++) {
        for (int path = 0; path <= (int)mb_simd_widest(); path++) {
            select_path(path);
            mb_generator generator;
            mb_generator_seed(&generator, 3);
            generator.fill(&generator, kind, path ? other : first, COUNT);
            if (path)
                cr_assert_arr_eq(first, other, sizeof first);
        }
    }
}

enum { SIDE = 32, CELLS = SIDE * SIDE, DRAWS = 1 << 20 };

static void expect_even(const double *counts, const char *what) {
    double chi = 0, expected = (double)DRAWS / CELLS;
    for (int i = 0; i < CELLS; i++)
        chi += mb_square(counts[i] - expected) / expected;
    cr_expect_lt(fabs(chi - (CELLS - 1)) / sqrt(2 * (CELLS - 1)), Z_LIMIT, "%s: chi-squared is %g",
                 what, chi);
}

Test(generator, variates_have_their_distributions) {
    static const char *const names[] = {"uniform", "exponential", "normal", "gamma 0.4",
                                        "gamma 57"};
    mb_generator generator;
    mb_rng *rng = mb_generator_seed(&generator, 1);
    for (int kind = 0; kind < 5; kind++) {
        double counts[CELLS + 1] = {0}, shape = kind == 3 ? 0.4 : 57;
        for (int i = 0; i < DRAWS; i++) {
            double x = kind < 3 ? mb_rng_take(rng, kind) : mb_gamma(rng, shape);
            double p = kind == 0   ? x
                       : kind == 1 ? exp(-x)
                       : kind == 2 ? erfc(x / M_SQRT2) / 2
                                   : gsl_cdf_gamma_P(x, shape, 1);
            counts[(int)(p * CELLS)]++;
        }
        expect_even(counts, names[kind]);
    }
}

Test(generator, the_two_normals_of_a_pair_are_independent) {
    mb_generator generator;
    mb_rng *rng = mb_generator_seed(&generator, 1);
    double counts[CELLS] = {0}, normals[64];
    for (int i = 0; i < DRAWS / 32; i++) {
        mb_fill_normals(rng, normals, 64);
        for (int k = 0; k < 32; k++)
            counts[(int)(SIDE * erfc(normals[k] / M_SQRT2) / 2) * SIDE +
                   (int)(SIDE * erfc(normals[k + 32] / M_SQRT2) / 2)]++;
    }
    expect_even(counts, "pairs");
}

Test(linear, a_factor_times_its_transpose_is_the_matrix) {
    const double matrix[] = {4, 2, -1, 2, 3, 0.5, -1, 0.5, 2};
    double factor[9], columns[3 * 32] = {0};
    mb_copy(factor, matrix, 9);
    cr_assert_null(mb_factor_covariance(factor, 3));
    for (int i = 0; i < 9; i++)
        columns[i % 3 * 32 + i / 3] = factor[i];
    MB_DISPATCH(mb_lower_times)(factor, 3, columns, 32);
    for (int i = 0; i < 9; i++)
        cr_expect_float_eq(columns[i / 3 * 32 + i % 3], matrix[i], 1e-14);
}

Test(linear, bad_covariances_are_named) {
    cr_expect_str_eq(mb_factor_covariance((double[]){1, 2, 2, 1}, 2), "is not positive definite");
    cr_expect_str_eq(mb_factor_covariance((double[]){1, 1, 1, 1}, 2), "is not positive definite");
    cr_expect_str_eq(mb_factor_covariance((double[]){1, 0.5, 0, 1}, 2), "is not symmetric");
}

Test(order, is_that_of_a_stable_sort) {
    enum { COUNT = 3000 };
    static double values[COUNT];
    static uint32_t order[2 * COUNT];
    uint64_t state = 1;
    for (int kind = 0; kind < 3; kind++) { /* any size, dates, and few values */
        for (int i = 0; i < COUNT; i++) {
            double u = (double)(int64_t)mb_splitmix64(&state) / 0x1p63;
            values[i] = kind == 0 ? sinh(720 * u) : kind == 1 ? 2459000 + u / 100 : floor(3 * u);
        }
        mb_order(values, COUNT, order);
        for (int i = 1; i < COUNT; i++)
            cr_assert(values[order[i - 1]] < values[order[i]] ||
                      (values[order[i - 1]] == values[order[i]] && order[i - 1] < order[i]));
    }
}
