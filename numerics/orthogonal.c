/* Householder reflections and the implicit QR iteration: Golub and Van Loan, Matrix Computations,
 * sections 5.1, 5.2 and 8.3. The order of every sum and product is part of stored results. */
#include "numerics/orthogonal.h"

#include <float.h>

#include "numerics/elementary.h"
#include "numerics/linear.h"
#include "numerics/scalar.h"

/* I - tau v v'. The vector runs down a column, and its first element is taken as 1. */
typedef struct reflection {
    double tau;
    const double *column;
    size_t length, stride;
} reflection;

static double element(reflection r, size_t i) {
    return i ? r.column[i * r.stride] : 1;
}

/* Squares are taken relative to the largest element so far, and so cannot overflow. */
static double norm_of(const double *column, size_t length, size_t stride) {
    double largest = 0, squares = 1;
    for (size_t i = 0; i < length; i++) {
        double size = fabs(column[i * stride]);
        if (size > largest) {
            squares = 1 + squares * (largest / size) * (largest / size);
            largest = size;
        } else if (size > 0) {
            squares += mb_square(size / largest);
        }
    }
    return largest * sqrt(squares);
}

/* The reflection that leaves of a column only its first element. The rest then holds its vector. */
static reflection clear_column(double *column, size_t length, size_t stride) {
    double first = *column, rest = length > 1 ? norm_of(column + stride, length - 1, stride) : 0;
    if (rest == 0)
        return (reflection){0, column, length, stride};
    *column = (first >= 0 ? -1 : 1) * mb_hypot(first, rest);
    double gap = first - *column;
    for (size_t i = 1; i < length; i++)
        column[i * stride] =
            fabs(gap) > DBL_MIN ? column[i * stride] * (1 / gap) : column[i * stride] / gap;
    return (reflection){-gap / *column, column, length, stride};
}

/* Reflects the `width` columns of a block. `sums` is work space. */
static void reflect(reflection r, double *block, size_t width, double *sums) {
    if (r.tau == 0)
        return;
    mb_copy(sums, block, (int)width);
    for (size_t i = 1; i < r.length; i++)
        mb_add_scaled(sums, sums, element(r, i), block + i * r.stride, (int)width);
    for (size_t i = 0; i < r.length; i++, block += r.stride)
        mb_add_scaled(block, block, -r.tau * element(r, i), sums, (int)width);
}

/* The product of the reflections that cleared each column from `offset` below the diagonal. */
static void multiply_out(const double *matrix, size_t dim, size_t offset, const double *taus,
                         double *q, double *sums) {
    for (size_t i = 0; i < dim * dim; i++)
        q[i] = i % (dim + 1) == 0;
    for (size_t j = dim - offset; j-- > 0;) {
        size_t top = j + offset;
        reflect((reflection){taus[j], matrix + top * dim + j, dim - top, dim}, q + top * dim + top,
                dim - top, sums);
    }
}

void mb_orthogonal_factor(double *matrix, size_t dim, double *q, double *work) {
    double *taus = work, *sums = work + dim;
    for (size_t j = 0; j < dim; j++) {
        reflection r = clear_column(matrix + j * dim + j, dim - j, dim);
        reflect(r, matrix + j * dim + j + 1, dim - j - 1, sums);
        taus[j] = r.tau;
    }
    multiply_out(matrix, dim, 0, taus, q, sums);
}

/* A symmetric block A, from both sides: A - v w' - w v', where p = tau A v and
 * w = p - (tau p'v / 2) v. */
static void reflect_symmetric(reflection r, double *block, double *v, double *w) {
    for (size_t i = 0; i < r.length; i++) {
        v[i] = element(r, i);
        w[i] = 0;
    }
    for (size_t i = r.length; i-- > 0;) {
        const double *row = block + i * r.stride;
        double left = 0;
        for (size_t j = 0; j < i; j++)
            left += v[j] * row[j];
        mb_add_scaled(w, w, r.tau * v[i], row, (int)i + 1);
        w[i] += r.tau * left;
    }
    double along = 0;
    for (size_t i = 0; i < r.length; i++)
        along += w[i] * v[i];
    mb_add_scaled(w, w, -r.tau / 2 * along, v, (int)r.length);
    for (size_t i = 0; i < r.length; i++)
        for (size_t j = 0; j <= i; j++)
            block[i * r.stride + j] -= v[i] * w[j] + w[i] * v[j];
}

typedef struct rotation {
    double c, s;
} rotation;

/* The one that turns (a, b) onto the first axis. */
static rotation rotation_for(double a, double b) {
    if (b == 0)
        return (rotation){1, 0};
    bool steep = fabs(b) > fabs(a);
    double tangent = steep ? -a / b : -b / a, larger = 1 / sqrt(1 + tangent * tangent);
    return steep ? (rotation){larger * tangent, larger} : (rotation){larger, larger * tangent};
}

static void rotate(rotation r, double *a, double *b) {
    double turned = r.c * *a - r.s * *b;
    *b = r.s * *a + r.c * *b;
    *a = turned;
}

/* Wilkinson's: the eigenvalue of [a b; b d] that is nearer to d. */
static double shift_for(double a, double b, double d) {
    double half = (a - d) / 2;
    return half == 0 ? d - fabs(b) : d - b * (b / (half + copysign(mb_hypot(half, b), half)));
}

/* One step on rows `first` to `last` of a tridiagonal matrix: a bulge is chased down them. */
static void chase(double *diagonal, double *beside, size_t first, size_t last, double *vectors,
                  size_t dim) {
    double shift = shift_for(diagonal[last - 1], beside[last - 1], diagonal[last]);
    if (DBL_EPSILON * fabs(shift) > fabs(diagonal[first]) + fabs(beside[first]))
        shift = 0; /* it would swamp the first row, and nothing would move */
    double bulge = beside[first];
    for (size_t k = first; k < last; k++) {
        rotation r = rotation_for(k > first ? beside[k - 1] : diagonal[k] - shift, bulge);
        if (k > first)
            rotate(r, &beside[k - 1], &bulge);
        double below = beside[k];
        rotate(r, &diagonal[k], &beside[k]);
        rotate(r, &below, &diagonal[k + 1]);
        rotate(r, &diagonal[k], &below);
        rotate(r, &beside[k], &diagonal[k + 1]);
        bulge = 0;
        if (k + 1 < last)
            rotate(r, &bulge, &beside[k + 1]);
        for (double *pair = vectors + k; pair < vectors + dim * dim; pair += dim)
            rotate(r, pair, pair + 1);
    }
}

void mb_diagonalise(double *matrix, size_t dim, double *values, double *vectors, double *work) {
    double *taus = work, *beside = work + dim, *sums = work + 2 * dim;
    for (size_t j = 0; j + 1 < dim; j++) {
        double *column = matrix + (j + 1) * dim + j;
        reflection r = clear_column(column, dim - j - 1, dim);
        if (r.tau != 0)
            reflect_symmetric(r, column + 1, values, sums);
        taus[j] = r.tau;
        beside[j] = *column;
    }
    multiply_out(matrix, dim, 1, taus, vectors, sums);
    for (size_t j = 0; j < dim; j++)
        values[j] = matrix[j * dim + j];
    for (size_t last = dim - 1; last > 0;) {
        for (size_t j = 0; j < last; j++)
            if (!(fabs(beside[j]) >= DBL_EPSILON * (fabs(values[j]) + fabs(values[j + 1]))))
                beside[j] = 0;
        while (last > 0 && beside[last - 1] == 0)
            last--;
        size_t first = last;
        while (first > 0 && beside[first - 1] != 0)
            first--;
        if (first < last)
            chase(values, beside, first, last, vectors, dim);
    }
}
