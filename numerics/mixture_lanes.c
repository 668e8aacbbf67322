/* The log density of a mixture, a point in each lane. */
#include "numerics/distances.h"
#include "numerics/log_sum.h"
#include "numerics/mixture.h"

/* Components whose distances are summed side by side, so that no sum waits for its last step. */
enum { ABREAST = 4 };
#define EACH_COMPONENT(c) _Pragma("GCC unroll 4") for (size_t c = 0; c < components; c++)

MB_INLINE void spherical_distances(const double *means, size_t dim, const double *x, size_t stride,
                                   size_t components, size_t vectors, vec distances[][TOGETHER]) {
    EACH_COMPONENT(c) EACH_VECTOR(v) {
        vec offset = v_load(x + v * LANES) - means[c * dim];
        distances[c][v] = offset * offset;
    }
    for (size_t j = 1; j < dim; j++) {
        EACH_COMPONENT(c) EACH_VECTOR(v) {
            vec offset = v_load(x + j * stride + v * LANES) - means[c * dim + j];
            distances[c][v] = v_fma(offset, offset, distances[c][v]);
        }
    }
}

MB_INLINE void add_terms(const mb_mixture *mixture, size_t first, size_t components, size_t vectors,
                         vec distances[][TOGETHER], double *restrict terms, mb_podium *podiums) {
    EACH_COMPONENT(c) EACH_VECTOR(v) {
        size_t k = first + c;
        vec term =
            v_fma(distances[c][v], v_set(mixture->curvatures[k]), v_set(mixture->log_heights[k]));
        v_store(terms + k * WIDTH + v * LANES, term);
        mb_podium_add(&podiums[v], term);
    }
}

MB_INLINE void measure(const mb_mixture *restrict mixture, size_t dim, bool spherical,
                       const double *restrict x, size_t stride, double *restrict terms,
                       size_t vectors, mb_partial_sum *restrict sums) {
    size_t count = (size_t)mixture->count, k = 0;
    mb_podium podiums[TOGETHER];
    vec distances[ABREAST][TOGETHER];
    EACH_VECTOR(v) podiums[v] = mb_podium_empty();
    for (; spherical && dim != 2 && k + ABREAST <= count; k += ABREAST) {
        spherical_distances(mixture->means + k * dim, dim, x, stride, ABREAST, vectors, distances);
        add_terms(mixture, k, ABREAST, vectors, distances, terms, podiums);
    }
    for (; k < count; k++) {
        if (spherical)
            spherical_distances(mixture->means + k * dim, dim, x, stride, 1, vectors, distances);
        else
            elliptical_distances(mixture->means + k * dim, mixture->whiteners + k * dim * dim,
                                 (int)dim, x, stride, terms + count * WIDTH, vectors, *distances);
        add_terms(mixture, k, 1, vectors, distances, terms, podiums);
    }
    EACH_VECTOR(v) sums[v] = mb_start_log_sum(&podiums[v], terms + v * LANES, WIDTH, (int)count);
}

/* An exp and then a log are one long chain of steps, so each is done for many vectors in a row. */
MB_INLINE void evaluate(const mb_mixture *mixture, size_t dim, bool spherical,
                        const mb_batch *batch) {
    enum { MOST = 8 };
    mb_partial_sum sums[MOST];
    for (int first = 0; first < batch->count; first += MOST * LANES) {
        int left = (batch->count - first + LANES - 1) / LANES, vectors = left < MOST ? left : MOST,
            v = 0;
        const double *x = batch->x + first;
        for (; v + TOGETHER <= vectors; v += TOGETHER)
            measure(mixture, dim, spherical, x + v * LANES, batch->stride, batch->scratch, TOGETHER,
                    sums + v);
        if (TOGETHER > 1 && v < vectors)
            measure(mixture, dim, spherical, x + v * LANES, batch->stride, batch->scratch, 1,
                    sums + v);
        for (v = 0; v < vectors; v++)
            sums[v].rest = mb_whole_sum(sums[v]);
        for (v = 0; v < vectors; v++)
            v_store(batch->log_density + first + v * LANES,
                    sums[v].top + v_log_ordinary(sums[v].rest));
    }
}

void MB_VECTOR(mb_mixture_density)(const void *state, const mb_batch *batch) {
    const mb_mixture *mixture = state;
    if (!mixture->sds)
        evaluate(mixture, (size_t)mixture->dim, false, batch);
    else if (mixture->dim == 2)
        evaluate(mixture, 2, true, batch); /* the points then stay in registers */
    else
        evaluate(mixture, (size_t)mixture->dim, true, batch);
}
