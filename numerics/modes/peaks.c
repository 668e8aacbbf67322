#include "numerics/modes/peaks.h"

#include "numerics/linear.h"
#include "numerics/modes/basins.h"
#include "numerics/modes/strays.h"
#include "numerics/modes/valley.h"

/* With fewer draws for each axis, a direction is tested only on those that it was not fitted to. */
enum { DRAWS_TO_TRUST_A_FIT = 60 };

typedef struct part {
    int first, count; /* of `members` */
    bool whole;       /* it has no valley */
} part;

typedef struct parting {
    mb_patch patch;
    mb_directions directions;
    mb_basins *basins;
    mb_valley_work *valleys;
    mb_valley deepest;
    double *normal; /* to that: weights on the features */
    double *weights, *features, *values, *heights;

    int *members, *spare, *labels, *in_valleys;
    uint32_t *order;
    part parts[MB_MOST_PEAKS];
    int count;
} parting;

static void try_direction(parting *p, const double *weights, bool fitted) {
    const mb_patch *patch = &p->patch;
    mb_fill(p->values, 0, patch->count);
    for (int f = 0; f < patch->dim; f++)
        if (weights[f] != 0)
            mb_add_scaled(p->values, p->values, weights[f], mb_values_of_feature(patch, f),
                          patch->count);
    bool held_out = fitted && patch->count < DRAWS_TO_TRUST_A_FIT * p->directions.count;
    int count = 0;
    for (int i = 0; i < patch->count; i++)
        if (!held_out || i % p->directions.stride) {
            p->values[count] = p->values[i];
            p->heights[count++] = patch->heights[i];
        }
    mb_valley valley =
        mb_deepest_valley(p->valleys, p->values, patch->has_heights ? p->heights : NULL, count);
    if (valley.level < p->deepest.level) {
        p->deepest = valley;
        mb_copy(p->normal, weights, patch->dim);
    }
}

/* Returns how many basins the patch is to be parted into; or 0 if by its deepest valley. */
static int search_patch(parting *p) {
    int dim = p->patch.dim;
    p->deepest.level = INFINITY;
    for (int f = 0; f < dim; f++) {
        mb_fill(p->weights, 0, dim);
        p->weights[f] = 1;
        try_direction(p, p->weights, false);
    }
    if (p->deepest.level < MB_DEEP_VALLEY)
        return 0;
    mb_find_axes(&p->directions);
    for (int a = 0; dim > 1 && a < p->directions.count; a++) {
        try_direction(p, p->directions.axes + (size_t)a * dim, false);
        mb_pursue(&p->directions, a, p->weights);
        try_direction(p, p->weights, true);
    }
    if (p->deepest.level < MB_DEEP_VALLEY)
        return 0;
    int basins = mb_find_basins(p->basins);
    return basins > 1 || isinf(p->deepest.level) ? basins : 0;
}

static void cut(parting *p, part *whole) {
    int *members = p->members + whole->first, count = whole->count;
    mb_patch_take(&p->patch, members, count);
    int basins = search_patch(p), feature;
    if (basins == 1 &&
        mb_find_outpost(&p->patch, members, count, p->order, &feature, &p->deepest.at)) {
        mb_fill(p->normal, 0, p->patch.dim);
        p->normal[feature] = 1;
        p->deepest.reach = basins = 0;
    }
    int sides = basins ? basins : 2;
    if ((whole->whole = sides == 1))
        return;
    sides = (int)mb_min(sides, MB_MOST_PEAKS + 1 - p->count);
    for (int i = 0; i < count; i++) {
        mb_patch_features(&p->patch, p->spare[i] = members[i], p->features);
        double beyond = basins ? NAN : mb_dot(p->normal, p->features, p->patch.dim) - p->deepest.at;
        p->labels[i] =
            basins ? (int)mb_min(mb_basin_at(p->basins, p->features), sides - 1) : beyond > 0;
        if (fabs(beyond) < p->deepest.reach)
            p->in_valleys[members[i]] = p->count;
    }
    for (int side = 0, end = 0, first = 0; side < sides; side++, first = end) {
        for (int i = 0; i < count; i++)
            if (p->labels[i] == side)
                members[end++] = p->spare[i];
        if (end > first)
            *(first ? &p->parts[p->count++] : whole) =
                (part){(int)(members - p->members) + first, end - first, end - first == count};
    }
}

static part *largest_uncut(parting *p) {
    part *largest = NULL;
    for (part *own = p->parts; own < p->parts + p->count; own++)
        if (!own->whole && (!largest || own->count > largest->count))
            largest = own;
    return largest;
}

int mb_part_into_peaks(const mb_cloud *cloud, int *labels, int *valleys, mb_arena *arena) {
    parting *p = MB_ARRAY(arena, parting, 1);
    p->patch = mb_patch_create(cloud, arena);
    p->directions = mb_directions_create(&p->patch, arena);
    p->basins = mb_basins_create(&p->directions, arena);
    p->valleys = mb_valley_work_create(arena, p->patch.room);
    p->normal = MB_ARRAY(arena, double, 2 * cloud->dim);
    p->weights = MB_ARRAY(arena, double, 2 * cloud->dim);
    p->features = MB_ARRAY(arena, double, 2 * cloud->dim);
    p->values = MB_ARRAY(arena, double, p->patch.room);
    p->heights = MB_ARRAY(arena, double, p->patch.room);
    p->members = MB_ARRAY(arena, int, cloud->count);
    p->spare = MB_ARRAY(arena, int, cloud->count);
    p->order = MB_ARRAY(arena, uint32_t, 2 * p->patch.room);
    p->labels = labels;
    p->in_valleys = valleys;
    for (int i = 0; i < cloud->count; i++)
        p->members[i] = i;
    p->parts[p->count++] = (part){0, cloud->count};
    for (part *next; p->count < MB_MOST_PEAKS && (next = largest_uncut(p));)
        cut(p, next);
    for (int k = 0; k < p->count; k++)
        for (int i = 0; i < p->parts[k].count; i++)
            labels[p->members[p->parts[k].first + i]] = k;
    if (p->count > 1)
        mb_return_strays(cloud, labels, p->count, arena);
    return p->count;
}
