/* The state of kernels/ram.c, which ram_lanes.c steps too. */
#ifndef MB_KERNELS_GROUPS_RAM_H
#define MB_KERNELS_GROUPS_RAM_H

#include "kernels/groups/group.h"
#include "kernels/parts/asymmetry.h"
#include "kernels/parts/scale_search.h"

#define LOG_1E_308 (-709.1962086421661)

/* A forced step leads from the point of its own number to the next. */
enum { DOWNHILL, UPHILL, AUXILIARY, DECISION };
enum { X, X_PRIME, X_STAR, Z_STAR, Z, POINTS };

typedef struct ram {
    mb_chain *chain;
    mb_rng *rng;
    int step;
    bool z_is_drawn, z_is_known;
    bool plain;           /* the next point is a plain jump of a forced step */
    bool epsilon_follows; /* in warm-up, it stays 1e-308 times the best density seen */
    double log_epsilon, best;
    double *point[POINTS], log_density[POINTS], height[POINTS];
    mb_jump jump;

    mb_asymmetry *asymmetry; /* each of these two may be NULL */
    mb_scale_search *search;
    bool has_gradient[POINTS];
} ram;

MB_DECLARE_GROUP(ram)

#endif
