/* Vectors of points, and vectors of their halves.
 *
 * The latent curve is reversible, so each point's series is filtered from both ends to the middle,
 * a half in each lane. A vector of points makes two vectors of halves, and the second is skipped if
 * it is all padding: so few points, or a batch thinned by the bounds, cost half as much. */
#ifndef MB_TARGETS_LENS_HALVES_H
#define MB_TARGETS_LENS_HALVES_H

#include "numerics/vector_series.h"
#include "targets/lens/model.h"

/* A quantity of each half of LANES points, point after point. */
typedef struct lens_halves {
    double of[MB_HALVES * LANES];
} lens_halves;

/* Whether so many points reach into a vector of halves. */
MB_INLINE bool lens_reach(int points, int vector) {
    return vector == 0 || (vector == 1 && MB_HALVES * points > LANES);
}

MB_INLINE int lens_point_of(int vector, size_t lane) {
    return (vector * LANES + (int)lane) / MB_HALVES;
}

MB_INLINE int lens_half_of(int vector, size_t lane) {
    return (LANES == 1 ? vector : (int)lane) % MB_HALVES;
}

/* Gives both halves their point's value. */
MB_INLINE vec lens_share(vec of_points, int vector) {
    double values[LANES];
    const double *own[LANES];
    v_store(values, of_points);
    EACH_LANE (lane)
        own[lane] = values + lens_point_of(vector, lane);
    return v_column(own, 0);
}

/* With 0 for the late halves. */
MB_INLINE vec lens_early_only(vec values, int vector) {
    static const double early[] = {1, 0, 1, 0, 1, 0, 1, 0};
    return values * v_load(early + lens_half_of(vector, 0));
}

/* The vectors must be put in order. The first also stands in for the second, should none come. */
MB_INLINE void lens_put(lens_halves *halves, int vector, vec values) {
    v_store(halves->of + (size_t)vector * LANES, values);
    v_store(halves->of + LANES, values);
}

MB_INLINE vec lens_get(const lens_halves *halves, int vector) {
    return v_load(halves->of + (size_t)vector * LANES);
}

/* One half of each point. */
MB_INLINE vec lens_take(const lens_halves *halves, int half) {
    const double *pairs[LANES];
    EACH_LANE (lane)
        pairs[lane] = halves->of + MB_HALVES * lane;
    return v_column(pairs, (size_t)half);
}

MB_INLINE vec lens_sum(const lens_halves *halves) {
    return lens_take(halves, MB_EARLY_HALF) + lens_take(halves, MB_LATE_HALF);
}

/* A positive number of any size, as value 2^exponent. */
typedef struct lens_product {
    vec value;
    bits exponent;
} lens_product;

/* Brings the value into [1, 2), and returns the power of 2 that did so, which rounds nothing. */
MB_INLINE vec lens_rescale(lens_product *product) {
    bits field = v_to_bits(product->value) & 0x7ff0000000000000;
    vec scale = v_from_bits(0x7fe0000000000000 - field);
    product->value *= scale;
    product->exponent += (field >> 52) - 1023;
    return scale;
}

typedef struct lens_products {
    lens_halves values, exponents;
} lens_products;

MB_INLINE void lens_put_product(lens_products *products, int vector, lens_product product) {
    lens_put(&products->values, vector, product.value);
    lens_put(&products->exponents, vector,
             v_from_bits(product.exponent + v_to_bits(v_set(0x1.8p52))) - 0x1.8p52);
}

/* The log of both halves' products, and of one more factor. */
MB_INLINE vec lens_log_product(const lens_products *products, vec factor) {
    return v_fma(lens_sum(&products->exponents), v_set(M_LN2),
                 v_log_ordinary(lens_take(&products->values, MB_EARLY_HALF) *
                                lens_take(&products->values, MB_LATE_HALF) * factor));
}

#endif
