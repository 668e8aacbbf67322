/* Small dense linear algebra. Matrices are stored row after row. */
#ifndef MB_NUMERICS_LINEAR_H
#define MB_NUMERICS_LINEAR_H

#include "numerics/cpu.h"

/* Two doubles, which every 64-bit processor handles at once. Points are too short for more. */
typedef double mb_pair __attribute__((vector_size(16)));

static inline mb_pair mb_load_pair(const double *from) {
    mb_pair pair;
    memcpy(&pair, from, sizeof pair);
    return pair;
}

/* Not by memcpy, which the compiler must take to change objects of any type. */
static inline void mb_store_pair(double *to, mb_pair pair) {
    typedef double unaligned __attribute__((vector_size(16), aligned(8)));
    *(unaligned *)to = pair;
}

/* Runs `pair` at each even i, and `single` at an odd one out. The plane is the commonest case. */
#define MB_BY_PAIRS(i, count, pair, single)                                                        \
    do {                                                                                           \
        ptrdiff_t i = 0;                                                                           \
        if ((count) == 2) {                                                                        \
            pair;                                                                                  \
            break;                                                                                 \
        }                                                                                          \
        for (ptrdiff_t fours = (count) & ~3; (i) < fours; (i) += 2) {                              \
            pair;                                                                                  \
            (i) += 2;                                                                              \
            pair;                                                                                  \
        }                                                                                          \
        if ((count)&2) {                                                                           \
            pair;                                                                                  \
            (i) += 2;                                                                              \
        }                                                                                          \
        if ((count)&1)                                                                             \
            (single);                                                                              \
    } while (0)

static inline void mb_copy(double *to, const double *from, int count) {
    MB_BY_PAIRS(i, count, mb_store_pair(to + i, mb_load_pair(from + i)), to[i] = from[i]);
}

/* to = from + size * step. */
static inline void mb_add_scaled(double *to, const double *from, double size, const double *step,
                                 int count) {
    MB_BY_PAIRS(i, count,
                mb_store_pair(to + i, mb_load_pair(from + i) + size * mb_load_pair(step + i)),
                to[i] = from[i] + size * step[i]);
}

static inline void mb_fill(double *to, double value, int count) {
    for (int i = 0; i < count; i++)
        to[i] = value;
}

static inline double mb_dot(const double *a, const double *b, int count) {
    mb_pair even = {0}, odd = {0};
    int i = 0;
    for (; i + 4 <= count; i += 4) {
        even += mb_load_pair(a + i) * mb_load_pair(b + i);
        odd += mb_load_pair(a + i + 2) * mb_load_pair(b + i + 2);
    }
    double sum = (even[0] + odd[0]) + (even[1] + odd[1]);
    for (; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

static inline bool mb_are_finite(const double *numbers, int count) {
    mb_pair pairs = {0};
    double single = 0;
    MB_BY_PAIRS(i, count, pairs += 0 * mb_load_pair(numbers + i), single = 0 * numbers[i]);
    return pairs[0] + pairs[1] + single == 0;
}

/* `count` rounded up to a multiple of `unit`. */
static inline int mb_round_up(int count, int unit) {
    return (count + unit - 1) / unit * unit;
}

/* Replaces a symmetric matrix, of which the lower triangle is read, by its lower Cholesky factor.
 * Returns false, with the matrix spoilt, unless it is positive definite beyond rounding error. */
bool mb_cholesky(double *matrix, int dim);

/* The same for a user's matrix. Returns NULL, or what is wrong with it. */
const char *mb_factor_covariance(double *matrix, int dim);

/* Replaces a lower triangle, with no 0 on its diagonal, by its inverse. */
void mb_invert_lower(double *matrix, int dim);

/* Multiplies `count` vectors in place by a lower triangular matrix.
 * Coordinate j of vector i is vectors[j * count + i]; `count` is a multiple of 32. */
typedef void mb_lower_times_fn(const double *lower, int dim, double *vectors, int count);
MB_VECTOR_DECLARE(mb_lower_times_fn, mb_lower_times);

/* Lays such vectors out one after another, each padded to an even length, with coordinate j
 * multiplied by scales[j] unless that list is NULL. */
typedef void mb_scale_columns_fn(const double *vectors, const double *scales, int dim, int count,
                                 double *out);
MB_VECTOR_DECLARE(mb_scale_columns_fn, mb_scale_columns);

/* Copies points into a batch. Their list has room for its padding. */
typedef void mb_gather_fn(const double **points, int dim, const mb_batch *batch);
MB_VECTOR_DECLARE(mb_gather_fn, mb_gather);

/* Adds weight * v v' to the lower triangle of a matrix, and spoils what lies above. The vector and
 * the rows are padded to a multiple of 8. */
typedef void mb_add_outer_fn(double *matrix, const double *v, double weight, int dim);
MB_VECTOR_DECLARE(mb_add_outer_fn, mb_add_outer);

/* The index of the centre nearest to x; the first of equals. Coordinate j of centre k is
 * centres[j * count + k]; `count` is a multiple of 8, padded with infinities. */
typedef int mb_nearest_fn(const double *centres, int count, int dim, const double *x);
MB_VECTOR_DECLARE(mb_nearest_fn, mb_nearest);

/* A weighted mean and covariance, gathered one point at a time (West 1979). */
typedef struct mb_scatter {
    int dim;
    double weight;
    double *mean, *offset; /* dim each */
    double *squares;       /* dim x dim, lower triangle */
} mb_scatter;

mb_scatter mb_scatter_create(mb_host *host, int dim);
void mb_scatter_clear(mb_scatter *scatter);
void mb_scatter_add(mb_scatter *scatter, const double *x, double weight);

/* Writes the Cholesky factor of the sample covariance, if there is one. Weights are counts. */
bool mb_scatter_factor(const mb_scatter *scatter, double *factor);

#endif
