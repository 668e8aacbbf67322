/* The gradient of the lens's log likelihood, by running the Kalman filter backward. Where two times
 * cross, the density has a kink in the delay, and this is the slope on one side. */
#ifndef MB_TARGETS_LENS_GRADIENT_H
#define MB_TARGETS_LENS_GRADIENT_H

#include "targets/lens/filter.h"

/* Takes the slopes in the mean and the spread at the middle, and gives those in the coordinates.
 * The delay's is as if time ran forward, and log tau's is at a fixed variance. */
MB_INLINE void lens_unwind(const mb_lens *lens, const lens_series *series, int vector, vec of_mean,
                           vec of_spread, lens_halves slopes[MB_LENS_DIM]) {
    const lens_step *steps = series->steps;
    vec variance = v_load(series->inputs.variance), rate = v_load(series->inputs.rate),
        of_delay = v_set(0), of_offset = v_set(0), of_centre = v_set(0), of_log_variance = v_set(0),
        of_rate = v_set(0);
    for (const lens_step *step = steps + lens->order.steps - 1;; step--) {
        const lens_step *before = step > steps ? step - 1 : NULL;
        vec decay = v_load(step->decay), kept = 1.0 - decay, weight = v_load(step->weight),
            old_mean = v_set(0), old_spread = v_set(0);
        if (before) {
            vec unscale = 1.0 / v_load(before->scale);
            old_mean = v_load(before->mean) * unscale;
            old_spread = v_load(before->spread) * unscale;
        }
        vec spread = v_fma(kept * kept, old_spread, lens_fresh(decay)),
            ratio = weight * variance * spread, left = 1.0 / (1.0 + ratio),
            surprise = v_fma(-kept, old_mean, lens_centred(step, &series->inputs)),
            pull = weight * surprise;

        vec of_ratio = left * v_fma(left * surprise, v_fma(v_set(0.5), pull, of_mean), v_set(-0.5)),
            of_magnitude = left * v_fma(of_mean, ratio, -pull), carried = left * left * of_spread;
        of_log_variance = v_fma(ratio, v_fma(-carried, spread, of_ratio), of_log_variance);
        of_centre -= of_magnitude;
        of_offset = v_fma(-of_magnitude, v_load(step->is_b), of_offset);
        if (!before)
            break;

        of_mean = kept * left * (of_mean + pull);
        of_spread = kept * kept * v_fma(of_ratio, weight * variance, carried);
        vec of_exponent = v_fma(of_mean, old_mean, of_spread * 2.0 * (old_spread - 1.0));
        of_rate = v_fma(of_exponent, v_load(step->gap), of_rate);
        of_delay = v_fma(of_exponent, v_load(before->is_b) - v_load(step->is_b), of_delay);
    }
    lens_put(&slopes[MB_DELAY], vector, of_delay * rate);
    lens_put(&slopes[MB_OFFSET], vector, of_offset);
    lens_put(&slopes[MB_MEAN], vector, of_centre);
    lens_put(&slopes[MB_LOG_PHI2], vector, of_log_variance);
    lens_put(&slopes[MB_LOG_TAU], vector, -of_rate * rate);
}

/* The series are those that lens_run has kept at the start of the scratch. */
MB_INLINE void lens_differentiate(const mb_lens *lens, const lens_points *p, const lens_ends *ends,
                                  double *scratch, vec slopes[MB_LENS_DIM]) {
    lens_middle middle = lens_join(ends);
    vec squares = middle.squares / p->variance, of_means[MB_HALVES], of_spreads[MB_HALVES];
    for (int half = 0; half < MB_HALVES; half++) {
        vec own = middle.means[half], mean = middle.means[!half], spread = middle.spreads[!half];
        of_means[half] = (mean - own + own * spread) / (p->variance * middle.joint);
        of_spreads[half] =
            0.5 * (mean * mean / p->variance - (1.0 - spread) * (1.0 - squares)) / middle.joint;
    }
    lens_halves of_mean, of_spread, parts[MB_LENS_DIM];
    v_store_pairs(of_mean.of, MB_HALVES, of_means[MB_EARLY_HALF], of_means[MB_LATE_HALF]);
    v_store_pairs(of_spread.of, MB_HALVES, of_spreads[MB_EARLY_HALF], of_spreads[MB_LATE_HALF]);
    for (int vector = 0; lens_reach(p->count, vector); vector++)
        lens_unwind(lens, lens_series_at(lens, scratch, 0, vector), vector,
                    lens_get(&of_mean, vector), lens_get(&of_spread, vector), parts);
    slopes[MB_DELAY] =
        lens_take(&parts[MB_DELAY], MB_EARLY_HALF) - lens_take(&parts[MB_DELAY], MB_LATE_HALF);
    slopes[MB_OFFSET] = lens_sum(&parts[MB_OFFSET]);
    slopes[MB_MEAN] = lens_sum(&parts[MB_MEAN]);
    slopes[MB_LOG_PHI2] = lens_sum(&parts[MB_LOG_PHI2]) + 0.5 * squares;
    slopes[MB_LOG_TAU] = lens_sum(&parts[MB_LOG_TAU]) + slopes[MB_LOG_PHI2];
}

#endif
