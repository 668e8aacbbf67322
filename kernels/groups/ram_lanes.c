/* kernels/ram.c for a group of chains, with masks in place of its branches.
 *
 * A forced step needs only the point that it starts from. At the decision that is x*, and the
 * proposal is z*. */
#include "kernels/groups/ram.h"
#include "kernels/groups/walk_lanes.h"
#include "numerics/scalar.h"

typedef struct lanes {
    mb_walks walks;
    _Alignas(64) mb_by_lane step;
    mb_by_lane from_log_density, from_height, x_height, z_height, told_height;
    mb_by_lane best, log_epsilon;
    mb_by_lane best_at_rest;      /* the `best` past which epsilon must follow */
    mb_by_lane uphill, auxiliary; /* points, of `rounds` */
    mask forced[MB_MOST_IN_GROUP / LANES], decided[MB_MOST_IN_GROUP / LANES];
    int64_t rounds;
    _Alignas(64) mb_by_lane points[]; /* for each coordinate, `from`; then those of `walks` */
} lanes;

static size_t room(int dim) {
    return sizeof(lanes) + dim * sizeof(mb_by_lane) + mb_walks_room(dim);
}

static bool can_join(const void *state) {
    const ram *r = state;
    return r->plain && !r->search && !r->jump.wraps;
}

static bool epsilon_moves(const ram *r) {
    return r->epsilon_follows && r->chain->warming_up;
}

static void enter(mb_group *group) {
    lanes *l = group->lanes;
    l->rounds = 0;
    for (int lane = 0; lane < mb_round_up(group->count, LANES); lane++) {
        ram *r = group->states[lane < group->count ? lane : 0];
        int step = lane < group->count ? r->step : DOWNHILL;
        l->walks.jumps[lane] = &r->jump;
        l->step[lane] = step;
        mb_set_lane(l->points, lane, r->point[step], group->dim);
        l->from_log_density[lane] = r->log_density[step];
        l->from_height[lane] = r->height[step];
        l->x_height[lane] = r->height[X];
        l->z_height[lane] = mb_log_add_exp(r->log_density[Z], r->log_epsilon);
        l->best[lane] = r->best;
        l->log_epsilon[lane] = r->log_epsilon;
        l->best_at_rest[lane] = epsilon_moves(r) ? -INFINITY : INFINITY;
        l->uphill[lane] = l->auxiliary[lane] = 0;
    }
    mb_walks_enter(&l->walks, group, l->points + group->dim);
}

/* A height is the greater of the two logs, unless they are close. */
MB_INLINE void find_heights(lanes *l, const mb_group *group, const double *told) {
    uint32_t close = 0;
    EACH_VECTOR_OF (group, i) {
        vec log_density = v_load(told + i), log_epsilon = v_load(l->log_epsilon + i);
        v_store(l->best + i, v_max(v_load(l->best + i), log_density));
        v_store(l->told_height + i, v_max(log_density, log_epsilon));
        close |= v_flags(v_less(v_abs(log_density - log_epsilon), v_set(-MB_NEGLIGIBLE))) << i;
    }
    EACH_BIT (lane, close & l->walks.live)
        l->told_height[lane] = mb_log_add_exp(told[lane], l->log_epsilon[lane]);
}

/* Steps 1 to 3. */
MB_INLINE void force(lanes *l, size_t i) {
    vec step = v_load(l->step + i), one = v_set(1),
        rise = v_load(l->told_height + i) - v_load(l->from_height + i);
    mask last = v_less(one, step), uphill = v_less(v_abs(step - one), one);
    vec threshold = -mb_take_exponentials(&l->walks, i, mb_live_lanes(&l->walks, i));
    l->forced[i / LANES] = v_less(threshold, v_select(uphill, rise, -rise));
    l->decided[i / LANES] = v_both(l->forced[i / LANES], last);
    v_store(l->uphill + i, v_load(l->uphill + i) + v_keep(uphill, one));
    v_store(l->auxiliary + i, v_load(l->auxiliary + i) + v_keep(last, one));
}

/* Step 4, for the lanes that have come to it. Returns those that accept. */
MB_INLINE mask decide(lanes *l, size_t i) {
    vec zero = v_set(0),
        above = v_load(l->from_log_density + i) +
                v_min(zero, v_load(l->x_height + i) - v_load(l->z_height + i)),
        below = v_load(l->walks.log_density + i) +
                v_min(zero, v_load(l->from_height + i) - v_load(l->told_height + i));
    mask decided = l->decided[i / LANES];
    return v_both(decided, v_less(-mb_take_exponentials(&l->walks, i, decided), above - below));
}

/* A lane that has decided keeps the density of x*, in case it accepted. */
MB_INLINE void go_on(lanes *l, mb_group *group, size_t i, vec told) {
    mask forced = l->forced[i / LANES], decided = l->decided[i / LANES];
    vec from = v_load(l->from_log_density + i), one = v_set(1);
    v_store(l->from_log_density + i, v_select(decided, from, v_select(forced, told, from)));
    v_store(l->from_height + i,
            v_select(decided, v_load(l->x_height + i),
                     v_select(forced, v_load(l->told_height + i), v_load(l->from_height + i))));
    v_store(l->step + i,
            v_load(l->step + i) + v_keep(forced, one) - v_keep(decided, v_set(DECISION)));
    v_store(group->iterations + i, v_load(group->iterations + i) + v_keep(decided, one));
}

static void accept(lanes *l, const mb_group *group, size_t lane) {
    ram *r = group->states[lane];
    mb_get_lane(*l->points, MB_MOST_IN_GROUP, lane, r->chain->x, group->dim);
    mb_walk_moved(&l->walks, group, lane, l->from_log_density[lane]);
    mb_get_proposal(group, lane, r->point[Z]);
    r->log_density[Z] = group->batch->log_density[lane];
}

/* Needed only if x or epsilon has changed. */
static void begin_iteration(lanes *l, const ram *r, size_t lane) {
    if (epsilon_moves(r)) {
        l->best_at_rest[lane] = l->best[lane];
        l->log_epsilon[lane] = l->best[lane] + LOG_1E_308;
    }
    l->from_height[lane] = l->x_height[lane] =
        mb_log_add_exp(r->chain->log_density, l->log_epsilon[lane]);
    l->z_height[lane] = mb_log_add_exp(r->log_density[Z], l->log_epsilon[lane]);
}

/* Of one vector of lanes. As a copy, it stays in registers while the coordinates are stored. */
typedef struct origins {
    mask forced, decided;
    const double *x;
    double *from;
} origins;

MB_INLINE vec origin(const void *context, size_t j, const double *proposal) {
    const origins *o = context;
    size_t row = j * MB_MOST_IN_GROUP;
    vec from = v_select(o->decided, v_load(o->x + row),
                        v_select(o->forced, v_load(proposal), v_load(o->from + row)));
    v_store(o->from + row, from);
    return from;
}

static uint32_t step(mb_group *group) {
    lanes *l = group->lanes;
    const double *told = group->batch->log_density;
    uint32_t moved = 0, stale = 0;
    l->rounds++;
    find_heights(l, group, told);
    EACH_VECTOR_OF (group, i)
        force(l, i);
    EACH_VECTOR_OF (group, i) {
        moved |= v_flags(decide(l, i)) << i;
        stale |= v_flags(v_both(l->decided[i / LANES],
                                v_less(v_load(l->best_at_rest + i), v_load(l->best + i))))
                 << i;
        go_on(l, group, i, v_load(told + i));
    }
    EACH_BIT (lane, moved | stale) {
        if (moved >> lane & 1)
            accept(l, group, lane);
        begin_iteration(l, group->states[lane], lane);
    }
    size_t offset = mb_take_steps(&l->walks, group);
    EACH_VECTOR_OF (group, i)
        mb_propose(&l->walks, group, i, offset, origin,
                   &(origins){l->forced[i / LANES], l->decided[i / LANES], *l->walks.x + i,
                              *l->points + i});
    return moved;
}

static void leave(mb_group *group) {
    lanes *l = group->lanes;
    mb_walks_leave(&l->walks, group);
    for (int lane = 0; lane < group->count; lane++) {
        ram *r = group->states[lane];
        r->step = (int)l->step[lane];
        mb_get_lane(*l->points, MB_MOST_IN_GROUP, lane, r->point[r->step], group->dim);
        mb_get_proposal(group, lane, r->point[r->step + 1]);
        r->log_density[r->step] = l->from_log_density[lane];
        r->height[r->step] = l->from_height[lane];
        r->height[X] = l->x_height[lane];
        r->best = l->best[lane];
        r->log_epsilon = l->log_epsilon[lane];
        r->chain->counters[DOWNHILL] += l->rounds - (int64_t)(l->uphill[lane] + l->auxiliary[lane]);
        r->chain->counters[UPHILL] += (int64_t)l->uphill[lane];
        r->chain->counters[AUXILIARY] += (int64_t)l->auxiliary[lane];
    }
}

const mb_group_kernel MB_VECTOR(mb_group_ram) = {room, can_join, enter, step, leave};
