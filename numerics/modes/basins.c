#include "numerics/modes/basins.h"

#include "numerics/linear.h"
#include "numerics/modes/valley.h"
#include "numerics/order.h"

/* With fewer neighbours, chance gaps would break a thin curve. */
enum { NEIGHBOURS = 20, MOST_POINTS = 2048, MOST_DIM = 12, FEWEST_IN_BASIN = 12 };

#define ABOVE_THE_PASS 0.8 /* the least share of a basin's draws that are */

typedef struct point {
    int neighbours[NEIGHBOURS];
    int first_link; /* to the higher points of which it is a neighbour, or that are its own */
    int parent;     /* itself, at the top of a basin */
    int size, seen; /* of its basin, if it is the top */
    int basin;
    double height;
} point;

struct mb_basins {
    const mb_directions *directions;
    int count, padded;
    point points[MOST_POINTS]; /* from the highest down */
    struct {
        int to, next;
    } links[MOST_POINTS * NEIGHBOURS + 1];
    double places[MOST_DIM * MOST_POINTS]; /* as mb_nearest takes them */
    double work[MOST_POINTS];
    uint32_t order[2 * MOST_POINTS];
};

mb_basins *mb_basins_create(const mb_directions *directions, mb_arena *arena) {
    mb_basins *b = MB_ARRAY(arena, mb_basins, 1);
    b->directions = directions;
    return b;
}

static void place_of(const mb_directions *d, const double *features, double *place) {
    for (int a = 0; a < d->count; a++)
        place[a] = mb_dot(d->axes + (size_t)a * d->patch->dim, features, d->patch->dim);
}

static void take_points(mb_basins *b, int most) {
    const mb_directions *d = b->directions;
    const mb_patch *p = d->patch;
    b->count = (int)mb_min(p->count, most);
    b->padded = mb_round_up(b->count, 8);
    mb_fill(b->places, INFINITY, d->count * b->padded);
    for (int i = 0; i < b->count; i++)
        b->work[i] = p->has_heights ? -p->heights[i * p->count / b->count] : 0;
    mb_order(b->work, (size_t)b->count, b->order);
    for (int i = 0; i < b->count; i++) {
        double features[MOST_DIM], place[MOST_DIM];
        mb_patch_features(p, p->draws[b->order[i] * p->count / b->count], features);
        place_of(d, features, place);
        for (int a = 0; a < d->count; a++)
            b->places[a * b->padded + i] = place[a];
        b->points[i] = (point){.height = -b->work[b->order[i]]};
    }
}

static void find_neighbours(mb_basins *b, int i) {
    double *distances = b->work, nearest[NEIGHBOURS];
    int *found = b->points[i].neighbours;
    mb_fill(distances, 0, b->padded);
    for (int a = 0; a < b->directions->count; a++) {
        const double *along = b->places + (size_t)a * b->padded;
        for (int k = 0; k < b->padded; k += 2) {
            mb_pair offset = mb_load_pair(along + k) - along[i];
            mb_store_pair(distances + k, mb_load_pair(distances + k) + offset * offset);
        }
    }
    mb_fill(nearest, INFINITY, NEIGHBOURS);
    for (int k = 0; k < b->count; k++) {
        if (k == i || !(distances[k] < nearest[NEIGHBOURS - 1]))
            continue;
        int at = NEIGHBOURS - 1;
        for (; at > 0 && nearest[at - 1] > distances[k]; at--) {
            nearest[at] = nearest[at - 1];
            found[at] = found[at - 1];
        }
        nearest[at] = distances[k];
        found[at] = k;
    }
}

/* A point starts in the basin of its nearest higher neighbour. */
static void link_points(mb_basins *b) {
    for (int i = 0, links = 0; i < b->count; i++) {
        point *own = &b->points[i];
        find_neighbours(b, i);
        own->parent = i;
        for (const int *k = own->neighbours; k < own->neighbours + NEIGHBOURS; k++) {
            point *lower = &b->points[*k > i ? *k : i];
            b->links[++links].to = *k > i ? i : *k;
            b->links[links].next = lower->first_link;
            lower->first_link = links;
            if (*k < i && own->parent == i)
                own->parent = b->points[*k].parent;
        }
        b->points[own->parent].size++;
    }
}

static point *top_of(mb_basins *b, int i) {
    while (b->points[i].parent != i)
        i = b->points[i].parent = b->points[b->points[i].parent].parent;
    return &b->points[i];
}

static bool stands_above(const point *top, double pass) {
    return top->seen >= FEWEST_IN_BASIN && top->seen >= ABOVE_THE_PASS * top->size &&
           top->height + log(MB_SHALLOW_VALLEY) > pass;
}

static int basins_among(mb_basins *b, int most) {
    take_points(b, most);
    link_points(b);
    for (int i = 0; i < b->count; i++) {
        double pass = b->points[i].height;
        for (int link = b->points[i].first_link; link; link = b->links[link].next) {
            point *own = top_of(b, i), *other = top_of(b, b->links[link].to),
                  *higher = own < other ? own : other, *lower = own < other ? other : own;
            if (own == other || (stands_above(own, pass) && stands_above(other, pass)))
                continue;
            lower->parent = (int)(higher - b->points);
            higher->size += lower->size;
            higher->seen += lower->seen;
        }
        top_of(b, i)->seen++;
    }
    int count = 0;
    for (int i = 0; i < b->count; i++)
        b->points[i].basin = b->points[i].parent == i ? count++ : top_of(b, i)->basin;
    return count;
}

/* Among many points, neighbours are so near that a stretch which a sampler served badly would break
 * a ring. So those are trusted only to show many basins, which few points cannot. */
int mb_find_basins(mb_basins *b) {
    enum { FEW_POINTS = 400, MANY_BASINS = 8, MOST_DIM_FOR_MANY = 4 };
    const mb_patch *p = b->directions->patch;
    if (p->dim > MOST_DIM || !b->directions->count || p->count <= 2 * NEIGHBOURS)
        return 1;
    int count =
        p->dim <= MOST_DIM_FOR_MANY && p->count > FEW_POINTS ? basins_among(b, MOST_POINTS) : 0;
    return count >= MANY_BASINS ? count : basins_among(b, FEW_POINTS);
}

int mb_basin_at(const mb_basins *b, const double *features) {
    double place[MOST_DIM];
    place_of(b->directions, features, place);
    int nearest = MB_DISPATCH(mb_nearest)(b->places, b->padded, b->directions->count, place);
    return b->points[nearest].basin;
}
