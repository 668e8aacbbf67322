/* Draws from one or more chains, as the search for modes takes them. */
#ifndef MB_NUMERICS_MODES_CLOUD_H
#define MB_NUMERICS_MODES_CLOUD_H

#include "numerics/circle.h"
#include "support/arena.h"

typedef struct mb_cloud {
    int count, dim;
    size_t width;
    double *rows; /* `width` apart: a log density, which may be NaN, and then the point */
    int *chains;  /* of each draw. A chain's draws are together, and in order. */
    mb_circle *circles;
} mb_cloud;

static inline double mb_height_of(const mb_cloud *cloud, int draw) {
    return cloud->rows[draw * cloud->width];
}

static inline const double *mb_point_of(const mb_cloud *cloud, int draw) {
    return cloud->rows + draw * cloud->width + 1;
}

/* Marks draws that are all at different points, and still follow the density: a chain that repeats
 * its points is thinned first. The arena is under a guard. */
bool *mb_distinct_draws(const mb_cloud *cloud, mb_arena *arena);

/* The stride at which some series of one chain, `gap` apart in memory, have forgotten where they
 * were: two strides take them no further than one. A rare jump between modes does not count, as it
 * would in an autocorrelation. */
int mb_forgetting_stride(const double *series, int length, int count, size_t gap);

#endif
