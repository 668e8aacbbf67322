/* The inline series against libm in long double. Compiled once for each vector path. */
#include <criterion/criterion.h>

#include "numerics/vector_series.h"

typedef enum function { EXP_ORDINARY, LOG_ORDINARY, SIN_SMALL, DECAY, EXP, LOG, COS } function;

/* With `neighbour` in the other lanes. */
static __attribute__((noinline)) double evaluate_beside(function f, double x, double neighbour) {
    double out[LANES];
    v_store(out, v_set(neighbour));
    out[LANES - 1] = x;
    vec in = v_load(out);
    v_store(out, f == EXP_ORDINARY   ? v_exp_ordinary(in)
                 : f == LOG_ORDINARY ? v_log_ordinary(in)
                 : f == SIN_SMALL    ? v_sin_small(in)
                 : f == DECAY        ? v_decay(in)
                 : f == EXP          ? v_exp(in)
                 : f == LOG          ? v_log(in)
                                     : v_cos(in));
    return out[LANES - 1];
}

static double evaluate(function f, double x) {
    return evaluate_beside(f, x, x);
}

static void expect_close(function f, double x, long double exact) {
    double rounded = fabs((double)exact), found = evaluate(f, x);
    bool close = isnan(rounded) ? isnan(found)
                 : isinf(rounded)
                     ? found == (double)exact
                     : fabsl(found - exact) <=
                           (f == DECAY ? 6 : 3) * (nextafter(rounded, INFINITY) - rounded);
    if (!close)
        cr_assert_fail("function %d at %a gives %a", f, x, found);
}

static void need_the_path(void) {
    if (mb_simd_widest() < MB_THIS_PATH)
        cr_skip_test("this processor lacks the path");
}

enum { STEPS = 200003 };

Test(series, stay_within_their_stated_errors) {
    need_the_path();
    for (int i = 0; i <= STEPS; i++) {
        double u = (double)i / STEPS, wide = 1417 * u - 708, near_one = 0.5 + 1.5 * u,
               angle = (2 * u - 1) * M_PI_4, wider = 1470 * u - 750;
        expect_close(EXP_ORDINARY, wide, expl(wide));
        expect_close(LOG_ORDINARY, exp(wide), logl(exp(wide)));
        expect_close(LOG_ORDINARY, near_one, logl(near_one));
        expect_close(SIN_SMALL, angle, sinl(angle));
        expect_close(DECAY, -exp(40 * u - 33), -expm1l(-exp(40 * u - 33)));
        expect_close(EXP, wider, expl(wider));
        expect_close(LOG, exp(wider), logl(exp(wider)));
    }
    cr_expect_eq(evaluate(EXP_ORDINARY, 0), 1);
    cr_expect_eq(evaluate(LOG_ORDINARY, 1), 0);
}

Test(series, the_cosine_is_accurate_even_beside_its_zeros) {
    need_the_path();
    for (int i = 0; i <= STEPS; i++) {
        double u = (double)i / STEPS, near = 40 * u - 20, far = exp(50 * u - 25),
               zero = (double)((2 * i + 0.5L) * acosl(-1));
        expect_close(COS, near, cosl(near));
        expect_close(COS, far, cosl(far));
        expect_close(COS, zero, cosl(zero));
    }
}

Test(series, exp_log_and_cos_take_any_argument_in_any_lane) {
    need_the_path();
    const double sizes[] = {0, 0x1p-1074, DBL_MIN, 1, 710, 0x1p20, 0x1p53, DBL_MAX, INFINITY, NAN};
    for (size_t i = 0; i < 2 * sizeof sizes / sizeof *sizes; i++) {
        double x = i % 2 ? -sizes[i / 2] : sizes[i / 2];
        expect_close(EXP, x, expl(x));
        expect_close(LOG, x, logl(x));
        expect_close(COS, x, cosl(x));
        for (function f = EXP; f <= COS; f++)
            for (int tenths = 1; tenths < 100; tenths++)
                cr_assert_eq(evaluate_beside(f, tenths / 10.0, x), evaluate(f, tenths / 10.0));
    }
}
