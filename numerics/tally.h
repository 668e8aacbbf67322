/* A running mean and variance (Welford 1962). What is undefined is NaN. */
#ifndef MB_NUMERICS_TALLY_H
#define MB_NUMERICS_TALLY_H

#include <math.h>

typedef struct mb_tally {
    double count, mean, squares;
} mb_tally;

/* A value that is not finite is passed over. */
static inline void mb_tally_add(mb_tally *tally, double value) {
    if (!isfinite(value))
        return;
    double offset = value - tally->mean;
    tally->count++;
    tally->mean += offset / tally->count;
    tally->squares += offset * (value - tally->mean);
}

static inline double mb_tally_mean(const mb_tally *tally) {
    return tally->count > 0 ? tally->mean : NAN;
}

static inline double mb_tally_sd(const mb_tally *tally) {
    return tally->count > 1 ? sqrt(tally->squares / (tally->count - 1)) : NAN;
}

/* The standard error of the mean. */
static inline double mb_tally_se(const mb_tally *tally) {
    return mb_tally_sd(tally) / sqrt(tally->count);
}

#endif
