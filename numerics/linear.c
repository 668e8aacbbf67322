#include "numerics/linear.h"

#include <math.h>

#include <gsl/gsl_errno.h>
#include <gsl/gsl_linalg.h>

/* GSL's default answer to a matrix that is not positive definite is to abort. */
__attribute__((constructor)) static void return_gsl_errors(void) {
    gsl_set_error_handler_off();
}

bool mb_cholesky(double *matrix, int dim) {
    gsl_matrix_view view = gsl_matrix_view_array(matrix, (size_t)dim, (size_t)dim);
    if (gsl_linalg_cholesky_decomp1(&view.matrix) != GSL_SUCCESS)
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
