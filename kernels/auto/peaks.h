/* The peaks found so far, each with the Gaussian that fits it, heaviest first. */
#ifndef MB_KERNELS_AUTO_PEAKS_H
#define MB_KERNELS_AUTO_PEAKS_H

#include <stdbool.h>

#include "modebench/kernel.h"
#include "numerics/scalar.h"

typedef struct mb_peak {
    double *x, height, barrier; /* as in barrier.h */
    double *axes, *whitener;    /* rows: the axes, one sd long; and their inverse, 0 if flat */
    double log_volume;
    double *inward;       /* +1 or -1 where a wall leaves only that side; else 0 */
    int64_t hits;         /* independent starts that led to it */
    const double *parent; /* of a climb: the x of the peak that it began beside, if any */
    bool on_ridge;        /* it is one point of a curved ridge or plateau, more than a mode */
    bool borrowed;        /* its climb began at a point that known peaks suggested: no hit */
    bool foreseen;        /* the proposal had a peak there already */
} mb_peak;

typedef struct mb_peaks {
    int dim, count, room;
    mb_peak *items;
    const double *periods; /* as those of mb_student */
    int64_t climbs;        /* that ended, from starts of positive density that had no parent */
    double novelty;        /* the share of the latest climbs that ended on an unknown peak */
    int64_t necks;         /* climbs that rose for ever into a region that narrowed faster */
} mb_peaks;

mb_peak mb_peak_create(mb_host *host, int dim);
mb_peaks mb_peaks_create(mb_host *host, int dim, int room);

/* By Laplace's approximation. */
static inline double mb_peak_log_mass(const mb_peak *peak, int dim) {
    return peak->height - peak->barrier + peak->log_volume + dim * MB_LOG_2PI / 2;
}

/* The log of a peak's mass over another's. */
static inline double mb_peak_odds(const mb_peak *peak, const mb_peak *other) {
    return peak->height - other->height + (peak->log_volume - other->log_volume) -
           (peak->barrier - other->barrier);
}

/* Even if it were to rise by so much. */
bool mb_peak_is_negligible(const mb_peaks *peaks, const mb_peak *peak, double rise);

/* The known peak that accounts for the density at a point, which then counts as a hit; or NULL. */
const mb_peak *mb_peaks_explain(mb_peaks *peaks, const mb_peak *point);

/* Whether a peak is a known one, which then counts as a hit. */
bool mb_peaks_know(mb_peaks *peaks, const mb_peak *peak);

/* Counts a hit for the peak that is nearest, in its own sds. */
void mb_peaks_hit_nearest(mb_peaks *peaks, const mb_peak *point);

/* Adds a copy of a peak, unless it is too light for the room there is. Negligible ones
 * are kept too, so that a climb can tell when it is on its way to one. */
void mb_peaks_add(mb_peaks *peaks, const mb_peak *peak);

/* The share of the known mass in peaks that just one start led to: after Good and Turing, about
 * what the peaks that none led to hold. The known mass is theirs, or exp(log_z) if that is more. */
double mb_peaks_unseen(const mb_peaks *peaks, double log_z);

/* Those of the heaviest peak, and of any about as high: its images, and other tops of its ridge. */
int64_t mb_peaks_best_hits(const mb_peaks *peaks);

/* Whether most of the known mass lies on ridges. */
bool mb_peaks_are_ridged(const mb_peaks *peaks);

#endif
