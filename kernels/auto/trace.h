/* Where the walkers have been: evenly spaced snapshots of them all, in a bounded room. The first
 * quarter is taken as warm-up. */
#ifndef MB_KERNELS_AUTO_TRACE_H
#define MB_KERNELS_AUTO_TRACE_H

#include "kernels/auto/pool.h"
#include "kernels/auto/proposal.h"
#include "kernels/parts/ensemble.h"

enum { MB_BRIDGES = 4 };

/* An estimate of log Z. */
typedef struct mb_bridge {
    double log_z, error;
} mb_bridge;

typedef struct mb_trace {
    const mb_ensemble *walkers;
    int room, count;  /* of snapshots */
    int round_start;  /* the first since the proposal last changed */
    int64_t gap, due; /* in moves: between snapshots, and until the next */
    double *x, *log_densities, *work;
    double size;       /* effective, when last measured */
    double local_size; /* the same within the modes, which is what a fit gains */
    double unreached;  /* the share of the mass that the walkers find and the proposal does not */
    mb_bridge bridges[MB_BRIDGES]; /* of the latest rounds */
} mb_trace;

mb_trace mb_trace_create(const mb_ensemble *walkers, int most_points);
void mb_trace_clear(mb_trace *t);

/* Call when the walkers have had a move. */
void mb_trace_add(mb_trace *t);

/* Sets `size`: about the least, over the coordinates and the log density. */
void mb_trace_measure(mb_trace *t);

/* Adds up to `most` of its points to a fit, with weights that sum to `local_size`. */
void mb_trace_gather(const mb_trace *t, mb_fit *fit, int most, double log_z);

/* Submits about as many of its points as they are worth, so that they are nearly independent. */
void mb_trace_submit(const mb_trace *t);

/* Ends a round: bridges its draws from the proposal with the snapshots since it began, and sets
 * `unreached`. `log_z` is the mean weight of those draws, about. */
void mb_trace_bridge(mb_trace *t, const mb_proposal *proposal, const mb_round *round, double log_z);

/* Over the latest rounds. Its error is infinite if there are none. */
mb_bridge mb_trace_evidence(const mb_trace *t);

#endif
