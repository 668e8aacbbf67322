/* The order in time of both images' observations, which depends on the delay.
 *
 * The merged series has an odd length, and is read as two halves, each from its own end up to and
 * including the middle. */
#ifndef MB_TARGETS_LENS_ORDER_H
#define MB_TARGETS_LENS_ORDER_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "modebench/target.h"
#include "numerics/scalar.h"
#include "targets/lens/observations.h"

/* An observation is a row of these: the weight is its precision, and the last is 0 or 1. */
enum { MB_TIME, MB_MAGNITUDE, MB_WEIGHT, MB_IS_B, MB_LENS_ROW };

enum { MB_EARLY_HALF, MB_LATE_HALF, MB_HALVES };

typedef struct mb_lens_order {
    int steps; /* of each half */
    /* Image A and then image B, each between rows of infinite time. If the count is even, A's last
     * row comes twice, the second time with no weight. */
    const double *rows;
    const double *ends[MB_HALVES][2]; /* each image's first row, and its last */

    /* The order changes only at a crossing, a delay at which two times meet. For short curves,
     * `table` holds both halves of the order up to each, as numbers of rows. Else it is NULL. */
    const uint8_t *table;
    int crossing_count;
    const double *crossings; /* rising, to DBL_MAX */
    /* The delays are cut into as many equal bins. Each has `candidates` crossings to search. */
    double bins_a_day;
    const uint16_t *first_candidates;
    int candidates;
} mb_lens_order;

mb_lens_order mb_lens_order_create(mb_host *host, const mb_light_curves *curves);

/* The next row of each image in one half, as bytes from `rows`. The sum of the two moves alike at
 * every delay, so that lanes share it and each needs a single register. */
typedef struct mb_lens_merge {
    ptrdiff_t a, sum;
} mb_lens_merge;

static inline mb_lens_merge mb_lens_merge_start(const mb_lens_order *order, int half) {
    ptrdiff_t a = (const char *)order->ends[half][0] - (const char *)order->rows,
              b = (const char *)order->ends[half][1] - (const char *)order->rows;
    return (mb_lens_merge){a, a + b};
}

/* The delay must be finite. A sign bit takes the place of a branch, which would be a toss-up. */
static inline const double *mb_lens_merge_next(mb_lens_merge *merge, const double *rows,
                                               double delay, int half) {
    const char *bytes = (const char *)rows;
    ptrdiff_t a = merge->a, b = merge->sum - a,
              onward = (half == MB_EARLY_HALF ? 1 : -1) * (ptrdiff_t)(MB_LENS_ROW * sizeof *rows);
    double lead = *(const double *)(bytes + b) - *(const double *)(bytes + a) - delay;
    int64_t b_is_earlier;
    memcpy(&b_is_earlier, &lead, sizeof lead);
    b_is_earlier >>= 63;
    ptrdiff_t takes_a = half == MB_EARLY_HALF ? ~b_is_earlier : b_is_earlier;
    merge->a += onward & takes_a;
    merge->sum += onward;
    return (const double *)(bytes + (b ^ ((a ^ b) & takes_a)));
}

static inline int mb_lens_bin(const mb_lens_order *order, double delay) {
    return (int)mb_clamp((delay - order->crossings[0]) * order->bins_a_day, 0,
                         order->crossing_count - 1);
}

/* The early half, followed by the late. There must be a table. */
static inline const uint8_t *mb_lens_look_up(const mb_lens_order *order, double delay) {
    size_t passed = order->first_candidates[mb_lens_bin(order, delay)];
    for (size_t left = (size_t)order->candidates; left > 1; left -= left / 2)
        passed += left / 2 & -(size_t)(order->crossings[passed + left / 2 - 1] < delay);
    return order->table + passed * MB_HALVES * (size_t)order->steps;
}

#endif
