/* The mean and sd of each group of a cloud's draws. An angle's are about its mean direction. */
#ifndef MB_NUMERICS_MODES_OUTLINE_H
#define MB_NUMERICS_MODES_OUTLINE_H

#include "numerics/modes/cloud.h"

typedef struct mb_outline {
    int count; /* of draws */
    double *mean, *sd;
} mb_outline;

/* A draw whose label is negative is left out. The arena is under a guard. */
mb_outline *mb_outlines(const mb_cloud *cloud, const int *labels, int groups, mb_arena *arena);

#endif
