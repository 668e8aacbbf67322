#include "numerics/linear.h"
#include "numerics/vector.h"

void MB_VECTOR(mb_lower_times)(const double *lower, bool diagonal, int dim, double *vectors,
                               int count) {
    /* Last row first: a row needs only the coordinates up to its own. */
    for (int row = dim - 1; row >= 0; row--) {
        const double *entries = diagonal ? NULL : lower + (size_t)row * dim;
        vec scale = v_set(diagonal ? lower[row] : entries[row]);
        double *out = vectors + (size_t)row * count;
        for (int i = 0; i < count; i += LANES) {
            vec sum = scale * v_load(out + i);
            for (int j = 0; entries && j < row; j++)
                sum = v_fma(v_set(entries[j]), v_load(vectors + (size_t)j * count + i), sum);
            v_store(out + i, sum);
        }
    }
}

int MB_VECTOR(mb_nearest)(const double *centres, int count, int dim, const double *x) {
    static const double lane_numbers[] = {0, 1, 2, 3, 4, 5, 6, 7};
    vec least = v_set(INFINITY), nearest = v_set(0), index = v_load(lane_numbers);
    for (int k = 0; k < count; k += LANES, index += (double)LANES) {
        vec distance = v_set(0);
        for (int j = 0; j < dim; j++) {
            vec offset = v_load(centres + (size_t)j * count + k) - x[j];
            distance = v_fma(offset, offset, distance);
        }
        nearest = v_select(v_less(distance, least), index, nearest);
        least = v_min(distance, least);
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
