/* The factors and functions that stand in for GSL's and libm's, against those. */
#include <criterion/criterion.h>
#include <float.h>
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_interp.h>
#include <math.h>
#include <stdlib.h>

#include "numerics/elementary.h"
#include "numerics/linear.h"
#include "numerics/monotone_cubic.h"
#include "numerics/orthogonal.h"

enum { MOST = 61 }; /* which is halved twice */
static const int dims[] = {1, 2, 3, 8, 24, 25, MOST};
enum { DIMS = sizeof dims / sizeof *dims };

static double given[MOST * MOST], spoilt[MOST * MOST], found[MOST * MOST], values[MOST],
    work[3 * MOST];

/* Symmetric. With `coarse`, it has zeros and repeated eigenvalues. */
static void make_matrix(int dim, double diagonal, double scale, bool coarse) {
    for (int i = 0; i < dim; i++)
        for (int j = 0; j <= i; j++) {
            double x = sin(1 + i * i + 7.3 * j * (i + j));
            given[i * dim + j] = given[j * dim + i] =
                scale * ((coarse ? trunc(1.02 * x) : x) + (i == j) * diagonal);
        }
    mb_copy(spoilt, given, dim * dim);
}

/* Element (i, j) of A B, or of A' B. */
static double product(const double *a, bool transposed, const double *b, int dim, int i, int j) {
    double sum = 0;
    for (int k = 0; k < dim; k++)
        sum += a[transposed ? k * dim + i : i * dim + k] * b[k * dim + j];
    return sum;
}

Test(factors, a_cholesky_factor_and_its_inverse) {
    for (int d = 0; d < DIMS; d++) {
        int dim = dims[d];
        make_matrix(dim, dim + 1, 1, false);
        cr_assert(mb_cholesky(spoilt, dim));
        mb_copy(found, spoilt, dim * dim);
        mb_invert_lower(found, dim);
        for (int i = 0; i < dim; i++)
            for (int j = 0; j < dim; j++) {
                cr_assert_float_eq(mb_dot(spoilt + (size_t)i * dim, spoilt + (size_t)j * dim, dim),
                                   given[i * dim + j], 1e-13);
                cr_assert_float_eq(product(found, false, spoilt, dim, i, j), i == j, 1e-14);
            }
        given[dim * dim - 1] = 0;
        cr_assert_not(mb_cholesky(given, dim));
    }
}

Test(factors, q_is_orthogonal_and_leaves_a_triangle) {
    for (int d = 0; d < DIMS; d++) {
        int dim = dims[d];
        make_matrix(dim, 0, 1, false);
        mb_orthogonal_factor(spoilt, (size_t)dim, found, work);
        for (int i = 0; i < dim; i++)
            for (int j = 0; j <= i; j++) {
                cr_assert_float_eq(product(found, true, found, dim, i, j), i == j, 1e-14);
                cr_assert(i == j || fabs(product(found, true, given, dim, i, j)) < 1e-13);
            }
    }
}

static void expect_eigenvectors(int dim, double scale, bool coarse) {
    make_matrix(dim, 0, scale, coarse);
    mb_diagonalise(spoilt, (size_t)dim, values, found, work);
    for (int i = 0; i < dim; i++)
        for (int j = 0; j < dim; j++)
            if (!(fabs(product(found, true, found, dim, i, j) - (i == j)) < 1e-13 &&
                  fabs(product(given, false, found, dim, i, j) - values[j] * found[i * dim + j]) <=
                      1e-13 * scale))
                cr_assert_fail("(%d, %d) of %d at scale %g", i, j, dim, scale);
}

Test(factors, eigenvectors_at_any_scale) {
    const double scales[] = {1, 1e-200, 1e200, 0};
    for (int d = 0; d < DIMS; d++)
        for (int k = 0; k < 8; k++)
            expect_eigenvectors(dims[d], scales[k / 2], k % 2);
}

static void expect_near(double own, double other, double share) {
    if (own != other && !(fabs(own - other) <= share * fabs(other)))
        cr_assert_fail("%a is not %a", own, other);
}

Test(functions, agree_with_the_libraries) {
    for (int i = 0; i <= 20000; i++) {
        double u = i / 20000.0, a = exp(1400 * u - 700), b = a * exp(-40 * pow(sin(i), 2)),
               x = exp(20 * u - 5), p = pow(u, 30);
        expect_near(mb_hypot(-b, a), (double)hypotl(a, b), DBL_EPSILON);
        expect_near(mb_log_gamma(x), (double)lgammal(x), 1e-12);
        expect_near(mb_normal_quantile(u), gsl_cdf_ugaussian_Pinv(u), 1e-14);
        expect_near(mb_normal_quantile(p), gsl_cdf_ugaussian_Pinv(p), 1e-14);
    }
    cr_expect(mb_hypot(0, 0) == 0 && isinf(mb_hypot(NAN, INFINITY)) && isnan(mb_hypot(1, NAN)));
    cr_expect(mb_log_gamma(1) == 0 && mb_log_gamma(2) == 0 && isnan(mb_normal_quantile(NAN)));
}

Test(functions, the_monotone_cubic_is_steffens) {
    const double xs[] = {0, 0.1, 1, 1.2, 3, 3.5, 9}, ys[] = {1, 1.01, 5, 5, 6, 2, 2.5};
    gsl_interp *curve = gsl_interp_alloc(gsl_interp_steffen, 7);
    gsl_interp_init(curve, xs, ys, 7);
    for (int i = 0; i <= 900; i++)
        expect_near(mb_monotone_cubic(xs, ys, 7, i / 100.0),
                    gsl_interp_eval(curve, xs, ys, i / 100.0, NULL), 1e-14);
    gsl_interp_free(curve);
}
