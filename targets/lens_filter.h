/* The Kalman filter over both images' times, a chain in each lane. Every lane has its own delay,
 * and so its own order of observations. The latent curve is kept less its mean. */
#ifndef MB_TARGETS_LENS_FILTER_H
#define MB_TARGETS_LENS_FILTER_H

#include "numerics/vector_series.h"
#include "targets/lens_model.h"

/* One step of the merged series; an array of them lies in the batch's scratch. */
typedef struct lens_step {
    double time[LANES], magnitude[LANES], variance[LANES]; /* as merged; the rest, for drawing */
    double decay[LANES], mean[LANES], spread[LANES], noise[LANES];
} lens_step;

typedef struct lens_lanes {
    vec x[MB_LENS_DIM];
    vec rate, variance; /* -1 / tau, and the curve's own variance */
} lens_lanes;

/* Padding may hold anything, so it is brought within the bounds. */
MB_INLINE lens_lanes lens_load(const mb_lens *lens, const mb_batch *batch, int first) {
    lens_lanes p;
    for (int j = 0; j < MB_LENS_DIM; j++)
        p.x[j] = v_min(v_max(v_load(batch->x + j * batch->stride + first), v_set(lens->lower[j])),
                       v_set(lens->upper[j]));
    p.rate = -v_exp_ordinary(-p.x[MB_LOG_TAU]);
    p.variance = 0.5 * v_exp_ordinary(p.x[MB_LOG_TAU] + p.x[MB_LOG_PHI2]);
    return p;
}

/* A merge without branches. The lanes take turns, as each step waits for the one before it. */
MB_INLINE void lens_merge(const mb_lens *lens, vec delay, lens_step *restrict steps) {
    enum { TOGETHER = LANES < 4 ? LANES : 4 };
    double delays[LANES];
    v_store(delays, delay);
    for (int first = 0; first < LANES; first += TOGETHER) {
        const mb_lens_point *a[TOGETHER], *b[TOGETHER];
        for (int lane = 0; lane < TOGETHER; lane++) {
            a[lane] = lens->images[0];
            b[lane] = lens->images[1];
        }
        for (lens_step *step = steps, *end = steps + lens->count; step < end; step++) {
#pragma GCC unroll 4
            for (int lane = 0; lane < TOGETHER; lane++) {
                double shifted = b[lane]->time - delays[first + lane];
                ptrdiff_t second = -(ptrdiff_t)(shifted < a[lane]->time); /* all ones, or none */
                const mb_lens_point *next =
                    (const mb_lens_point *)((const char *)a[lane] +
                                            (second &
                                             ((const char *)b[lane] - (const char *)a[lane])));
                step->time[first + lane] = shifted < a[lane]->time ? shifted : a[lane]->time;
                step->magnitude[first + lane] = next->magnitude;
                step->variance[first + lane] = next->variance;
                a[lane] += 1 + second;
                b[lane] -= second;
            }
        }
    }
}

MB_INLINE mask lens_is_b(const lens_step *step) {
    return v_less(v_load(step->variance), v_set(0));
}

/* A product that is folded into a sum of logs before it can overflow. */
typedef struct log_product {
    vec product, sum;
} log_product;

MB_INLINE void log_product_add(log_product *p, vec factor, int index, int count) {
    p->product *= factor;
    if (index % 8 != 7 && index != count - 1)
        return;
    p->sum += v_log_ordinary(p->product);
    p->product = v_set(1);
}

/* Returns -2 log likelihood, less its constant. If `keep`, the steps get each decay, 1 - a, and
 * the filtered mean and variance. Tied times have a decay of 0, and need no special case. */
MB_INLINE vec lens_filter(const mb_lens *lens, const lens_lanes *p, lens_step *steps, bool keep) {
    lens_merge(lens, p->x[MB_DELAY], steps);
    vec previous = v_set(-INFINITY);
    for (int k = 0; k < lens->count; k++) {
        vec time = v_load(steps[k].time);
        v_store(steps[k].decay, v_decay((time - previous) * p->rate));
        previous = time;
    }
    vec mean = v_set(0), spread = v_set(0), squares = v_set(0);
    log_product totals = {v_set(1), v_set(0)};
    for (int k = 0; k < lens->count; k++) {
        lens_step *step = &steps[k];
        vec decay = v_load(step->decay), kept = 1.0 - decay, noise = v_abs(v_load(step->variance));
        mean *= kept;
        spread = v_fma(kept * kept, spread, p->variance * v_fma(kept, decay, decay));
        vec total = spread + noise, precision = 1.0 / total, gain = spread * precision;
        vec surprise = v_load(step->magnitude) - p->x[MB_MEAN] -
                       v_keep(lens_is_b(step), p->x[MB_OFFSET]) - mean;
        squares = v_fma(surprise * precision, surprise, squares);
        log_product_add(&totals, total, k, lens->count);
        mean = v_fma(gain, surprise, mean);
        spread = gain * noise;
        if (keep)
            v_store(step->mean, mean);
        if (keep)
            v_store(step->spread, spread);
    }
    return squares + totals.sum;
}

#endif
