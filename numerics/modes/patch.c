#include "numerics/modes/patch.h"

#include "numerics/linear.h"

mb_patch mb_patch_create(const mb_cloud *cloud, mb_arena *arena) {
    int room = (int)mb_min(cloud->count, mb_clamp(3e5 / cloud->dim, 2048, 16384)), most = 0;
    for (int j = 0; j < cloud->dim; j++)
        most += 1 + (cloud->circles[j].period > 0);
    return (mb_patch){cloud,
                      mb_distinct_draws(cloud, arena),
                      room,
                      .draws = MB_ARRAY(arena, int, cloud->count),
                      .features = MB_ARRAY(arena, mb_feature, most),
                      .values = MB_ARRAY(arena, double, (size_t)room *most),
                      .heights = MB_ARRAY(arena, double, room)};
}

static void keep_evenly(mb_patch *p) {
    for (int i = 0; p->count > p->room && i < p->room; i++)
        p->draws[i] = p->draws[(int64_t)i * p->count / p->room];
    p->count = p->count > p->room ? p->room : p->count;
}

static inline double raw_value(const mb_cloud *cloud, const mb_feature *feature, int draw) {
    double period = cloud->circles[feature->column].period,
           x = mb_shortest(mb_point_of(cloud, draw)[feature->column] - feature->origin, period);
    if (feature->kind == MB_PLAIN)
        return x;
    return feature->kind == MB_COSINE ? cos(2 * M_PI * x / period) : sin(2 * M_PI * x / period);
}

/* The point opposite the middle of the longest arc without draws; or NaN if that may be chance. */
static double centre_of_angle(const mb_patch *p, int column) {
    enum { ARCS = 128 };
    mb_circle circle = p->cloud->circles[column];
    bool taken[ARCS] = {false};
    for (int i = 0; i < p->count; i++) {
        double x = mb_wrapped(mb_point_of(p->cloud, p->draws[i])[column], circle);
        taken[(int)mb_clamp(ARCS * (x - circle.low) / circle.period, 0, ARCS - 1)] = true;
    }
    int longest = 0, end = 0;
    for (int arc = 0, run = 0; arc < 2 * ARCS; arc++)
        if ((run = taken[arc % ARCS] ? 0 : run + 1) > longest) {
            longest = run;
            end = arc + 1;
        }
    if (longest < ARCS * mb_clamp(15.0 / p->count, 1.0 / 16, 0.5))
        return NAN;
    return circle.low + circle.period * ((end - longest / 2.0) / ARCS + 0.5);
}

/* Leaves out one that does not vary, or is not finite. */
static void add_feature(mb_patch *p, mb_feature feature) {
    double *values = mb_values_of_feature(p, p->dim), sum = 0;
    for (int i = 0; i < p->count; i++)
        sum += values[i] = raw_value(p->cloud, &feature, p->draws[i]);
    feature.mean = sum / p->count;
    for (int i = 0; i < p->count; i++)
        values[i] -= feature.mean;
    double sd = sqrt(mb_dot(values, values, p->count) / p->count);
    if (!(sd > 1e-14 * (fabs(feature.origin) + fabs(feature.mean)) && sd < INFINITY))
        return;
    feature.scale = 1 / sd;
    for (int i = 0; i < p->count; i++)
        values[i] *= feature.scale;
    p->features[p->dim++] = feature;
}

static void measure(mb_patch *p) {
    p->dim = 0;
    for (int j = 0; p->count && j < p->cloud->dim; j++) {
        bool angle = p->cloud->circles[j].period > 0;
        double origin = angle ? centre_of_angle(p, j) : mb_point_of(p->cloud, *p->draws)[j];
        if (angle && isnan(origin)) {
            add_feature(p, (mb_feature){j, MB_COSINE});
            add_feature(p, (mb_feature){j, MB_SINE});
        } else {
            add_feature(p, (mb_feature){j, MB_PLAIN, origin});
        }
    }
    p->has_heights = true;
    for (int i = 0; i < p->count; i++)
        p->has_heights &= isfinite(p->heights[i] = mb_height_of(p->cloud, p->draws[i]));
}

/* Each chain by its own stride, as they may be of different kernels. Returns whether any was. */
static bool thin(mb_patch *p) {
    int kept = 0, before = p->count;
    for (int first = 0, end = 0; first < before; first = end) {
        while (end < before && p->cloud->chains[p->draws[end]] == p->cloud->chains[p->draws[first]])
            end++;
        int stride = mb_forgetting_stride(p->values + first, end - first, p->dim, (size_t)p->room);
        for (int i = first; i < end; i += stride)
            p->draws[kept++] = p->draws[i];
    }
    return (p->count = kept) < before;
}

void mb_patch_take(mb_patch *p, const int *members, int count) {
    p->count = 0;
    for (int i = 0; i < count; i++)
        if (p->distinct[members[i]])
            p->draws[p->count++] = members[i];
    keep_evenly(p);
    measure(p);
    if (thin(p))
        measure(p);
}

double mb_patch_feature(const mb_patch *p, int feature, int draw) {
    const mb_feature *own = &p->features[feature];
    return (raw_value(p->cloud, own, draw) - own->mean) * own->scale;
}

void mb_patch_features(const mb_patch *p, int draw, double *features) {
    for (int f = 0; f < p->dim; f++)
        features[f] = mb_patch_feature(p, f, draw);
}
