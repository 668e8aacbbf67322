/* Squared distances of points from a centre, for `vectors` vectors of them at once. */
#ifndef MB_NUMERICS_DISTANCES_H
#define MB_NUMERICS_DISTANCES_H

#include "numerics/vector_series.h"

/* Two AVX2 vectors go together, and share the loads of each component. */
enum { TOGETHER = LANES == 4 ? 2 : 1, WIDTH = TOGETHER * LANES };
#define EACH_VECTOR(v) _Pragma("GCC unroll 2") for (size_t v = 0; (v) < vectors; (v)++)

/* After multiplying by the lower triangular matrix at `row`. `offsets` is work space. */
MB_INLINE void elliptical_distances(const double *mean, const double *row, int dim, const double *x,
                                    size_t stride, double *restrict offsets, size_t vectors,
                                    vec *distances) {
    EACH_VECTOR (v)
        distances[v] = v_set(0);

#pragma GCC unroll 8
    for (size_t i = 0; i < (size_t)dim; i++, row += dim) {
        vec white[TOGETHER];
        EACH_VECTOR (v) {
            vec offset = v_load(x + i * stride + v * LANES) - mean[i];
            v_store(offsets + i * WIDTH + v * LANES, offset);
            white[v] = offset * row[i];
        }

#pragma GCC unroll 8
        for (size_t j = 0; j < i; j++)
            EACH_VECTOR (v)
                white[v] = v_fma(v_load(offsets + j * WIDTH + v * LANES), v_set(row[j]), white[v]);
        EACH_VECTOR (v)
            distances[v] = v_fma(white[v], white[v], distances[v]);
    }
}

#endif
