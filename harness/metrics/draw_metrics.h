/* The part of a replicate's record that comes from its draws (docs/metrics.md). */
#ifndef MB_HARNESS_METRICS_DRAW_METRICS_H
#define MB_HARNESS_METRICS_DRAW_METRICS_H

#include "harness/metrics/curve.h"

/* The curve's recorder must be settled, with `draws` above 0. */
void mb_add_draw_metrics(mb_json *record, const mb_curve *curve, const mb_kernel *kernel,
                         double draws, double evaluations);

/* Adds the draws that are wanted for chain files and plots, as "kept" and "excerpt". `key` seeds
 * the derived quantities that are random. The chain fails if the model does. */
void mb_add_kept_draws(mb_json *record, const mb_recorder *recorder, int replicate, uint64_t key);

#endif
