#include "numerics/modes/modes.h"

#include "numerics/diagnostics.h"
#include "numerics/modes/peaks.h"

/* Numbers the labels again by their counts, and returns how many are in use. Sets `places`. */
static int order_by_size(int *labels, int count, int *places) {
    int sizes[MB_MOST_PEAKS] = {0}, used = 0;
    for (int i = 0; i < count; i++)
        sizes[labels[i]]++;
    for (int k = 0; k < MB_MOST_PEAKS; k++) {
        places[k] = 0;
        used += sizes[k] > 0;
        for (int other = 0; other < MB_MOST_PEAKS; other++)
            places[k] += sizes[other] > sizes[k] || (sizes[other] == sizes[k] && other < k);
    }
    for (int i = 0; i < count; i++)
        labels[i] = places[labels[i]];
    return used;
}

/* Between successive peaks, in each parameter. Angles have none. */
static double *widest_gaps(const mb_cloud *cloud, const mb_modes *m, mb_arena *arena) {
    double *gaps = MB_ARRAY(arena, double, cloud->dim), means[MB_MOST_PEAKS];
    for (int j = 0; j < cloud->dim; j++) {
        int count = 0;
        for (int k = 0; k < m->peak_count && cloud->circles[j].period == 0; k++)
            if (isfinite(m->peaks[k].mean[j]) && 100 * m->peaks[k].count >= m->peaks->count)
                means[count++] = m->peaks[k].mean[j];
        mb_sort(means, (size_t)count);
        for (int k = 1; k < count; k++)
            gaps[j] = mb_max(gaps[j], means[k] - means[k - 1]);
    }
    return gaps;
}

/* Whether two peaks are as ripples on one mode. In some parameter they lie close, beside their own
 * widths and the gaps between other peaks; or reach all round an angle, as a ring does. In the rest
 * they overlap. */
static bool are_ripples(const mb_cloud *cloud, const mb_outline *a, const mb_outline *b,
                        const double *gaps) {
    bool side_by_side = false;
    for (int j = 0; j < cloud->dim; j++) {
        double period = cloud->circles[j].period, width = a->sd[j] + b->sd[j],
               apart = fabs(mb_shortest(a->mean[j] - b->mean[j], period));
        bool close =
            period > 0 ? period - apart < 3.5 * width : apart < gaps[j] / 10 && apart < 10 * width;
        if (apart > 3 * width && !close)
            return false;
        side_by_side |= close && apart > width;
    }
    return side_by_side;
}

static void group_peaks(const mb_cloud *cloud, mb_modes *m, mb_arena *arena) {
    const double *gaps = widest_gaps(cloud, m, arena);
    for (int k = 0; k < m->peak_count; k++) {
        m->of_peak[k] = k;
        for (int other = 0; other < k; other++) {
            if (!are_ripples(cloud, &m->peaks[k], &m->peaks[other], gaps))
                continue;
            for (int i = 0, joined = m->of_peak[other]; i < k; i++)
                m->of_peak[i] = m->of_peak[i] == joined ? k : m->of_peak[i];
        }
    }
}

mb_modes mb_find_modes(const mb_cloud *cloud, mb_arena *arena) {
    mb_modes m = {.of_draw = MB_ARRAY(arena, int, cloud->count),
                  .of_peak = MB_ARRAY(arena, int, MB_MOST_PEAKS)};
    int places[MB_MOST_PEAKS];
    m.crowded = mb_part_into_peaks(cloud, m.of_draw, arena) == MB_MOST_PEAKS;
    m.peak_count = order_by_size(m.of_draw, cloud->count, places);
    m.peaks = mb_outlines(cloud, m.of_draw, m.peak_count, arena);
    group_peaks(cloud, &m, arena);
    for (int i = 0; i < cloud->count; i++)
        m.of_draw[i] = m.of_peak[m.of_draw[i]];
    m.count = order_by_size(m.of_draw, cloud->count, places);
    for (int k = 0; k < m.peak_count; k++)
        m.of_peak[k] = places[m.of_peak[k]];
    return m;
}
