/* What was seen of the two images. */
#ifndef MB_TARGETS_LENS_OBSERVATIONS_H
#define MB_TARGETS_LENS_OBSERVATIONS_H

#include <stdbool.h>

typedef struct mb_observation {
    double time, magnitude, sd;
} mb_observation;

typedef struct mb_light_curves {
    int counts[2];
    mb_observation *observations[2]; /* in order of time */
    bool apart; /* each image has times of its own, and most differ from the other's */
} mb_light_curves;

#endif
