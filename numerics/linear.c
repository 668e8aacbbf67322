/* The factors are computed here, and not by a BLAS, whose last bits depend on its maker and on the
 * processor. The order of every sum and product is part of stored results. */
#include "numerics/linear.h"

#include <math.h>

/* A larger matrix goes by halves, which suits the cache. */
enum { LARGEST_WHOLE = 24 };

static size_t first_half(size_t size) {
    return (size + 8) / 16 * 8;
}

static double dot_in_order(const double *a, const double *b, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

static bool factor_by_columns(double *a, size_t size, size_t stride) {
    for (size_t j = 0; j < size; j++) {
        const double *row = a + j * stride;
        for (size_t i = j; i < size; i++)
            a[i * stride + j] -= dot_in_order(row, a + i * stride, j);
        if (!(row[j] > 0))
            return false;
        double scale = 1 / sqrt(row[j]);
        for (size_t i = j; i < size; i++)
            a[i * stride + j] *= scale;
    }
    return true;
}

static bool factor_by_blocks(double *a, size_t size, size_t stride) {
    if (size <= LARGEST_WHOLE)
        return factor_by_columns(a, size, stride);
    size_t head = first_half(size);
    if (!factor_by_blocks(a, head, stride))
        return false;
    for (size_t i = head; i < size; i++) {
        double *row = a + i * stride;
        for (size_t j = 0; j < head; j++) {
            double rest = row[j];
            for (size_t k = 0; k < j; k++)
                rest -= a[j * stride + k] * row[k];
            row[j] = rest / a[j * stride + j];
        }
        for (size_t j = head; j <= i; j++)
            row[j] -= dot_in_order(row, a + j * stride, head);
    }
    return factor_by_blocks(a + head * stride + head, size - head, stride);
}

static void invert_by_columns(double *a, size_t size, size_t stride) {
    for (size_t j = size; j-- > 0;) {
        double pivot = a[j * stride + j] = 1 / a[j * stride + j];
        for (size_t i = size - 1; i > j; i--) {
            double sum = 0;
            for (size_t k = j + 1; k <= i; k++)
                sum += a[i * stride + k] * a[k * stride + j];
            a[i * stride + j] = -pivot * sum;
        }
    }
}

/* The inverse of [A 0; B C] has -C^-1 B A^-1 in the place of B. */
static void invert_by_blocks(double *a, size_t size, size_t stride) {
    if (size <= LARGEST_WHOLE) {
        invert_by_columns(a, size, stride);
        return;
    }
    size_t head = first_half(size);
    invert_by_blocks(a, head, stride);
    for (size_t i = head; i < size; i++) {
        double *row = a + i * stride;
        for (size_t k = 0; k < head; k++) {
            mb_add_scaled(row, row, -row[k], a + k * stride, (int)k);
            row[k] *= -a[k * stride + k];
        }
        for (size_t k = head; k < i; k++)
            mb_add_scaled(row, row, -row[k], a + k * stride, (int)head);
        for (size_t j = 0; j < head; j++)
            row[j] /= row[i];
    }
    invert_by_blocks(a + head * stride + head, size - head, stride);
}

void mb_invert_lower(double *matrix, int dim) {
    invert_by_blocks(matrix, (size_t)dim, (size_t)dim);
}

bool mb_cholesky(double *matrix, int dim) {
    if (!factor_by_blocks(matrix, (size_t)dim, (size_t)dim))
        return false;
    for (int i = 0; i < dim; i++) {
        double *row = matrix + (size_t)i * dim, variance = 0;
        for (int j = 0; j <= i; j++)
            variance += row[j] * row[j];
        if (!(row[i] * row[i] > 1e-14 * variance) || !isfinite(variance))
            return false;
        mb_fill(row + i + 1, 0, dim - i - 1);
    }
    return true;
}

const char *mb_factor_covariance(double *matrix, int dim) {
    for (int i = 0; i < dim; i++) {
        for (int j = 0; j < i; j++) {
            double size = sqrt(fabs(matrix[i * dim + i])) * sqrt(fabs(matrix[j * dim + j]));
            if (fabs(matrix[i * dim + j] - matrix[j * dim + i]) > 1e-8 * size)
                return "is not symmetric";
        }
    }
    return mb_cholesky(matrix, dim) ? NULL : "is not positive definite";
}

mb_scatter mb_scatter_create(mb_host *host, int dim) {
    return (mb_scatter){.dim = dim,
                        .mean = MB_NEW(host, double, dim),
                        .offset = MB_NEW(host, double, dim),
                        .squares = MB_NEW(host, double, dim *dim)};
}

void mb_scatter_clear(mb_scatter *scatter) {
    scatter->weight = 0;
    mb_fill(scatter->mean, 0, scatter->dim);
    mb_fill(scatter->squares, 0, scatter->dim * scatter->dim);
}

void mb_scatter_add(mb_scatter *scatter, const double *x, double weight) {
    if (!(weight > 0))
        return;
    int dim = scatter->dim;
    double share = weight / (scatter->weight + weight), gain = scatter->weight * share;
    scatter->weight += weight;
    for (int i = 0; i < dim; i++) {
        scatter->offset[i] = x[i] - scatter->mean[i];
        scatter->mean[i] += share * scatter->offset[i];
        double scaled = gain * scatter->offset[i];
        for (int j = 0; j <= i; j++)
            scatter->squares[i * dim + j] += scaled * scatter->offset[j];
    }
}

bool mb_scatter_factor(const mb_scatter *scatter, double *factor) {
    if (!(scatter->weight > 1))
        return false;
    for (int i = 0; i < scatter->dim * scatter->dim; i++)
        factor[i] = scatter->squares[i] / (scatter->weight - 1);
    return mb_cholesky(factor, scatter->dim);
}
