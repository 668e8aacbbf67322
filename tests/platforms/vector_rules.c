/* A path's operations against their definitions, where instruction sets disagree: at NaN, signed
 * zeros and infinities. It needs no test library, so that scripts/test-arm can cross-compile it. */
#include <stdio.h>

#include "numerics/vector.h"

static int checks, faults;

static void expect(const char *name, double a, double b, double found, double expected) {
    checks++;
    if (isnan(expected) ? isnan(found) : found == expected && !signbit(found) == !signbit(expected))
        return;
    printf("%s of %a and %a is %a, not %a\n", name, a, b, found, expected);
    faults++;
}

static double lane_of(vec v, int lane) {
    double lanes[LANES];
    v_store(lanes, v);
    return lanes[lane];
}

/* The other lanes hold 2 and 1. Out of line, so that the compiler cannot work the answers out. */
static __attribute__((noinline)) void check_pair(double a, double b, int lane) {
    double as[LANES], bs[LANES];
    for (int i = 0; i < LANES; i++) {
        as[i] = i == lane ? a : 2;
        bs[i] = i == lane ? b : 1;
    }
    vec u = v_load(as), v = v_load(bs);
    mask less = v_less(u, v), at_most = v_at_most(u, v);
    expect("v_max", a, b, lane_of(v_max(u, v), lane), a > b ? a : b);
    expect("v_min", a, b, lane_of(v_min(u, v), lane), a < b ? a : b);
    expect("v_fma", a, b, lane_of(v_fma(u, v, v_set(-1)), lane), fma(a, b, -1));
    expect("v_sqrt", a, b, lane_of(v_sqrt(u), lane), sqrt(a));
    expect("v_abs", a, b, lane_of(v_abs(u), lane), fabs(a));
    expect("v_select", a, b, lane_of(v_select(at_most, u, v), lane), a <= b ? a : b);
    expect("v_keep", a, b, lane_of(v_keep(at_most, u), lane), a <= b ? a : 0);
    expect("v_less", a, b, v_flags(less), (a < b) << lane);
    expect("v_at_most", a, b, v_flags(at_most), (a <= b) << lane);
    expect("v_both", a, b, v_flags(v_both(at_most, v_at_most(v, u))), (a == b) << lane);
    expect("v_all", a, b, v_all(v_at_most(v, u)), b <= a);
    if (!isnan(a))
        expect("v_least", a, 2, v_least(u), LANES == 1 || a < 2 ? a : 2);
}

/* Pairs go from rows into lanes and back, and every number is its own. */
static void check_pairs_of_rows(void) {
    enum { WIDTH = 3 };
    double numbers[LANES][WIDTH], stored[LANES][WIDTH] = {0};
    const double *rows[LANES];
    for (int lane = 0; lane < LANES; lane++) {
        rows[lane] = numbers[lane];
        for (int j = 0; j < WIDTH; j++)
            numbers[lane][j] = 1 + WIDTH * lane + j;
    }
    vec first, second;
    v_columns(rows, 1, &first, &second);
    v_store_pairs(&stored[0][1], WIDTH, first, second);
    for (int lane = 0; lane < LANES; lane++) {
        expect("v_columns", lane, 1, lane_of(first, lane), numbers[lane][1]);
        expect("v_columns", lane, 2, lane_of(second, lane), numbers[lane][2]);
        for (int j = 0; j < WIDTH; j++)
            expect("v_store_pairs", lane, j, stored[lane][j], j ? numbers[lane][j] : 0);
    }
}

int main(void) {
    check_pairs_of_rows();
    const double sizes[] = {0, 0x1p-1074, 1.0 / 3, 3, 0x1p1023, INFINITY, NAN};
    const size_t count = 2 * sizeof sizes / sizeof *sizes;
    for (int lane = 0; lane < LANES; lane++)
        for (size_t i = 0; i < count; i++)
            for (size_t j = 0; j < count; j++)
                check_pair(i % 2 ? -sizes[i / 2] : sizes[i / 2],
                           j % 2 ? -sizes[j / 2] : sizes[j / 2], lane);
    printf("Vectors of %d: %d checks, %d failed.\n", LANES, checks, faults);
    return faults > 0;
}
