/* A kernel's second form, which steps a group of chains at once, one in each vector lane.
 *
 * It is only a faster way to what `ask` and `tell` do: each chain takes the same numbers from its
 * own generator, in the same order, and comes to the same bits. So the harness may change forms
 * after any ask, and leaves all that is rare to the first. Each chain asks for one point. */
#ifndef MB_KERNELS_GROUPS_GROUP_H
#define MB_KERNELS_GROUPS_GROUP_H

#include "modebench/kernel.h"
#include "modebench/target.h"
#include "numerics/cpu.h"

enum { MB_MOST_IN_GROUP = 32 };

typedef struct mb_group {
    const mb_batch *batch; /* chain i's point is in slot i */
    int count, dim;
    void *states[MB_MOST_IN_GROUP];
    double iterations[MB_MOST_IN_GROUP]; /* that each has ended since `enter`; the kernel adds */
    void *lanes;                         /* the kernel's room: aligned, and at first zero */
} mb_group;

typedef struct mb_group_kernel {
    size_t (*room)(int dim); /* in bytes */
    /* Whether a chain that has just asked needs nothing that `step` lacks. */
    bool (*can_join)(const void *state);
    /* Takes the states into the lanes. Until `leave`, only each chain's x and log_density are
     * up to date. */
    void (*enter)(mb_group *group);
    /* Tells every chain its density, and puts the point that it asks next in its slot. Returns a
     * bit for each that ended an iteration with MB_ACCEPTED. */
    uint32_t (*step)(mb_group *group);
    void (*leave)(mb_group *group);
} mb_group_kernel;

/* Declares MB_VECTOR(mb_group_ID), and makes MB_GROUP(ID) fit for mb_kernel.group. */
#ifdef MB_BUILT_IN
#define MB_DECLARE_GROUP(id)                                                                       \
    MB_VECTOR_DECLARE(const mb_group_kernel, mb_group_##id);                                       \
    static inline const mb_group_kernel *mb_group_of_##id(void) {                                  \
        return MB_DISPATCH(mb_group_##id);                                                         \
    }
#define MB_GROUP(id) mb_group_of_##id
#else /* a copy of the kernel's file may have been changed */
#define MB_DECLARE_GROUP(id)
#define MB_GROUP(id) NULL
#endif

#endif
