/* What groups of random walks share: their current points, jumps and exponentials, by lane.
 *
 * A lane past the last chain stays at the first one's point, as its jumps are zero, and accepts
 * nothing, as its exponential is NaN. */
#ifndef MB_KERNELS_GROUPS_WALK_LANES_H
#define MB_KERNELS_GROUPS_WALK_LANES_H

#include "kernels/groups/group.h"
#include "kernels/parts/jump.h"
#include "numerics/vector_series.h"

#define EACH_VECTOR_OF(group, i)                                                                   \
    for (size_t i = 0, n_ = (size_t)(group)->count; (i) < n_; (i) += LANES)
#define EACH_BIT(lane, set)                                                                        \
    for (uint32_t bits_ = (set), lane; bits_ && ((lane) = __builtin_ctz(bits_), 1);                \
         bits_ &= bits_ - 1)

typedef double mb_by_lane[MB_MOST_IN_GROUP];

typedef struct mb_walks {
    _Alignas(64) mb_by_lane log_density;
    mb_by_lane observed; /* the iterations that each jump has been told of */

    const double *exponentials[MB_MOST_IN_GROUP];
    mb_by_lane exponentials_left;

    /* All take a step each round, so one offset serves them until some block runs out. */
    const double *steps[MB_MOST_IN_GROUP];
    size_t offset, last_offset;

    mb_jump *jumps[MB_MOST_IN_GROUP];
    mb_by_lane *x; /* one for each coordinate */
    const double *no_steps;
    uint32_t live;
} mb_walks;

/* The room that is needed beyond the struct. */
static inline size_t mb_walks_room(int dim) {
    return dim * sizeof(mb_by_lane) + sizeof(double) * MB_LARGEST_BLOCK * mb_round_up(dim, 2);
}

static inline void mb_set_lane(mb_by_lane *points, size_t lane, const double *x, int dim) {
    for (int j = 0; j < dim; j++)
        points[j][lane] = x[j];
}

/* `rows` are `stride` apart. */
static inline void mb_get_lane(const double *rows, size_t stride, size_t lane, double *x, int dim) {
    for (int j = 0; j < dim; j++)
        x[j] = rows[j * stride + lane];
}

static inline void mb_get_proposal(const mb_group *group, size_t lane, double *x) {
    mb_get_lane(group->batch->x, group->batch->stride, lane, x, group->dim);
}

static inline void mb_find_exponentials(mb_walks *w, size_t lane) {
    const mb_rng *rng = w->jumps[lane]->chain->rng;
    w->exponentials[lane] = rng->buffers[MB_RNG_EXPONENTIAL].next;
    w->exponentials_left[lane] =
        (double)(rng->buffers[MB_RNG_EXPONENTIAL].end - w->exponentials[lane]);
}

/* Call once `jumps` is set. */
static inline void mb_walks_enter(mb_walks *w, const mb_group *group, void *room) {
    static const double never = NAN;
    w->x = room;
    w->no_steps = w->x[group->dim];
    w->offset = w->last_offset = 0;
    w->live = UINT32_MAX >> (32 - group->count);
    for (int lane = 0; lane < mb_round_up(group->count, LANES); lane++) {
        const mb_chain *chain = w->jumps[lane < group->count ? lane : 0]->chain;
        mb_set_lane(w->x, lane, chain->x, group->dim);
        w->log_density[lane] = chain->log_density;
        w->observed[lane] = 0;
        w->steps[lane] = w->no_steps;
        w->exponentials[lane] = &never;
        w->exponentials_left[lane] = INFINITY;
        if (lane < group->count)
            mb_find_exponentials(w, lane);
    }
}

/* Tells a jump that the iterations up to this one were rejected. */
static inline void mb_observe_until(mb_walks *w, size_t lane, double iteration) {
    if (w->jumps[lane]->adapting)
        w->jumps[lane]->held_for += iteration - w->observed[lane];
    w->observed[lane] = iteration;
}

/* Call when a lane's latest iteration has moved its chain's x. */
static inline void mb_walk_moved(mb_walks *w, const mb_group *group, size_t lane,
                                 double log_density) {
    mb_chain *chain = w->jumps[lane]->chain;
    w->log_density[lane] = chain->log_density = log_density;
    mb_set_lane(w->x, lane, chain->x, group->dim);
    mb_observe_until(w, lane, group->iterations[lane] - 1);
    mb_jump_observe(w->jumps[lane], MB_ACCEPTED);
    w->observed[lane]++;
}

static inline void mb_walks_leave(mb_walks *w, const mb_group *group) {
    for (int lane = 0; lane < group->count; lane++) {
        mb_jump *jump = w->jumps[lane];
        if (w->offset)
            jump->next += w->offset;
        jump->chain->rng->buffers[MB_RNG_EXPONENTIAL].next = w->exponentials[lane];
        mb_observe_until(w, lane, group->iterations[lane]);
    }
}

static __attribute__((noinline)) void mb_refill_exponentials(mb_walks *w, uint32_t lanes) {
    EACH_BIT (lane, lanes) {
        mb_rng *rng = w->jumps[lane]->chain->rng;
        rng->refill(rng, MB_RNG_EXPONENTIAL);
        mb_find_exponentials(w, lane);
    }
}

/* The next exponential of each wanted lane, from lane i on. The others' mean nothing. */
MB_INLINE vec mb_take_exponentials(mb_walks *w, size_t i, mask wanted) {
    _Static_assert(sizeof w->exponentials == sizeof(mb_by_lane), "pointers are added as `bits`");
    mask empty = v_both(wanted, v_less(v_load(w->exponentials_left + i), v_set(1)));
    if (__builtin_expect(v_any(empty), 0))
        mb_refill_exponentials(w, v_flags(empty) << i);
    vec taken = v_column(w->exponentials + i, 0);
    bits next;
    memcpy(&next, w->exponentials + i, sizeof next);
    next += v_to_bits(v_keep(wanted, v_from_bits((bits){0} + sizeof(double))));
    memcpy(w->exponentials + i, &next, sizeof next);
    v_store(w->exponentials_left + i, v_load(w->exponentials_left + i) - v_keep(wanted, v_set(1)));
    return taken;
}

/* Those of the lanes from i on that hold a chain. */
MB_INLINE mask mb_live_lanes(const mb_walks *w, size_t i) {
    return v_less(v_load(w->exponentials_left + i), v_set(INFINITY));
}

static __attribute__((noinline)) void mb_refill_steps(mb_walks *w, const mb_group *group) {
    size_t least = SIZE_MAX;
    for (int lane = 0; lane < group->count; lane++) {
        mb_jump *jump = w->jumps[lane];
        if (w->offset)
            jump->next += w->offset;
        if (jump->next == jump->end)
            mb_jump_refill(jump);
        w->steps[lane] = jump->next;
        least = (size_t)(jump->end - jump->next) < least ? (size_t)(jump->end - jump->next) : least;
    }
    w->offset = 0;
    w->last_offset = least;
}

/* Begins a round of proposals. Returns where its steps lie. */
MB_INLINE size_t mb_take_steps(mb_walks *w, const mb_group *group) {
    if (__builtin_expect(w->offset == w->last_offset, 0))
        mb_refill_steps(w, group);
    size_t offset = w->offset;
    w->offset += ((size_t)group->dim + 1) & ~1;
    return offset;
}

/* Gives coordinate j of where a vector of lanes jumps from. `proposal` is that of their last. */
typedef vec mb_origin_fn(const void *context, size_t j, const double *proposal);

/* Puts a jump from its origin in the batch, for each of the lanes from i on. */
MB_INLINE void mb_propose(const mb_walks *w, const mb_group *group, size_t i, size_t offset,
                          mb_origin_fn *origin, const void *context) {
    size_t dim = (size_t)group->dim, stride = group->batch->stride, j = 0;
    const double *rows[LANES];
    EACH_LANE (lane)
        rows[lane] = w->steps[i + lane];
    double *to = group->batch->x + i;
    for (vec first, second; j + 1 < dim; j += 2, to += 2 * stride) {
        v_columns(rows, offset + j, &first, &second);
        v_store(to, origin(context, j, to) + first);
        v_store(to + stride, origin(context, j + 1, to + stride) + second);
    }
    if (j < dim)
        v_store(to, origin(context, j, to) + v_column(rows, offset + j));
}

#endif
