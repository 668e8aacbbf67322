/* Small scalar helpers. */
#ifndef MB_NUMERICS_SCALAR_H
#define MB_NUMERICS_SCALAR_H

#include <math.h>

#define MB_LOG_2PI 1.8378770664093453

/* exp of anything below this is under 2^-53: added to a sum of at least 1, it changes no bit. */
#define MB_NEGLIGIBLE (-37.0)

/* fmax and fmin are calls, for their rules on NaN; these give b if either is NaN. The instruction
 * is spelt out because GCC may otherwise choose a branch, which random data would defeat. */
#if defined(__x86_64__) && !defined(__AVX__)
static inline double mb_max(double a, double b) {
    __asm__("maxsd %1, %0" : "+x"(a) : "xm"(b));
    return a;
}
static inline double mb_min(double a, double b) {
    __asm__("minsd %1, %0" : "+x"(a) : "xm"(b));
    return a;
}
#else
static inline double mb_max(double a, double b) {
    return a > b ? a : b;
}
static inline double mb_min(double a, double b) {
    return a < b ? a : b;
}
#endif
static inline double mb_clamp(double x, double low, double high) {
    return mb_min(mb_max(x, low), high);
}
/* condition ? a : b, without a branch, for a condition that is a toss-up. */
static inline double mb_pick(int condition, double a, double b) {
    return ((const double[]){b, a})[condition != 0];
}
static inline double mb_square(double x) {
    return x * x;
}

/* log(exp(a) + exp(b)). */
static inline double mb_log_add_exp(double a, double b) {
    double gap = -fabs(a - b);
    return __builtin_expect(gap > MB_NEGLIGIBLE, 0) ? mb_max(a, b) + log(1 + exp(gap))
                                                    : mb_max(a, b);
}

#endif
