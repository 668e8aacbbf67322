/* The log density of a mixture, a point in each lane. */
#include "numerics/mixture.h"
#include "numerics/scalar.h"
#include "numerics/vector.h"

/* Each of these writes every component's log term to `terms`, and returns the largest. */

static inline __attribute__((always_inline)) vec spherical_terms(const mb_mixture *mixture, int dim,
                                                                 const double *restrict x,
                                                                 size_t stride,
                                                                 double *restrict terms) {
    const double *mean = mixture->means, *curvatures = mixture->curvatures,
                 *heights = mixture->log_heights;
    vec top = v_set(-DBL_MAX);
    for (int k = 0, count = mixture->count; k < count; k++, mean += dim) {
        vec offset = v_load(x) - mean[0], distance = offset * offset;
        for (int j = 1; j < dim; j++) {
            offset = v_load(x + j * stride) - mean[j];
            distance = v_fma(offset, offset, distance);
        }
        vec term = v_fma(distance, v_set(curvatures[k]), v_set(heights[k]));
        v_store(terms + (size_t)k * LANES, term);
        top = v_max(term, top);
    }
    return top;
}

static vec elliptical_terms(const mb_mixture *mixture, const double *x, size_t stride,
                            double *terms) {
    int dim = mixture->dim;
    double *offsets = terms + (size_t)mixture->count * LANES;
    const double *row = mixture->whiteners, *mean = mixture->means;
    vec top = v_set(-DBL_MAX);
    for (int k = 0; k < mixture->count; k++, mean += dim) {
        vec distance = v_set(0);
        for (int i = 0; i < dim; i++, row += dim) {
            vec offset = v_load(x + i * stride) - mean[i], white = offset * row[i];
            v_store(offsets + (size_t)i * LANES, offset);
            for (int j = 0; j < i; j++)
                white = v_fma(v_load(offsets + (size_t)j * LANES), v_set(row[j]), white);
            distance = v_fma(white, white, distance);
        }
        vec term = v_fma(distance, v_set(-0.5), v_set(mixture->log_heights[k]));
        v_store(terms + (size_t)k * LANES, term);
        top = v_max(term, top);
    }
    return top;
}

/* The sum starts from the terms that equal the top, each exactly 1. A negligible term then cannot
 * change it, so skipping one is exact, and it does not matter that another lane may need it. */
static inline vec log_sum_exp(double *terms, int count, vec top) {
    vec sum = v_set(0), nothing = v_set(2 * MB_NEGLIGIBLE);
    double *kept = terms;
    for (int k = 0; k < count; k++) {
        vec gap = v_load(terms + (size_t)k * LANES) - top;
        mask is_top = v_at_most(v_set(0), gap);
        sum = v_select(is_top, sum + 1.0, sum);
        gap = v_select(is_top, nothing, gap);
        v_store(kept, gap);
        kept += v_any(v_less(v_set(MB_NEGLIGIBLE), gap)) ? LANES : 0;
    }
    if (kept == terms && v_all(v_both(v_at_most(sum, v_set(1)), v_at_most(v_set(1), sum))))
        return top;
    for (; terms < kept; terms += LANES)
        sum += v_exp(v_max(v_load(terms), nothing));
    /* With no finite term, the sum holds only the stand-ins for nothing. */
    return v_select(v_at_most(v_set(1), sum), top + v_log(sum), v_set(-INFINITY));
}

void MB_VECTOR(mb_mixture_density)(const void *state, const mb_batch *batch) {
    const mb_mixture *mixture = state;
    for (int i = 0; i < batch->count; i += LANES) {
        const double *x = batch->x + i;
        vec top;
        if (!mixture->sds)
            top = elliptical_terms(mixture, x, batch->stride, batch->scratch);
        else if (mixture->dim == 2) /* a constant dimension keeps the point in registers */
            top = spherical_terms(mixture, 2, x, batch->stride, batch->scratch);
        else
            top = spherical_terms(mixture, mixture->dim, x, batch->stride, batch->scratch);
        v_store(batch->log_density + i, log_sum_exp(batch->scratch, mixture->count, top));
    }
}
