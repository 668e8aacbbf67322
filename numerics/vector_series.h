/* exp, log and sin for the innermost loops, on arguments known to be ordinary.
 *
 * SLEEF's functions (v_exp, v_log) take any argument, but a call spills every vector register and
 * handles cases that cannot arise here, which makes it two to three times slower. These are plain
 * Taylor series, within 3 units in the last place (v_decay: 6), and give the same bits on every
 * path. */
#ifndef MB_NUMERICS_VECTOR_SERIES_H
#define MB_NUMERICS_VECTOR_SERIES_H

#include "numerics/vector.h"

#define MB_INLINE static inline __attribute__((always_inline))

/* log 2, split so that a whole multiple of the first part is exact. */
#define MB_LN2_HIGH 0x1.62e42feep-1
#define MB_LN2_LOW 0x1.a39ef35793c76p-33

/* The polynomial with an even number of coefficients, the highest power's first. Its odd and even
 * powers are summed apart, so that each step waits for half as many others. */
MB_INLINE vec v_horner(vec x, const double *coefficients, int count) {
    vec square = x * x, odd = v_set(coefficients[0]), even = v_set(coefficients[1]);
#pragma GCC unroll 8
    for (int i = 2; i < count; i += 2) {
        odd = v_fma(odd, square, v_set(coefficients[i]));
        even = v_fma(even, square, v_set(coefficients[i + 1]));
    }
    return v_fma(odd, x, even);
}

/* Splits x, from -708 to 709, as n log 2 + r. Returns (exp r - 1) / r; *power is n, placed as an
 * exponent. */
MB_INLINE vec v_exp_parts(vec x, vec *r, bits *power) {
    static const double series[] = {1.0 / 479001600, 1.0 / 39916800, 1.0 / 3628800, 1.0 / 362880,
                                    1.0 / 40320,     1.0 / 5040,     1.0 / 720,     1.0 / 120,
                                    1.0 / 24,        1.0 / 6,        0.5,           1};
    vec shifted = v_fma(x, v_set(M_LOG2E), v_set(0x1.8p52)), n = shifted - 0x1.8p52;
    *power = v_to_bits(shifted) << 52;
    *r = v_fma(n, v_set(-MB_LN2_LOW), v_fma(n, v_set(-MB_LN2_HIGH), x));
    return v_horner(*r, series, 12);
}

/* For x from -708 to 709. */
MB_INLINE vec v_exp_ordinary(vec x) {
    vec r;
    bits power;
    vec slope = v_exp_parts(x, &r, &power);
    return v_from_bits(v_to_bits(v_fma(slope, r, v_set(1))) + power);
}

/* 1 - exp x for any x <= 0, without cancellation near 0. */
MB_INLINE vec v_decay(vec x) {
    vec r;
    bits power;
    vec slope = v_exp_parts(v_max(x, v_set(-45)), &r, &power),
        scale = v_from_bits(power + 0x3ff0000000000000);
    return v_fma(-slope, r * scale, 1.0 - scale);
}

/* For finite x of at least DBL_MIN: x = 2^n m with m near 1, and log m = 2 atanh((m-1) / (m+1)). */
MB_INLINE vec v_log_ordinary(vec x) {
    static const double series[] = {2.0 / 21, 2.0 / 19, 2.0 / 17, 2.0 / 15, 2.0 / 13,
                                    2.0 / 11, 2.0 / 9,  2.0 / 7,  2.0 / 5,  2.0 / 3};
    const uint64_t one = 0x3ff0000000000000, root_half = 0x3fe6a09e667f3bcd;
    bits moved = v_to_bits(x) + (one - root_half);
    vec n = v_from_bits(moved >> 52 | 0x4330000000000000) - (0x1p52 + 1023);
    vec m = v_from_bits((moved & 0x000fffffffffffff) + root_half), f = (m - 1.0) / (m + 1.0);
    return v_fma(n, v_set(M_LN2), v_fma(f * f * f, v_horner(f * f, series, 10), f + f));
}

/* For x from -pi/4 to pi/4. */
MB_INLINE vec v_sin_small(vec x) {
    static const double series[] = {
        -1.0 / 1307674368000, 1.0 / 6227020800, -1.0 / 39916800, 1.0 / 362880,
        -1.0 / 5040,          1.0 / 120,        -1.0 / 6,        1};
    return x * v_horner(x * x, series, 8);
}

#endif
