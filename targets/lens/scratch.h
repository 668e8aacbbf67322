/* What lens keeps in mb_batch.scratch.
 *
 * A Gibbs sampler asks for the density at the results of an exact step, and most often takes the
 * next step from those same points. So the step filters at its results, and leaves that work here.
 * Each piece lies beside all the numbers that it depends on, and is used only if they are the same,
 * so no result depends on what came before. A scratch must start as zeros, and serve one target. */
#ifndef MB_TARGETS_LENS_SCRATCH_H
#define MB_TARGETS_LENS_SCRATCH_H

#include "targets/lens/coordinates.h"
#include "targets/lens/order.h"

enum { MB_LENS_MOST_REMEMBERED = 32 };

/* The vectors of a lens_step, and those of a lens_series besides its steps (series.h). */
enum { MB_LENS_STEP_VECTORS = 9, MB_LENS_SERIES_VECTORS = 8 };

/* The scratch starts with the results of the last exact step, in the order of its batch. */
typedef struct mb_lens_results {
    double count;
    struct {
        double x[MB_LENS_DIM], log_density;
    } points[MB_LENS_MOST_REMEMBERED];
    double padding[MB_BATCH_LANES - 1]; /* to whole vectors */
} mb_lens_results;

/* Then comes this much for each point: first for a batch's worth that any call may overwrite, and
 * then for those that the exact step remembers. */
static inline size_t mb_lens_point_size(const mb_lens_order *order) {
    return MB_HALVES * (MB_LENS_SERIES_VECTORS + MB_LENS_STEP_VECTORS * (size_t)order->steps);
}

static inline double *mb_lens_point_room(const mb_lens_order *order, double *scratch, int point) {
    return scratch + sizeof(mb_lens_results) / sizeof(double) + point * mb_lens_point_size(order);
}

static inline size_t mb_lens_scratch_size(const mb_lens_order *order, int remembered) {
    return sizeof(mb_lens_results) / sizeof(double) +
           (MB_BATCH_LANES + remembered) * mb_lens_point_size(order);
}

#endif
