#include "kernels/auto/differences.h"

#include "numerics/linear.h"
#include "numerics/scalar.h"

#define SPAN 0.05 /* in sds */
#define FORWARD_SPAN 0.002

mb_differences mb_differences_create(const mb_chain *chain, const mb_peak *top) {
    mb_host *host = chain->host;
    int dim = chain->dim;
    return (mb_differences){.chain = chain,
                            .top = top,
                            .sds = MB_NEW(host, double, dim),
                            .spans = MB_NEW(host, double, dim),
                            .reaches = MB_NEW(host, double, dim),
                            .rises = MB_NEW(host, double, dim),
                            .slopes = MB_NEW(host, double, dim),
                            .hessian = MB_NEW(host, double, dim *dim),
                            .walls = MB_NEW(host, int, dim)};
}

int mb_axial_points(mb_differences *d, double *points) {
    int dim = d->chain->dim;
    for (int i = 0; i < 2 * dim; i++, points += dim) {
        mb_copy(points, d->top->x, dim);
        points[i / 2] += (i % 2 ? -1 : 1) * (d->spans[i / 2] = SPAN * d->sds[i / 2]);
    }
    return 2 * dim;
}

int mb_cross_points(const mb_differences *d, int row, double *points) {
    for (int j = 0; j < row; j++, points += d->chain->dim) {
        mb_copy(points, d->top->x, d->chain->dim);
        points[row] += d->spans[row];
        points[j] += d->spans[j];
    }
    return row;
}

/* A point that has climbed far out of the box in one coordinate shows that the box says little of
 * the scale of any. A prior is no such guess. */
static void set_reaches(mb_differences *d) {
    const mb_chain *chain = d->chain;
    double growth = 1;
    for (int j = 0; !chain->log_prior && j < chain->dim; j++) {
        double beyond = mb_max(chain->box_low[j] - d->top->x[j], d->top->x[j] - chain->box_high[j]);
        growth = mb_clamp(2 * beyond / mb_box_width(chain, j), growth, 1e30);
    }
    for (int j = 0; j < chain->dim; j++)
        d->reaches[j] = mb_min(growth * mb_box_width(chain, j), chain->upper[j] - chain->lower[j]);
}

static void set_slope(mb_differences *d, int j, double slope) {
    d->slopes[j] = slope * d->walls[j] > 0 || d->walls[j] == 2 ? 0 : slope;
}

/* Against a wall the density falls off as an exponential, whose sd is 1 / slope. */
void mb_read_axial(mb_differences *d, const double *heights) {
    int dim = d->chain->dim;
    d->settled = true;
    set_reaches(d);
    for (int j = 0; j < dim; j++, heights += 2) {
        double up = heights[0] - d->top->height, down = heights[1] - d->top->height,
               span = d->spans[j];
        int wall = d->walls[j] = up == -INFINITY ? 1 + (down == -INFINITY) : -(down == -INFINITY);
        double slope = wall == 2   ? 0
                       : wall == 1 ? -down / span
                       : wall      ? up / span
                                   : (up - down) / (2 * span);
        double curvature = wall == 2 ? 1 / mb_square(span)
                           : wall    ? slope * slope
                                     : -(up + down) / mb_square(span);
        double sd = mb_max(1 / sqrt(fabs(curvature) + 1 / mb_square(MB_WIDEST_SD * d->reaches[j])),
                           1e-13 * (fabs(d->top->x[j]) + 1e-100));
        d->settled &= sd > d->sds[j] / 5 && (sd < 100 * d->sds[j] || wall);
        d->sds[j] = sd;
        d->rises[j] = up;
        set_slope(d, j, slope);
        mb_fill(d->hessian + (size_t)j * dim, 0, dim);
        d->hessian[j * dim + j] = curvature * sd * sd;
    }
}

void mb_read_cross(mb_differences *d, int row, const double *heights) {
    int dim = d->chain->dim, i = row;
    for (int j = 0; j < i; j++) {
        double mixed = (heights[j] - d->top->height - d->rises[i] - d->rises[j]) *
                       (d->sds[i] / d->spans[i]) * (d->sds[j] / d->spans[j]);
        d->hessian[i * dim + j] = d->hessian[j * dim + i] =
            d->walls[i] || d->walls[j] || !isfinite(mixed) ? 0 : -mixed;
    }
}

static double inward_span(const mb_differences *d, int j, double share) {
    return (d->walls[j] == 1 ? -share : share) * d->sds[j];
}

void mb_row_point(const mb_differences *d, int row, double *point) {
    mb_copy(point, d->top->x, d->chain->dim);
    point[row] += inward_span(d, row, FORWARD_SPAN);
}

void mb_read_row(mb_differences *d, int row, const double *base, const double *gradient) {
    for (int j = 0, dim = d->chain->dim; j <= row; j++)
        if (!d->walls[row] && !d->walls[j])
            d->hessian[row * dim + j] = d->hessian[j * dim + row] =
                (base[j] - gradient[j]) * d->sds[j] / FORWARD_SPAN;
}

int mb_forward_points(const mb_differences *d, double *points) {
    for (int j = 0; j < d->chain->dim; j++)
        mb_row_point(d, j, points + (size_t)j * d->chain->dim);
    return d->chain->dim;
}

/* The curvature is about 1 / sd^2, which takes out most of a one-sided difference's error. */
bool mb_read_forward(mb_differences *d, const double *heights) {
    for (int j = 0; j < d->chain->dim; j++)
        set_slope(d, j,
                  (heights[j] - d->top->height + FORWARD_SPAN * FORWARD_SPAN / 2) /
                      inward_span(d, j, FORWARD_SPAN));
    return mb_are_finite(heights, d->chain->dim);
}

void mb_read_gradient(mb_differences *d, const double *gradient) {
    for (int j = 0; j < d->chain->dim; j++)
        set_slope(d, j, gradient[j]);
}
