/* Small scalar helpers. */
#ifndef MB_NUMERICS_SCALAR_H
#define MB_NUMERICS_SCALAR_H

#include <math.h>

#define MB_LOG_2PI 1.8378770664093453

/* exp of anything below this is under 2^-53: added to a sum of at least 1, it changes no bit. */
#define MB_NEGLIGIBLE (-37.0)

/* fmax and fmin are calls, for their rules on NaN; these are single instructions. */
static inline double mb_max(double a, double b) {
    return a > b ? a : b;
}
static inline double mb_min(double a, double b) {
    return a < b ? a : b;
}
static inline double mb_clamp(double x, double low, double high) {
    return mb_min(mb_max(x, low), high);
}
static inline double mb_square(double x) {
    return x * x;
}

/* log(exp(a) + exp(b)). */
static inline double mb_log_add_exp(double a, double b) {
    double gap = -fabs(a - b);
    return gap > MB_NEGLIGIBLE ? mb_max(a, b) + log(1 + exp(gap)) : mb_max(a, b);
}

#endif
