/* The state of kernels/metropolis.c, which metropolis_lanes.c steps too. */
#ifndef MB_KERNELS_GROUPS_METROPOLIS_H
#define MB_KERNELS_GROUPS_METROPOLIS_H

#include "kernels/groups/group.h"
#include "kernels/parts/jump.h"

typedef struct metropolis {
    mb_chain *chain;
    mb_rng *rng;
    double *proposal, mixture;
    bool one_way; /* the proposal could not be reversed */
    mb_jump jump;
} metropolis;

MB_DECLARE_GROUP(metropolis)

#endif
