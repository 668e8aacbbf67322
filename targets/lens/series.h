/* Points, and the merged series of observations that each one's delay gives. */
#ifndef MB_TARGETS_LENS_SERIES_H
#define MB_TARGETS_LENS_SERIES_H

#include "targets/lens/halves.h"
#include "targets/lens/scratch.h"

/* Up to LANES points. */
typedef struct lens_points {
    int count;
    vec x[MB_LENS_DIM];
    vec rate, variance;           /* -1 / tau, and the curve's stationary variance */
    const uint8_t *orders[LANES]; /* in the table, once they are looked up */
} lens_points;

typedef struct lens_step {
    double gap[LANES]; /* the time from the step before, without sign */
    double magnitude[LANES], weight[LANES], is_b[LANES];
    double decay[LANES]; /* 1 - exp(-gap / tau) */
    /* To stay within the first cache, each stage writes over the last; see exact_step.c. */
    union {
        struct { /* as filtered, if they are kept; see lens_filter */
            double mean[LANES], spread[LANES], scale[LANES];
        };
        struct { /* an innovation has mean base + slope c_inner and variance scatter */
            double base[LANES], slope[LANES], precision[LANES], scatter[LANES];
        };
        struct { /* c_inner and c_outer - c_inner, as drawn, and the decay under a proposed tau */
            double inner[LANES], rise[LANES], kept_precision[LANES], other_decay[LANES];
        };
    };
} lens_step;

/* All that a filter depends on. */
typedef struct lens_inputs {
    double delay[LANES], rate[LANES], offset[LANES], mean[LANES], variance[LANES];
} lens_inputs;

/* One vector of halves, in the scratch. */
typedef struct lens_series {
    lens_inputs inputs;
    double innovations[LANES]; /* their count, for the exact step */
    double padding[2 * LANES];
    lens_step steps[];
} lens_series;

_Static_assert(sizeof(lens_step) == MB_LENS_STEP_VECTORS * sizeof(vec) &&
                   sizeof(lens_series) == MB_LENS_SERIES_VECTORS * sizeof(vec),
               "scratch.h has other sizes");

/* In the room of the scratch's points from `first` on. */
MB_INLINE lens_series *lens_series_at(const mb_lens *lens, double *scratch, int first, int vector) {
    return (lens_series *)(mb_lens_point_room(&lens->order, scratch, first) +
                           mb_lens_point_size(&lens->order) / MB_HALVES * LANES * vector);
}

MB_INLINE vec lens_rate(vec log_tau) {
    return -v_exp_ordinary(-log_tau);
}

MB_INLINE vec lens_variance(const vec x[MB_LENS_DIM]) {
    return 0.5 * v_exp_ordinary(x[MB_LOG_TAU] + x[MB_LOG_PHI2]);
}

/* Takes `count` slots of the batch, and pads them with the first. The bounds guard the ranges of
 * the arithmetic. */
MB_INLINE void lens_load(const mb_lens *lens, const mb_batch *batch, const int *slots, int count,
                         lens_points *p) {
    const double *columns[LANES];
    EACH_LANE (lane)
        columns[lane] = batch->x + slots[(int)lane < count ? lane : 0];
    p->count = count;
#pragma GCC unroll 5
    for (int j = 0; j < MB_LENS_DIM; j++)
        p->x[j] = v_min(v_max(v_column(columns, j * batch->stride), v_set(lens->lower[j])),
                        v_set(lens->upper[j]));
    p->rate = lens_rate(p->x[MB_LOG_TAU]);
    p->variance = lens_variance(p->x);
}

/* As many as there are from `first` on. */
MB_INLINE void lens_load_next(const mb_lens *lens, const mb_batch *batch, int first,
                              lens_points *p) {
    int slots[LANES];
    EACH_LANE (lane)
        slots[lane] = first + (int)lane;
    lens_load(lens, batch, slots, batch->count - first < LANES ? batch->count - first : LANES, p);
}

MB_INLINE void lens_set_inputs(const lens_points *p, int vector, lens_inputs *inputs) {
    v_store(inputs->delay, lens_share(p->x[MB_DELAY], vector));
    v_store(inputs->rate, lens_share(p->rate, vector));
    v_store(inputs->offset, lens_share(p->x[MB_OFFSET], vector));
    v_store(inputs->mean, lens_share(p->x[MB_MEAN], vector));
    v_store(inputs->variance, lens_share(p->variance, vector));
}

/* The table is too large for the first cache, so its lines are sent for ahead. */
MB_INLINE void lens_look_up(const mb_lens_order *order, lens_points *p) {
    double delays[LANES];
    v_store(delays, p->x[MB_DELAY]);
    EACH_LANE (lane) {
        if (!order->table || (lane > 0 && (int)lane >= p->count)) {
            p->orders[lane] = order->table ? p->orders[0] : NULL;
            continue;
        }
        p->orders[lane] = mb_lens_look_up(order, delays[lane]);
        for (size_t half = 0; half <= MB_HALVES; half++)
            __builtin_prefetch(p->orders[lane] + half * order->steps);
    }
}

/* Where each lane is in its half of a series. */
typedef struct lens_reader {
    const double *rows;
    const uint8_t *numbers[LANES]; /* if there is a table */
    mb_lens_merge merges[LANES];   /* if not */
    vec time;
} lens_reader;

MB_INLINE lens_reader lens_start_reading(const mb_lens_order *order, const lens_points *p,
                                         int vector, bool table) {
    lens_reader reader;
    reader.rows = order->rows;
    reader.time = v_set(-INFINITY);
    EACH_LANE (lane) {
        int half = lens_half_of(vector, lane);
        if (table)
            reader.numbers[lane] =
                p->orders[lens_point_of(vector, lane)] + (size_t)order->steps * half;
        else
            reader.merges[lane] = mb_lens_merge_start(order, half);
    }
    return reader;
}

/* Fills in step k, up to its decay. */
MB_INLINE void lens_read(lens_reader *reader, lens_series *series, int vector, size_t k,
                         bool table) {
    lens_step *step = &series->steps[k];
    const double *delays = series->inputs.delay, *rows[LANES];
    EACH_LANE (lane) {
        rows[lane] = table ? reader->rows + (size_t)MB_LENS_ROW * reader->numbers[lane][k]
                           : mb_lens_merge_next(&reader->merges[lane], reader->rows, delays[lane],
                                                lens_half_of(vector, lane));
    }
    vec time, magnitude, weight, is_b;
    v_columns(rows, MB_TIME, &time, &magnitude);
    v_columns(rows, MB_WEIGHT, &weight, &is_b);
    time = v_fma(-is_b, v_load(delays), time);
    v_store(step->gap, v_abs(time - reader->time));
    v_store(step->magnitude, magnitude);
    v_store(step->weight, weight);
    v_store(step->is_b, is_b);
    reader->time = time;
}

/* The magnitude, less the mean and any offset. */
MB_INLINE vec lens_centred(const lens_step *step, const lens_inputs *inputs) {
    return v_fma(-v_load(step->is_b), v_load(inputs->offset),
                 v_load(step->magnitude) - v_load(inputs->mean));
}

#endif
