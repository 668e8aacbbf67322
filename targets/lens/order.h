/* The order in time of both images' observations, which depends on the delay.
 *
 * The merged series has an odd length, and is read as two halves, each from its own end up to and
 * including the middle. */
#ifndef MB_TARGETS_LENS_ORDER_H
#define MB_TARGETS_LENS_ORDER_H

#include <stddef.h>
#include <stdint.h>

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
    const double *crossings; /* rising, to infinity */
    /* The delays are cut into as many equal bins. Each has `candidates` crossings to search. */
    double bins_a_day;
    const uint16_t *first_candidates;
    int candidates;
} mb_lens_order;

mb_lens_order mb_lens_order_create(mb_host *host, const mb_light_curves *curves);

/* The next row of each image, in one half. */
typedef struct mb_lens_merge {
    const double *a, *b;
} mb_lens_merge;

static inline mb_lens_merge mb_lens_merge_start(const mb_lens_order *order, int half) {
    return (mb_lens_merge){order->ends[half][0], order->ends[half][1]};
}

/* Without a branch, which would be a toss-up. */
static inline const double *mb_lens_merge_next(mb_lens_merge *merge, double delay, int half) {
    bool b_is_earlier = merge->b[MB_TIME] - merge->a[MB_TIME] < delay;
    ptrdiff_t takes_b = -(ptrdiff_t)(b_is_earlier == (half == MB_EARLY_HALF)),
              onward = half == MB_EARLY_HALF ? MB_LENS_ROW : -MB_LENS_ROW;
    const double *row = merge->a + ((merge->b - merge->a) & takes_b);
    merge->a += onward & ~takes_b;
    merge->b += onward & takes_b;
    return row;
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
