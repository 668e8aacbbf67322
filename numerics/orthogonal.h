/* Orthogonal factors of square matrices, which are stored row after row. GSL has these too, but its
 * last bits depend on the processor and on the BLAS. */
#ifndef MB_NUMERICS_ORTHOGONAL_H
#define MB_NUMERICS_ORTHOGONAL_H

#include <stddef.h>

/* Writes the Q of matrix = QR, and spoils the matrix. `work` holds 2 dim. */
void mb_orthogonal_factor(double *matrix, size_t dim, double *q, double *work);

/* The eigenvalues of a finite symmetric matrix, in no order, and its eigenvectors as columns. The
 * lower triangle is read, and spoilt. `work` holds 3 dim. */
void mb_diagonalise(double *matrix, size_t dim, double *values, double *vectors, double *work);

#endif
