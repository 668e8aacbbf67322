/* The slopes and curvatures at a point, by finite differences. These span a twentieth of each
 * coordinate's local sd, which is learnt on the way, so the scales of the coordinates do not
 * matter. */
#ifndef MB_KERNELS_AUTO_DIFFERENCES_H
#define MB_KERNELS_AUTO_DIFFERENCES_H

#include "kernels/auto/peaks.h"
#include "kernels/parts/space.h"

typedef struct mb_differences {
    const mb_chain *chain;
    const mb_peak *top; /* the point */
    double *sds, *spans, *rises, *slopes;
    double *reaches; /* the box's widths; or more, once the point has gone far outside it */
    double *hessian; /* negated, and in units of the sds */
    int *walls;      /* +1 or -1 where zero density lies just that way; 2 for both */
    bool settled;    /* the sds held */
} mb_differences;

/* No sd is taken to pass this share of the reach. */
#define MB_WIDEST_SD 0.25

mb_differences mb_differences_create(const mb_chain *chain, const mb_peak *top);

/* Two points on each axis give the slopes and the Hessian's diagonal. Returns their number. */
int mb_axial_points(mb_differences *d, double *points);
void mb_read_axial(mb_differences *d, const double *heights);

/* After those, `row` more points give that row of the Hessian. */
int mb_cross_points(const mb_differences *d, int row, double *points);
void mb_read_cross(mb_differences *d, int row, const double *heights);

/* Or the gradient at one point, a span along that axis, gives it: `base` is that at the top. */
void mb_row_point(const mb_differences *d, int row, double *point);
void mb_read_row(mb_differences *d, int row, const double *base, const double *gradient);

/* Near the last axial points, one point on each axis gives the slopes alone. The reader returns
 * false if one has zero density. */
int mb_forward_points(const mb_differences *d, double *points);
bool mb_read_forward(mb_differences *d, const double *heights);
void mb_read_gradient(mb_differences *d, const double *gradient);

#endif
