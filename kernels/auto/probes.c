#include "kernels/auto/probes.h"

#include "numerics/linear.h"
#include "numerics/scalar.h"

#define PROBE 1.5 /* how many sds out */

int mb_probe_points(const mb_peak *peak, int dim, double *points) {
    for (int i = 0; i < 2 * dim; i++, points += dim)
        for (int j = 0; j < dim; j++)
            points[j] = peak->x[j] + (i % 2 ? -PROBE : PROBE) * peak->axes[i / 2 * dim + j];
    return 2 * dim;
}

/* An axis that is level right across the box is one along which all points are the same peak. */
bool mb_read_probes(mb_peak *peak, int dim, const bool *flat, bool first, const double *heights) {
    bool shrunk = false;
    for (int i = 0; i < dim; i++, heights += 2) {
        double drop = peak->height - mb_max(heights[0], heights[1]);
        if (flat[i] && first && fabs(drop) < 0.05)
            mb_fill(peak->whitener + (size_t)i * dim, 0, dim);
        /* In a corner both probes stay outside however short they get, but the mode has room. */
        bool cornered = drop == INFINITY && !flat[i] && !first;
        if (drop < PROBE * PROBE || cornered)
            continue;
        double shrink = mb_max(0.3, PROBE / sqrt(2 * drop));
        for (int j = 0; j < dim; j++) {
            peak->axes[i * dim + j] *= shrink;
            peak->whitener[i * dim + j] /= shrink;
        }
        peak->log_volume += log(shrink);
        shrunk = true;
    }
    return shrunk;
}
