#include "targets/lens/order.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "numerics/linear.h"

/* A table grows as the cube of the count. With this many steps, a byte can number the rows, and
 * it takes under 4 MB. */
enum { MOST_TABULATED_STEPS = 125 };

static double *put_row(double *row, double time, double magnitude, double weight, int image) {
    mb_copy(row, (double[]){time, magnitude, weight, image}, MB_LENS_ROW);
    return row + MB_LENS_ROW;
}

static void lay_out_rows(mb_host *host, const mb_light_curves *curves, mb_lens_order *order) {
    int count = curves->counts[0] + curves->counts[1];
    double *row = MB_NEW(host, double, ((size_t)count + 5) * MB_LENS_ROW);
    order->rows = row;
    order->steps = count / 2 + 1;
    for (int image = 0; image < 2; image++) {
        const mb_observation *seen = curves->observations[image],
                             *last = seen + curves->counts[image] - 1;
        order->ends[MB_EARLY_HALF][image] = row = put_row(row, -INFINITY, 0, 0, image);
        for (; seen <= last; seen++)
            row = put_row(row, seen->time, seen->magnitude, 1 / (seen->sd * seen->sd), image);
        if (image == 0 && count % 2 == 0)
            row = put_row(row, last->time, last->magnitude, 0, image);
        order->ends[MB_LATE_HALF][image] = row - MB_LENS_ROW;
        row = put_row(row, INFINITY, 0, 0, image);
    }
}

static int by_value(const void *a, const void *b) {
    double first = *(const double *)a, second = *(const double *)b;
    return (first > second) - (first < second);
}

static void find_crossings(mb_host *host, const mb_light_curves *curves, mb_lens_order *order) {
    double *crossings = MB_NEW(host, double, (size_t)curves->counts[0] * curves->counts[1] + 1);
    size_t count = 0;
    for (int a = 0; a < curves->counts[0]; a++)
        for (int b = 0; b < curves->counts[1]; b++)
            crossings[count++] = curves->observations[1][b].time - curves->observations[0][a].time;
    crossings[count++] = DBL_MAX;
    qsort(crossings, count, sizeof *crossings, by_value);
    for (size_t i = 0; i < count; i++)
        if (i == 0 || crossings[i] > crossings[order->crossing_count - 1])
            crossings[order->crossing_count++] = crossings[i];
    order->crossings = crossings;
}

static void bin_crossings(mb_host *host, mb_lens_order *order) {
    int count = order->crossing_count;
    order->bins_a_day = count / mb_max(order->crossings[count - 2] - order->crossings[0], 1e-100);
    uint16_t *firsts = MB_NEW(host, uint16_t, count);
    for (int bin = 0, next = 0; bin < count; bin++) {
        firsts[bin] = (uint16_t)next;
        while (next < count - 1 && mb_lens_bin(order, order->crossings[next]) == bin)
            next++;
        if (next - firsts[bin] >= order->candidates)
            order->candidates = next - firsts[bin] + 1;
    }
    for (int bin = 0; bin < count; bin++)
        if (firsts[bin] > count - order->candidates)
            firsts[bin] = (uint16_t)(count - order->candidates);
    order->first_candidates = firsts;
}

static void tabulate(mb_host *host, mb_lens_order *order) {
    uint8_t *number =
        MB_NEW(host, uint8_t, (size_t)order->crossing_count * MB_HALVES * order->steps);
    order->table = number;
    for (int i = 0; i < order->crossing_count; i++) {
        for (int half = 0; half < MB_HALVES; half++) {
            mb_lens_merge merge = mb_lens_merge_start(order, half);
            for (int k = 0; k < order->steps; k++) {
                const double *row =
                    mb_lens_merge_next(&merge, order->rows, order->crossings[i], half);
                *number++ = (uint8_t)((row - order->rows) / MB_LENS_ROW);
            }
        }
    }
}

mb_lens_order mb_lens_order_create(mb_host *host, const mb_light_curves *curves) {
    mb_lens_order order = {0};
    lay_out_rows(host, curves, &order);
    if (order.steps <= MOST_TABULATED_STEPS) {
        find_crossings(host, curves, &order);
        bin_crossings(host, &order);
        tabulate(host, &order);
    }
    return order;
}
