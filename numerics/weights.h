/* Importance weights, given by their logs, summed without overflow. */
#ifndef MB_NUMERICS_WEIGHTS_H
#define MB_NUMERICS_WEIGHTS_H

#include "numerics/scalar.h"

/* Start from all zeros. The sums are in units of the largest weight. */
typedef struct mb_weights {
    double count, top, sum, squares;
} mb_weights;

static inline void mb_weights_add(mb_weights *w, double log_weight) {
    w->count++;
    if (log_weight == -INFINITY)
        return;
    if (w->sum == 0 || log_weight > w->top) {
        double shrink = w->sum == 0 ? 0 : exp(w->top - log_weight);
        *w = (mb_weights){w->count, log_weight, w->sum * shrink + 1,
                          w->squares * shrink * shrink + 1};
    } else if (log_weight - w->top > MB_NEGLIGIBLE) {
        double weight = exp(log_weight - w->top);
        w->sum += weight;
        w->squares += weight * weight;
    }
}

static inline void mb_weights_merge(mb_weights *w, const mb_weights *more) {
    if (w->sum == 0 || more->sum == 0) {
        double count = w->count + more->count;
        *w = w->sum == 0 ? *more : *w;
        w->count = count;
        return;
    }
    double top = mb_max(w->top, more->top), own = exp(w->top - top), other = exp(more->top - top);
    *w = (mb_weights){w->count + more->count, top, w->sum * own + more->sum * other,
                      w->squares * own * own + more->squares * other * other};
}

static inline double mb_weights_log_mean(const mb_weights *w) {
    return w->top + log(w->sum / w->count);
}

/* Kish's effective sample size. */
static inline double mb_weights_size(const mb_weights *w) {
    return w->sum > 0 ? w->sum * w->sum / w->squares : 0;
}

#endif
