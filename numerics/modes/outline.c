#include "numerics/modes/outline.h"

/* Sums are taken about a draw of the group, as a date may vary by a billionth of itself. */
static void find_means(const mb_cloud *cloud, const int *labels, int groups, mb_outline *outlines,
                       mb_arena *arena) {
    size_t dim = (size_t)cloud->dim;
    mb_resultant *sums = MB_ARRAY(arena, mb_resultant, groups * dim);
    for (int i = 0; i < cloud->count; i++) {
        if (labels[i] < 0)
            continue;
        mb_outline *o = &outlines[labels[i]];
        const double *x = mb_point_of(cloud, i);
        if (o->count++ == 0)
            memcpy(o->mean, x, dim * sizeof *x);
        for (size_t j = 0; j < dim; j++) {
            double offset = x[j] - o->mean[j], period = cloud->circles[j].period;
            mb_resultant own =
                period > 0 ? mb_resultant_at(offset, period) : (mb_resultant){offset};
            sums[labels[i] * dim + j].sine += own.sine;
            sums[labels[i] * dim + j].versine += own.versine;
        }
    }
    for (mb_outline *o = outlines; o < outlines + groups; o++)
        for (size_t j = 0; j < dim; j++, sums++) {
            mb_resultant mean = {sums->sine / o->count, sums->versine / o->count};
            mb_circle circle = cloud->circles[j];
            double shift = circle.period > 0 ? mb_circular_mean(mean, circle.period) : mean.sine;
            o->mean[j] = mb_wrapped(o->mean[j] + shift, circle);
        }
}

mb_outline *mb_outlines(const mb_cloud *cloud, const int *labels, int groups, mb_arena *arena) {
    mb_outline *outlines = MB_ARRAY(arena, mb_outline, groups);
    for (mb_outline *o = outlines; o < outlines + groups; o++)
        *o = (mb_outline){0, MB_ARRAY(arena, double, cloud->dim),
                          MB_ARRAY(arena, double, cloud->dim)};
    find_means(cloud, labels, groups, outlines, arena);
    for (int i = 0; i < cloud->count; i++)
        for (int j = 0; labels[i] >= 0 && j < cloud->dim; j++)
            outlines[labels[i]].sd[j] += mb_square(mb_shortest(
                mb_point_of(cloud, i)[j] - outlines[labels[i]].mean[j], cloud->circles[j].period));
    for (mb_outline *o = outlines; o < outlines + groups; o++)
        for (int j = 0; j < cloud->dim; j++)
            o->sd[j] = sqrt(o->sd[j] / mb_max(1, o->count - 1));
    return outlines;
}
