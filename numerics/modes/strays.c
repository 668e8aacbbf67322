#include "numerics/modes/strays.h"

#include "numerics/modes/outline.h"
#include "numerics/order.h"

/* In sds: from its peak, in some parameter; and from the middle, to where a gap and an outpost
 * begin. */
#define STRAY 4.5
#define GAP 8
#define OUTPOST 25

bool mb_find_outpost(const mb_patch *patch, const int *members, int count, uint32_t *order,
                     int *feature, double *between) {
    for (int f = 0; f < patch->dim && patch->count >= 50; f++) {
        const double *values = mb_values_of_feature(patch, f);
        mb_order(values, (size_t)patch->count, order);
        double low = values[order[patch->count / 6]], high = values[order[5 * patch->count / 6]],
               middle = (low + high) / 2, sd = (high - low) / 2, nearest[] = {INFINITY, INFINITY},
               furthest[] = {0, 0};
        for (int i = 0; i < count; i++) {
            double u = (mb_patch_feature(patch, f, members[i]) - middle) / sd;
            if (!(fabs(u) > GAP))
                continue;
            nearest[u > 0] = mb_min(nearest[u > 0], fabs(u));
            furthest[u > 0] = mb_max(furthest[u > 0], fabs(u));
        }
        for (int above = 0; above < 2; above++)
            if (nearest[above] > OUTPOST && furthest[above] > nearest[above] &&
                furthest[above] < 1.25 * nearest[above]) {
                *feature = f;
                *between = middle + (above ? GAP : -GAP) * sd;
                return true;
            }
    }
    return false;
}

static bool is_stray(const mb_cloud *cloud, const mb_outline *peak, int draw) {
    for (int j = 0; j < cloud->dim; j++)
        if (fabs(mb_shortest(mb_point_of(cloud, draw)[j] - peak->mean[j],
                             cloud->circles[j].period)) > STRAY * peak->sd[j])
            return true;
    return false;
}

/* Of those that it is no stray from, as if each were Gaussian; or `own`, if there is none. */
static int likeliest_peak(const mb_cloud *cloud, const mb_outline *peaks, int count, int draw,
                          int own) {
    double least = INFINITY;
    for (int k = 0; k < count; k++) {
        if (is_stray(cloud, &peaks[k], draw))
            continue;
        double surprise = -log(peaks[k].count);
        for (int j = 0; j < cloud->dim; j++) {
            double offset = mb_shortest(mb_point_of(cloud, draw)[j] - peaks[k].mean[j],
                                        cloud->circles[j].period);
            if (peaks[k].sd[j] > 0)
                surprise += mb_square(offset / peaks[k].sd[j]) / 2 + log(peaks[k].sd[j]);
        }
        own = surprise < least ? k : own;
        least = mb_min(surprise, least);
    }
    return own;
}

void mb_return_strays(const mb_cloud *cloud, int *labels, int count, mb_arena *arena) {
    const mb_outline *peaks = NULL;
    for (int round = 0; round < 3; round++) { /* each leaves more out; a stray is marked as ~own */
        peaks = mb_outlines(cloud, labels, count, arena);
        for (int i = 0; i < cloud->count; i++)
            if (labels[i] >= 0 && is_stray(cloud, &peaks[labels[i]], i))
                labels[i] = ~labels[i];
    }
    for (int i = 0; i < cloud->count; i++)
        if (labels[i] < 0)
            labels[i] = likeliest_peak(cloud, peaks, count, i, ~labels[i]);
}
