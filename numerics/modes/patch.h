/* A sample of some of a cloud's draws, fit to be searched: distinct, nearly independent, and in
 * features of mean 0 and sd 1. */
#ifndef MB_NUMERICS_MODES_PATCH_H
#define MB_NUMERICS_MODES_PATCH_H

#include "numerics/modes/cloud.h"

/* An angle is cut open where it has no draws. One that goes all round is two features. */
typedef struct mb_feature {
    int column;
    enum { MB_PLAIN, MB_COSINE, MB_SINE } kind;
    double origin, mean, scale;
} mb_feature;

typedef struct mb_patch {
    const mb_cloud *cloud;
    const bool *distinct;
    int room, count, dim;
    int *draws;
    mb_feature *features;
    double *values; /* feature after feature, `room` apart */
    double *heights;
    bool has_heights;
} mb_patch;

/* The arena is under a guard. */
mb_patch mb_patch_create(const mb_cloud *cloud, mb_arena *arena);

/* `members` are in rising order. */
void mb_patch_take(mb_patch *patch, const int *members, int count);

static inline double *mb_values_of_feature(const mb_patch *patch, int feature) {
    return patch->values + (size_t)feature * patch->room;
}

/* One feature, or all, of any draw of the cloud. */
double mb_patch_feature(const mb_patch *patch, int feature, int draw);
void mb_patch_features(const mb_patch *patch, int draw, double *features);

#endif
