/* exp, log, sin and cos for the innermost loops.
 *
 * A call to a library would spill every vector register. These are plain Taylor series, within 3
 * units in the last place (v_decay: 6), and give the same bits on every path. v_exp, v_log and
 * v_cos take any argument; the others save the cost of cases that their callers rule out. */
#ifndef MB_NUMERICS_VECTOR_SERIES_H
#define MB_NUMERICS_VECTOR_SERIES_H

#include <float.h>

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

/* x = 2^n m with m near 1, and f = (m - 1) / (m + 1), so that log m = 2 atanh f. */
typedef struct mb_log_parts {
    vec f, n;
} mb_log_parts;

/* For finite x of at least DBL_MIN. */
MB_INLINE mb_log_parts v_log_parts(vec x) {
    const uint64_t one = 0x3ff0000000000000, root_half = 0x3fe6a09e667f3bcd;
    bits moved = v_to_bits(x) + (one - root_half);
    vec n = v_from_bits(moved >> 52 | 0x4330000000000000) - (0x1p52 + 1023);
    vec m = v_from_bits((moved & 0x000fffffffffffff) + root_half);
    return (mb_log_parts){(m - 1.0) / (m + 1.0), n};
}

/* The log times c, which is a constant power of 2 of either sign, and so costs no step. */
MB_INLINE vec v_scaled_log(double c, mb_log_parts parts) {
    const double series[] = {c * 2 / 21, c * 2 / 19, c * 2 / 17, c * 2 / 15, c * 2 / 13,
                             c * 2 / 11, c * 2 / 9,  c * 2 / 7,  c * 2 / 5,  c * 2 / 3};
    vec f = parts.f;
    return v_fma(parts.n, v_set(c * M_LN2),
                 v_fma(f * f * f, v_horner(f * f, series, 10), c * 2 * f));
}

/* For finite x of at least DBL_MIN. */
MB_INLINE vec v_log_ordinary(vec x) {
    return v_scaled_log(1, v_log_parts(x));
}

/* For x from -pi/4 to pi/4. */
MB_INLINE vec v_sin_small(vec x) {
    static const double series[] = {
        -1.0 / 1307674368000, 1.0 / 6227020800, -1.0 / 39916800, 1.0 / 362880,
        -1.0 / 5040,          1.0 / 120,        -1.0 / 6,        1};
    return x * v_horner(x * x, series, 8);
}

/* The power of 2 is applied in two halves, so that the result may overflow or be subnormal. */
MB_INLINE vec v_exp(vec x) {
    vec r;
    bits power;
    x = v_min(v_set(710), v_max(v_set(-746), x));
    vec slope = v_exp_parts(x, &r, &power);
    mask low = v_less(x, v_set(0));
    vec rest = v_select(low, v_set(0x1p-512), v_set(0x1p512));
    return v_fma(slope, r, v_set(1)) * v_from_bits(power + 0x7fe0000000000000 - v_to_bits(rest)) *
           rest;
}

MB_INLINE vec v_log(vec x) {
    mask tiny = v_less(x, v_set(DBL_MIN));
    vec result = v_log_ordinary(v_select(tiny, x * 0x1p54, x)) - v_keep(tiny, v_set(54 * M_LN2));
    result = v_select(v_less(x, v_set(INFINITY)), result, x);
    result = v_select(v_at_most(x, v_set(0)), v_set(-INFINITY), result);
    return v_select(v_less(x, v_set(0)), v_set(NAN), result);
}

/* With x = (n - 1/2) pi + r, cos x = (-1)^n sin r. Three parts of pi keep r accurate even beside a
 * zero of the cosine; the C library takes the lanes that are too far out for them. */
MB_INLINE vec v_cos(vec x) {
    static const double series[] = {1 / 51090942171709440000.0,
                                    -1 / 121645100408832000.0,
                                    1.0 / 355687428096000,
                                    -1.0 / 1307674368000,
                                    1.0 / 6227020800,
                                    -1.0 / 39916800,
                                    1.0 / 362880,
                                    -1.0 / 5040,
                                    1.0 / 120,
                                    -1.0 / 6};
    const double reach = 0x1p20;
    x = v_abs(x);
    vec shifted = v_fma(x, v_set(M_1_PI), v_set(0.5)) + 0x1.8p52;
    vec turns = 0.5 - (shifted - 0x1.8p52), r = v_fma(turns, v_set(M_PI), x);
    r = v_fma(turns, v_set(-0x1.f1976b7ed8fbcp-109), v_fma(turns, v_set(0x1.1a62633145c07p-53), r));
    vec square = r * r, sine = v_fma(r * square, v_horner(square, series, 10), r),
        result = v_from_bits(v_to_bits(sine) ^ v_to_bits(shifted) << 63);
    if (v_all(v_at_most(x, v_set(reach))))
        return result;
    double angles[LANES], cosines[LANES];
    v_store(angles, x);
    v_store(cosines, result);
    for (int lane = 0; lane < LANES; lane++)
        if (!(angles[lane] <= reach))
            cosines[lane] = cos(angles[lane]);
    return v_load(cosines);
}

#endif
