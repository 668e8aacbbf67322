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

/* In the two peaks' sds together. */
static double distance_in(const mb_cloud *cloud, const mb_outline *a, const mb_outline *b, int j) {
    return fabs(mb_shortest(a->mean[j] - b->mean[j], cloud->circles[j].period)) /
           (a->sd[j] + b->sd[j]);
}

/* The parameter in which two peaks are furthest apart, if in the rest they are within `overlap`;
 * else -1. */
static int parting_parameter(const mb_cloud *cloud, const mb_outline *a, const mb_outline *b,
                             double overlap) {
    int furthest = -1, beyond = 0;
    double most = 1;
    for (int j = 0; j < cloud->dim; j++) {
        double distance = distance_in(cloud, a, b, j);
        beyond += distance > overlap;
        furthest = distance > most ? j : furthest;
        most = mb_max(distance, most);
    }
    return beyond > 1 ? -1 : furthest;
}

static bool are_close(const mb_outline *a, const mb_outline *b, const double *gaps, int j) {
    return fabs(a->mean[j] - b->mean[j]) < gaps[j] / 10;
}

/* For each parameter, the pairs of close peaks that touch along it. */
static int *count_ripples(const mb_cloud *cloud, const mb_modes *m, const double *gaps,
                          mb_arena *arena) {
    int *ripples = MB_ARRAY(arena, int, cloud->dim);
    for (const mb_outline *a = m->peaks; a < m->peaks + m->peak_count; a++)
        for (const mb_outline *b = m->peaks; b < a; b++) {
            int j = parting_parameter(cloud, a, b, 1.4);
            if (j >= 0 && are_close(a, b, gaps, j) && distance_in(cloud, a, b, j) < 3.5)
                ripples[j]++;
        }
    return ripples;
}

/* Along a parameter that is rugged, close peaks are ripples on one mode. */
static bool share_a_rugged_mode(const mb_cloud *cloud, const mb_outline *a, const mb_outline *b,
                                const double *gaps, const int *ripples) {
    int j = parting_parameter(cloud, a, b, 3);
    return j >= 0 && ripples[j] >= 2 && are_close(a, b, gaps, j) &&
           distance_in(cloud, a, b, j) < 12;
}

/* Peaks that reach all round an angle, and overlap in the rest, are the bulges of a ring. */
static bool share_a_ring(const mb_cloud *cloud, const mb_outline *a, const mb_outline *b) {
    bool ring = false;
    for (int j = 0; j < cloud->dim; j++) {
        double distance = distance_in(cloud, a, b, j), period = cloud->circles[j].period;
        bool all_round = period > 0 && period / (a->sd[j] + b->sd[j]) - distance < 3.5;
        if (distance > 1.4 && !all_round)
            return false;
        ring |= all_round && distance > 1;
    }
    return ring;
}

static void group_peaks(const mb_cloud *cloud, mb_modes *m, mb_arena *arena) {
    const double *gaps = widest_gaps(cloud, m, arena);
    const int *ripples = count_ripples(cloud, m, gaps, arena);
    for (int k = 0; k < m->peak_count; k++) {
        m->of_peak[k] = k;
        for (int other = 0; other < k; other++) {
            if (!share_a_rugged_mode(cloud, &m->peaks[k], &m->peaks[other], gaps, ripples) &&
                !share_a_ring(cloud, &m->peaks[k], &m->peaks[other]))
                continue;
            for (int i = 0, joined = m->of_peak[other]; i < k; i++)
                m->of_peak[i] = m->of_peak[i] == joined ? k : m->of_peak[i];
        }
    }
}

/* A valley between two peaks of one mode puts no mass in doubt. */
static void weigh_valleys(const mb_cloud *cloud, mb_modes *m, const int *valleys) {
    int first[MB_MOST_PEAKS + 1] = {0}; /* a mode that has draws in each, from 1 */
    bool shared[MB_MOST_PEAKS + 1] = {false};
    for (int i = 0; i < cloud->count; i++) {
        shared[valleys[i]] |= first[valleys[i]] && first[valleys[i]] != m->of_draw[i] + 1;
        first[valleys[i]] = m->of_draw[i] + 1;
    }
    for (int i = 0; i < cloud->count; i++)
        if (valleys[i] && shared[valleys[i]])
            m->in_valleys[m->of_draw[i]] += 1.0 / cloud->count;
}

mb_modes mb_find_modes(const mb_cloud *cloud, mb_arena *arena) {
    mb_modes m = {.of_draw = MB_ARRAY(arena, int, cloud->count),
                  .of_peak = MB_ARRAY(arena, int, MB_MOST_PEAKS),
                  .in_valleys = MB_ARRAY(arena, double, MB_MOST_PEAKS)};
    int places[MB_MOST_PEAKS], *valleys = MB_ARRAY(arena, int, cloud->count);
    m.crowded = mb_part_into_peaks(cloud, m.of_draw, valleys, arena) == MB_MOST_PEAKS;
    m.peak_count = order_by_size(m.of_draw, cloud->count, places);
    m.peaks = mb_outlines(cloud, m.of_draw, m.peak_count, arena);
    group_peaks(cloud, &m, arena);
    for (int i = 0; i < cloud->count; i++)
        m.of_draw[i] = m.of_peak[m.of_draw[i]];
    m.count = order_by_size(m.of_draw, cloud->count, places);
    for (int k = 0; k < m.peak_count; k++)
        m.of_peak[k] = places[m.of_peak[k]];
    weigh_valleys(cloud, &m, valleys);
    return m;
}
