/* The Kalman filter over both images' times, and the density that it gives. The latent curve is
 * kept less its mean, and its variances, called spreads, as shares of the stationary variance. */
#ifndef MB_TARGETS_LENS_FILTER_H
#define MB_TARGETS_LENS_FILTER_H

#include "targets/lens/decay.h"
#include "targets/lens/series.h"

/* What the halves' filters end with. */
typedef struct lens_ends {
    lens_halves means, spreads;
    lens_halves squares;     /* of the surprises, each over its spread */
    lens_products variances; /* of the surprises, each times its weight */
} lens_ends;

/* The mean and the spread are held times a scale, which each step multiplies by the surprise's
 * variance times its weight. So no step waits for a division, and the scale ends as the product of
 * those. It is brought back by powers of 2, and so how often that is done changes no result. */
typedef struct lens_filter {
    vec mean, spread, squares;
    lens_product scale;
    int interval, left; /* steps between two rescalings, and until the next */
} lens_filter;

/* The scale may reach 2^380, which leaves room to square it and multiply by a step's worth, at most
 * 2^166 within the bounds and the limits on errors. */
MB_INLINE lens_filter lens_start_filter(const mb_lens *lens, const lens_inputs *inputs) {
    double growth = 1 - lens->most_weight * v_least(-v_load(inputs->variance));
    uint64_t word;
    memcpy(&word, &growth, sizeof word);
    int interval = 380 / ((int)(word >> 52) - 1022);
    return (lens_filter){v_set(0), v_set(0), v_set(0), {.value = v_set(1)}, interval, interval};
}

MB_INLINE void lens_rescale_filter(lens_filter *f) {
    vec factor = lens_rescale(&f->scale);
    f->mean *= factor;
    f->spread *= factor;
    f->left = f->interval;
}

/* Ties, and rows of no weight, need no special case. */
MB_INLINE void lens_observe(lens_filter *f, lens_step *step, const lens_inputs *inputs, bool keep) {
    vec decay = v_load(step->decay), kept = 1.0 - decay, before = f->scale.value,
        weight = v_load(step->weight) * v_load(inputs->variance), seen = lens_centred(step, inputs),
        expected = kept * f->mean, surprise = v_fma(seen, before, -expected);
    f->spread = v_fma(lens_fresh(decay), before, kept * kept * f->spread);
    f->scale.value = v_fma(weight, f->spread, before);
    f->mean = v_fma(weight * seen, f->spread, expected);
    f->squares += weight * surprise * surprise / (before * f->scale.value);
    if (keep) {
        v_store(step->mean, f->mean);
        v_store(step->spread, f->spread);
        v_store(step->scale, f->scale.value);
    }
    if (__builtin_expect(!--f->left, 0))
        lens_rescale_filter(f);
}

MB_INLINE void lens_end_filter(lens_filter *f, int vector, lens_ends *ends) {
    lens_rescale_filter(f);
    lens_put(&ends->means, vector, f->mean / f->scale.value);
    lens_put(&ends->spreads, vector, f->spread / f->scale.value);
    lens_put(&ends->squares, vector, f->squares);
    lens_put_product(&ends->variances, vector, f->scale);
}

/* Each stage is a long chain of waits. So it works so many steps behind the reading, on operands
 * that are ready, and the processor overlaps the three. */
enum { LENS_DECAY_LAG = 3, LENS_FILTER_LAG = 7 };

MB_INLINE void lens_set_decay(lens_step *step, lens_memory memory) {
    v_store(step->decay, lens_decay(v_load(step->gap), memory));
}

MB_INLINE void lens_sweep(const mb_lens *lens, const lens_points *p, int vector,
                          lens_series *series, bool keep, bool table, lens_ends *ends) {
    lens_set_inputs(p, vector, &series->inputs);
    lens_reader reader = lens_start_reading(&lens->order, p, vector, table);
    lens_memory memory = lens_memory_of(v_load(series->inputs.rate));
    lens_filter filter = lens_start_filter(lens, &series->inputs);
    lens_step *steps = series->steps;
    size_t count = (size_t)lens->order.steps, k = 0;
    for (; k < LENS_FILTER_LAG; k++) {
        if (k < count)
            lens_read(&reader, series, vector, k, table);
        if (k >= LENS_DECAY_LAG && k < count + LENS_DECAY_LAG)
            lens_set_decay(&steps[k - LENS_DECAY_LAG], memory);
    }
    for (; k < count; k++) {
        lens_read(&reader, series, vector, k, table);
        lens_set_decay(&steps[k - LENS_DECAY_LAG], memory);
        lens_observe(&filter, &steps[k - LENS_FILTER_LAG], &series->inputs, keep);
    }
    /* Both halves end at the middle observation, which must count once. */
    v_store(steps[count - 1].weight, lens_early_only(v_load(steps[count - 1].weight), vector));
    for (; k < count + LENS_FILTER_LAG; k++) {
        if (k < count + LENS_DECAY_LAG)
            lens_set_decay(&steps[k - LENS_DECAY_LAG], memory);
        lens_observe(&filter, &steps[k - LENS_FILTER_LAG], &series->inputs, keep);
    }
    lens_end_filter(&filter, vector, ends);
}

/* Merges and filters one vector of halves, whose orders have been looked up. */
MB_INLINE void lens_run(const mb_lens *lens, const lens_points *p, int vector, lens_series *series,
                        bool keep, lens_ends *ends) {
    if (lens->order.table)
        lens_sweep(lens, p, vector, series, keep, true, ends);
    else
        lens_sweep(lens, p, vector, series, keep, false, ends);
}

/* At the middle, the halves give the curve two normal laws, each of which holds the stationary one.
 * Their product, over that, has the integral exp(-squares / (2 variance)) / sqrt(joint). */
typedef struct lens_middle {
    vec means[MB_HALVES], spreads[MB_HALVES];
    vec joint, squares;
} lens_middle;

MB_INLINE lens_middle lens_join(const lens_ends *ends) {
    vec m = lens_take(&ends->means, MB_EARLY_HALF), n = lens_take(&ends->means, MB_LATE_HALF),
        p = lens_take(&ends->spreads, MB_EARLY_HALF), q = lens_take(&ends->spreads, MB_LATE_HALF),
        joint = p + q - p * q;
    return (lens_middle){
        {m, n}, {p, q}, joint, ((m - n) * (m - n) - m * m * q - n * n * p) / joint};
}

/* MB_PHI2_SCALE / phi^2. */
MB_INLINE vec lens_phi2_penalty(const lens_points *p) {
    return -0.5 * MB_PHI2_SCALE / (p->rate * p->variance);
}

MB_INLINE vec lens_log_density(const mb_lens *lens, const lens_points *p, const lens_ends *ends) {
    lens_middle middle = lens_join(ends);
    vec log_prior =
        MB_TAU_SCALE * p->rate - p->x[MB_LOG_TAU] - lens_phi2_penalty(p) - p->x[MB_LOG_PHI2];
    return lens->log_constant + log_prior -
           0.5 * (lens_log_product(&ends->variances, middle.joint) - lens->log_weights +
                  (lens_sum(&ends->squares) + middle.squares) / p->variance);
}

#endif
