#include "numerics/modes/valley.h"

#include "numerics/modes/cloud.h"
#include "numerics/order.h"
#include "numerics/tally.h"

enum { FEWEST_IN_PEAK = 6 };

/* The sorted values from `first` to `last`, with a bound on their density. */
typedef struct window {
    int first, last;
    double density;
} window;

struct mb_valley_work {
    double *taken;
    uint32_t *order;
    double *values, *heights; /* sorted */
    window *before, *after;   /* the highest peak that ends by each value, or starts from it */
    int count;
};

mb_valley_work *mb_valley_work_create(mb_arena *arena, int room) {
    mb_valley_work *w = MB_ARRAY(arena, mb_valley_work, 1);
    *w = (mb_valley_work){MB_ARRAY(arena, double, room), MB_ARRAY(arena, uint32_t, 2 * room),
                          MB_ARRAY(arena, double, room), MB_ARRAY(arena, double, room),
                          MB_ARRAY(arena, window, room), MB_ARRAY(arena, window, room)};
    return w;
}

/* Takes every `stride`-th value. Of those that differ only by rounding, one is kept. */
static void sort(mb_valley_work *w, const double *values, const double *heights, int count,
                 int stride) {
    size_t taken = 0;
    for (int i = 0; i < count; i += stride)
        w->taken[taken++] = values[i];
    mb_order(w->taken, taken, w->order);
    w->count = 0;
    for (const uint32_t *i = w->order; i < w->order + taken; i++) {
        if (w->count && w->taken[*i] - w->values[w->count - 1] <= 1e-12 * fabs(w->taken[*i]))
            continue;
        w->values[w->count] = w->taken[*i];
        w->heights[w->count++] = heights ? heights[(size_t)*i * stride] : 0;
    }
}

/* A bound, above or below by `sign`, on the draws that are expected in a window of so many
 * spacings: a gamma quantile (Wilson and Hilferty 1931) that allows for the number of windows. */
static double bound(int spacings, int count, int sign) {
    double z = sqrt(2 * (0.5 + log((double)count / spacings))),
           root = 1 - 1 / (9.0 * spacings) + sign * z / (3 * sqrt(spacings));
    return spacings * root * root * root;
}

static void find_peaks(mb_valley_work *w) {
    memset(w->before, 0, w->count * sizeof(window));
    memset(w->after, 0, w->count * sizeof(window));
    for (int size = FEWEST_IN_PEAK; size < w->count; size += 2 * size / 3) {
        double least = bound(size, w->count, -1);
        for (int i = 0; i + size < w->count; i += 1 + size / 5) {
            window peak = {i, i + size, least / (w->values[i + size] - w->values[i])};
            if (peak.density > w->before[peak.last].density)
                w->before[peak.last] = peak;
            if (peak.density > w->after[i].density)
                w->after[i] = peak;
        }
    }
    for (int i = 1, back = w->count - 2; i < w->count; i++, back--) {
        if (w->before[i - 1].density > w->before[i].density)
            w->before[i] = w->before[i - 1];
        if (w->after[back + 1].density > w->after[back].density)
            w->after[back] = w->after[back + 1];
    }
}

static mb_tally heights_in(const mb_valley_work *w, int first, int last, double most) {
    mb_tally tally = {0};
    for (int i = first; i <= last; i++)
        if (w->heights[i] <= most)
            mb_tally_add(&tally, w->heights[i]);
    return tally;
}

/* Whether the draws from `first` to `last` are lower than those on a slope. Any far above it are
 * the other side's tail, and say nothing. */
static bool is_lower(const mb_valley_work *w, int first, int last, mb_tally slope) {
    double sd = mb_tally_sd(&slope);
    mb_tally foot = heights_in(w, first, last, slope.mean + 3 * sd + 1);
    return slope.mean - foot.mean > 0.15 + 1.9 * sd / sqrt(foot.count) && foot.count > 0;
}

/* Seen from the side, a ring is thin in the middle too. So the log density must fall toward the
 * valley from either hand; or else the draws must break off there. */
static bool is_real(const mb_valley_work *w, window valley, bool has_heights) {
    int left = w->before[valley.first].first, right = w->after[valley.last].last,
        below = valley.first - 2 - (valley.first - left) / 6,
        above = valley.last + 2 + (right - valley.last) / 6,
        middle = (valley.first + valley.last) / 2;
    const double *x = w->values;
    double beside = mb_min((valley.first - below) / (x[valley.first] - x[below]),
                           (above - valley.last) / (x[above] - x[valley.last]));
    if (bound(valley.last - valley.first, w->count, 1) <
        0.4 * beside * (x[valley.last] - x[valley.first]))
        return true;
    if (!has_heights)
        return false;
    return is_lower(w, below, middle, heights_in(w, left, below - 1, INFINITY)) &&
           is_lower(w, middle + 1, above, heights_in(w, above + 1, right, INFINITY));
}

/* The lowest window of so many spacings, with its level for a density, if that is under `most`. It
 * must hold `inner`, unless that is NULL. */
static window lowest_window(const mb_valley_work *w, int size, double most, const window *inner) {
    window lowest = {.density = most};
    double draws = bound(size, w->count, 1);
    for (int i = inner ? (int)mb_max(0, inner->last - size) : 0;
         i + size < w->count && (!inner || i <= inner->first); i += 1 + size / 8) {
        double expected = (w->values[i + size] - w->values[i]) *
                          mb_min(w->before[i].density, w->after[i + size].density);
        if (draws < lowest.density * expected)
            lowest = (window){i, i + size, draws / expected};
    }
    return lowest;
}

mb_valley mb_deepest_valley(mb_valley_work *w, const double *values, const double *heights,
                            int count) {
    sort(w, values, heights, count, mb_forgetting_stride(values, count, 1, 0));
    find_peaks(w);
    window deepest = {.density = MB_SHALLOW_VALLEY};
    /* Among so many narrow windows, one may be a little lower than a wide one by chance. */
    for (int size = 1 << ilogb(w->count + 1); size > 0; size /= 2) {
        double chance = deepest.last - deepest.first > 8 * size ? 2 : 1;
        window own = lowest_window(w, size, deepest.density / chance, NULL);
        deepest = own.last ? own : deepest;
    }
    if (!deepest.last || !is_real(w, deepest, heights))
        return (mb_valley){INFINITY};
    /* On a flat floor, chance decides where it is deepest. */
    window bed = deepest;
    for (window wider = bed; wider.last;
         wider = lowest_window(w, 1 + 3 * (bed.last - bed.first) / 2, 1.2 * deepest.density, &bed))
        bed = wider;
    double low = w->values[bed.first], high = w->values[bed.last];
    return (mb_valley){deepest.density, (low + high) / 2, (high - low) / 2};
}
