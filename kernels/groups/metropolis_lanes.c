/* kernels/metropolis.c for a group of chains. */
#include "kernels/groups/metropolis.h"
#include "kernels/groups/walk_lanes.h"

static size_t room(int dim) {
    return sizeof(mb_walks) + mb_walks_room(dim);
}

static bool can_join(const void *state) {
    const metropolis *m = state;
    return m->mixture == 0 && !m->jump.wraps;
}

static void enter(mb_group *group) {
    mb_walks *w = group->lanes;
    for (int lane = 0; lane < group->count; lane++)
        w->jumps[lane] = &((metropolis *)group->states[lane])->jump;
    mb_walks_enter(w, group, w + 1);
}

MB_INLINE vec origin(const void *x, size_t j, const double *proposal) {
    (void)proposal;
    return v_load((const double *)x + j * MB_MOST_IN_GROUP);
}

static uint32_t step(mb_group *group) {
    mb_walks *w = group->lanes;
    const double *told = group->batch->log_density;
    uint32_t moved = 0;
    EACH_VECTOR_OF (group, i) {
        vec log_ratio = v_load(told + i) - v_load(w->log_density + i);
        moved |= v_flags(v_less(-mb_take_exponentials(w, i, mb_live_lanes(w, i)), log_ratio)) << i;
        v_store(group->iterations + i, v_load(group->iterations + i) + 1.0);
    }
    EACH_BIT (lane, moved) {
        mb_get_proposal(group, lane, w->jumps[lane]->chain->x);
        mb_walk_moved(w, group, lane, told[lane]);
    }
    size_t offset = mb_take_steps(w, group);
    EACH_VECTOR_OF (group, i)
        mb_propose(w, group, i, offset, origin, *w->x + i);
    return moved;
}

static void leave(mb_group *group) {
    mb_walks_leave(group->lanes, group);
    for (int lane = 0; lane < group->count; lane++)
        mb_get_proposal(group, lane, ((metropolis *)group->states[lane])->proposal);
}

const mb_group_kernel MB_VECTOR(mb_group_metropolis) = {room, can_join, enter, step, leave};
