#include "numerics/linear.h"
#include "numerics/vector.h"

void MB_VECTOR(mb_lower_times)(const double *lower, int dim, double *vectors, int count) {

    /* Last row first: a row needs only the coordinates up to its own. */
    for (int row = dim - 1; row >= 0; row--) {
        const double *entries = lower + (size_t)row * dim;
        double *out = vectors + (size_t)row * count;
        for (size_t i = 0; i < (size_t)count; i += 4 * LANES) {
            vec sums[4];
            EACH_OF_FOUR (v)
                sums[v] = entries[row] * v_load(out + i + v * LANES);
            for (size_t j = 0; j < (size_t)row; j++)
                EACH_OF_FOUR (v)
                    sums[v] = v_fma(v_set(entries[j]), v_load(vectors + j * count + i + v * LANES),
                                    sums[v]);
            EACH_OF_FOUR (v)
                v_store(out + i + v * LANES, sums[v]);
        }
    }
}

void MB_VECTOR(mb_scale_columns)(const double *vectors, const double *scales, int dim, int count,
                                 double *out) {
    size_t width = (size_t)mb_round_up(dim, 2);
    for (size_t j = 0; j < width; j += 2) {
        size_t next = j + 1 < (size_t)dim ? j + 1 : j;
        const double *first = vectors + j * count, *second = vectors + next * count;
        vec one = v_set(scales ? scales[j] : 1), other = v_set(scales ? scales[next] : 1);
        double *to = out + j;
#pragma GCC unroll 2
        for (size_t i = 0; i < (size_t)count; i += LANES, to += LANES * width)
            v_store_pairs(to, width, one * v_load(first + i), other * v_load(second + i));
    }
}

void MB_VECTOR(mb_gather)(const double **points, int dim, const mb_batch *batch) {
    size_t count = (size_t)batch->count, stride = batch->stride;
    for (size_t i = count; i % LANES; i++)
        points[i] = points[0];
    for (size_t i = 0; i < count; i += LANES) {
        const double *rows[LANES];
        double *to = batch->x + i;
        size_t j = 0;
        EACH_LANE (lane)
            rows[lane] = points[i + lane];
        for (vec first, second; j + 1 < (size_t)dim; j += 2, to += 2 * stride) {
            v_columns(rows, j, &first, &second);
            v_store(to, first);
            v_store(to + stride, second);
        }
        if (j < (size_t)dim)
            v_store(to, v_column(rows, j));
    }
}

int MB_VECTOR(mb_nearest)(const double *centres, int count, int dim, const double *x) {
    static const double lane_numbers[] = {0, 1, 2, 3, 4, 5, 6, 7};
    vec least = v_set(INFINITY), nearest = v_set(0), index = v_load(lane_numbers);
    for (int k = 0; k < count; k += LANES) {
        vec distance = v_set(0);
        for (int j = 0; j < dim; j++) {
            vec offset = v_load(centres + (size_t)j * count + k) - x[j];
            distance = v_fma(offset, offset, distance);
        }
        nearest = v_select(v_less(distance, least), index, nearest);
        least = v_min(distance, least);
        index += (double)LANES;
    }
    vec at_least = v_select(v_at_most(least, v_set(v_least(least))), nearest, v_set(INFINITY));
    return (int)v_least(at_least);
}

void MB_VECTOR(mb_add_outer)(double *matrix, const double *v, double weight, int dim) {
    for (int i = 0, stride = mb_round_up(dim, 8); i < dim; i++, matrix += stride) {
        vec scale = v_set(weight * v[i]);
        for (int j = 0; j <= i; j += LANES)
            v_store(matrix + j, v_fma(scale, v_load(v + j), v_load(matrix + j)));
    }
}
