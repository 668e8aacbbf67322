/* The log density of a mixture, a point in each lane. */
#include "numerics/distances.h"
#include "numerics/log_sum.h"
#include "numerics/mixture.h"

MB_INLINE void evaluate(const mb_mixture *mixture, int dim, bool spherical,
                        const double *restrict x, size_t stride, double *restrict terms,
                        double *restrict out, size_t vectors) {
    const double *means = mixture->means, *curvatures = mixture->curvatures,
                 *heights = mixture->log_heights;
    size_t count = (size_t)mixture->count;
    mb_podium podiums[TOGETHER];
    EACH_VECTOR(v) podiums[v] = mb_podium_empty();
    for (size_t k = 0; k < count; k++) {
        vec distances[TOGETHER];
        if (spherical)
            spherical_distances(means + k * dim, dim, x, stride, vectors, distances);
        else
            elliptical_distances(means + k * dim, mixture->whiteners + k * dim * dim, dim, x,
                                 stride, terms + count * WIDTH, vectors, distances);
        EACH_VECTOR(v) {
            vec term = v_fma(distances[v], v_set(curvatures[k]), v_set(heights[k]));
            v_store(terms + k * WIDTH + v * LANES, term);
            mb_podium_add(&podiums[v], term);
        }
    }
    EACH_VECTOR(v)
    v_store(out + v * LANES, mb_log_sum(&podiums[v], terms + v * LANES, WIDTH, (int)count));
}

MB_INLINE void evaluate_all(const mb_mixture *mixture, int dim, bool spherical,
                            const mb_batch *batch) {
    int i = 0;
    for (; i + WIDTH - LANES < batch->count; i += WIDTH)
        evaluate(mixture, dim, spherical, batch->x + i, batch->stride, batch->scratch,
                 batch->log_density + i, TOGETHER);
    if (TOGETHER > 1 && i < batch->count)
        evaluate(mixture, dim, spherical, batch->x + i, batch->stride, batch->scratch,
                 batch->log_density + i, 1);
}

void MB_VECTOR(mb_mixture_density)(const void *state, const mb_batch *batch) {
    const mb_mixture *mixture = state;
    if (!mixture->sds)
        evaluate_all(mixture, mixture->dim, false, batch);
    else if (mixture->dim == 2)
        evaluate_all(mixture, 2, true, batch); /* the points then stay in registers */
    else
        evaluate_all(mixture, mixture->dim, true, batch);
}
