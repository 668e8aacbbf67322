#include "kernels/auto/peaks.h"

#include "numerics/circle.h"
#include "numerics/linear.h"
#include "numerics/scalar.h"
#include "support/limits.h"

/* In log odds against the heaviest. It is generous, as Laplace's masses can be far out. */
#define NEGLIGIBLE (-18.0)
#define FORGETTING 0.03 /* of the novelty, at each climb */

mb_peak mb_peak_create(mb_host *host, int dim) {
    return (mb_peak){.x = MB_NEW(host, double, dim),
                     .axes = MB_NEW(host, double, dim *dim),
                     .whitener = MB_NEW(host, double, dim *dim),
                     .inward = MB_NEW(host, double, dim)};
}

mb_peaks mb_peaks_create(mb_host *host, int dim, int room) {
    mb_peaks peaks = {.dim = dim, .room = room, .items = MB_NEW(host, mb_peak, room)};
    for (int k = 0; k < room; k++)
        peaks.items[k] = mb_peak_create(host, dim);
    return peaks;
}

bool mb_peak_is_negligible(const mb_peaks *peaks, const mb_peak *peak, double rise) {
    return peaks->count && mb_peak_odds(peak, peaks->items) + rise < NEGLIGIBLE;
}

/* Squared, in the peak's sds. The sum stops once it is past `limit`. */
static double distance_to(const mb_peaks *peaks, const mb_peak *peak, const double *x,
                          double limit) {
    int dim = peaks->dim;
    double distance = 0, turned[MB_MAX_DIM];
    for (int j = 0; peaks->periods && j < dim; j++)
        turned[j] = peak->x[j] + mb_shortest(x[j] - peak->x[j], peaks->periods[j]);
    x = peaks->periods ? turned : x;
    const double *row = peak->whitener;
    for (int i = 0; i < dim && distance <= limit; i++, row += dim) {
        double along = 0;
        for (int j = 0; j < dim; j++)
            along += row[j] * (x[j] - peak->x[j]);
        distance += along * along;
    }
    return distance;
}

/* Falling back to the peak that a climb began beside says nothing of how many others there are. */
static void count_hit(mb_peaks *peaks, const mb_peak *climb, mb_peak *peak) {
    peak->hits += peak->x != climb->parent && !climb->borrowed;
    peaks->novelty *= 1 - FORGETTING;
}

/* Near a peak a rough match will do. Far off, only a truly Gaussian mode matches, and then exactly,
 * so a start that falls to such a mode costs one evaluation. */
const mb_peak *mb_peaks_explain(mb_peaks *peaks, const mb_peak *point) {
    for (mb_peak *peak = peaks->items; peak < peaks->items + peaks->count; peak++) {
        double fall = 2 * (peak->height - point->height);
        double distance = distance_to(peaks, peak, point->x, 2 * fall + 1);
        if (distance > 2 * fall + 1 ||
            fabs(distance - fall) > 0.1 + (distance < 2 + peaks->dim ? 0.4 : 1e-4) * distance)
            continue;
        count_hit(peaks, point, peak);
        return peak;
    }
    return NULL;
}

bool mb_peaks_know(mb_peaks *peaks, const mb_peak *peak) {
    for (mb_peak *known = peaks->items; known < peaks->items + peaks->count; known++) {
        if (distance_to(peaks, known, peak->x, 1) > 1 || distance_to(peaks, peak, known->x, 4) > 4)
            continue;
        count_hit(peaks, peak, known);
        return true;
    }
    return false;
}

void mb_peaks_hit_nearest(mb_peaks *peaks, const mb_peak *point) {
    mb_peak *nearest = NULL;
    double least = INFINITY;
    for (mb_peak *peak = peaks->items;
         peak < peaks->items + peaks->count && !mb_peak_is_negligible(peaks, peak, 8); peak++) {
        double distance = distance_to(peaks, peak, point->x, least);
        nearest = distance < least ? peak : nearest;
        least = mb_min(distance, least);
    }
    if (nearest)
        count_hit(peaks, point, nearest);
}

void mb_peaks_add(mb_peaks *peaks, const mb_peak *peak) {
    int dim = peaks->dim;
    peaks->novelty += FORGETTING * (!peak->foreseen - peaks->novelty);
    int place = peaks->count;
    while (place > 0 && mb_peak_odds(peak, &peaks->items[place - 1]) > 0)
        place--;
    if (place == peaks->room || !isfinite(peak->log_volume))
        return;
    peaks->count += peaks->count < peaks->room;
    mb_peak copy = peaks->items[peaks->count - 1];
    memmove(peaks->items + place + 1, peaks->items + place,
            (size_t)(peaks->count - 1 - place) * sizeof copy);
    mb_copy(copy.x, peak->x, dim);
    mb_copy(copy.inward, peak->inward, dim);
    mb_copy(copy.axes, peak->axes, dim * dim);
    mb_copy(copy.whitener, peak->whitener, dim * dim);
    copy.height = peak->height;
    copy.barrier = peak->barrier;
    copy.log_volume = peak->log_volume;
    copy.hits = !peak->borrowed;
    copy.on_ridge = peak->on_ridge;
    copy.borrowed = peak->borrowed;
    copy.foreseen = peak->foreseen;
    peaks->items[place] = copy;
}

bool mb_peaks_are_ridged(const mb_peaks *peaks) {
    double balance = 0;
    for (const mb_peak *peak = peaks->items; peak < peaks->items + peaks->count; peak++)
        balance += (peak->on_ridge ? 2 : -1) * exp(mb_peak_odds(peak, peaks->items) / 2);
    return balance > 0;
}

double mb_peaks_unseen(const mb_peaks *peaks, double log_z) {
    double total = 0, lonely = 0;
    for (const mb_peak *peak = peaks->items; peak < peaks->items + peaks->count; peak++) {
        double mass = exp(mb_peak_odds(peak, peaks->items));
        total += mass;
        lonely +=
            peak->hits == 1 && !peak->on_ridge && !peak->foreseen && !peak->borrowed ? mass : 0;
    }
    return peaks->count
               ? lonely / mb_max(total, exp(log_z - mb_peak_log_mass(peaks->items, peaks->dim)))
               : 1;
}

int64_t mb_peaks_best_hits(const mb_peaks *peaks) {
    int64_t hits = 0;
    for (const mb_peak *peak = peaks->items; peak < peaks->items + peaks->count; peak++)
        if (fabs(peak->height - peaks->items->height) < 1)
            hits += peak->hits;
    return hits;
}
