/* One replicate: its kernel, its meter and its recorder.
 *
 * It passes through stages: finding a start, the kernel's prelude, the kernel itself, and perhaps a
 * last look at the start. Each is a stepper, which asks and is told. The usual ask and tell are
 * inline here; all else is an event. */
#ifndef MB_HARNESS_CHAIN_REPLICATE_H
#define MB_HARNESS_CHAIN_REPLICATE_H

#include "harness/chain/differences.h"
#include "harness/chain/gibbs.h"
#include "harness/chain/goal.h"
#include "harness/chain/meter.h"
#include "harness/chain/start.h"
#include "harness/metrics/curve.h"
#include "harness/metrics/weighted.h"

typedef enum mb_stage {
    MB_STAGE_START,
    MB_STAGE_PRELUDE,
    MB_STAGE_KERNEL,
    MB_STAGE_DIFFERENCES, /* within one of those two, for an ask of gradients */
    MB_STAGE_REPEAT,
    MB_STAGE_DONE
} mb_stage;

typedef struct mb_replicate {
    mb_stepper stepper; /* of the current stage */
    mb_meter meter;
    int first; /* the slot of its first point in the batch */
    mb_stage stage;
    int number;
    mb_chain chain;
    mb_recorder recorder;

    const mb_entry *entry;
    int64_t warmup_iterations;
    mb_curve curve;
    mb_weighted *weighted; /* once the kernel has submitted draws; else NULL */
    bool finished;         /* by the kernel's own rule */
    mb_goal goal;
    double density_seconds; /* of the meter's */

    mb_host_state host;
    const mb_kernel *driver; /* the entry's kernel, or Gibbs around it */
    void *state;             /* the driver's */
    mb_start_search start;
    int64_t nan_count, floor_count;
    double *nan_example;

    int64_t gradients, differenced; /* points, with the target's gradient and with the harness's */
    int64_t bad_gradients;
    double *bad_gradient_example;
    mb_forward_differences differences;
    mb_stepper waiting; /* for the differences, in the stage that follows */
    mb_stage waiting_stage;
} mb_replicate;

/* A replicate that cannot be opened is done, and failed. */
void mb_replicate_open(mb_replicate *replicate, const mb_entry *entry, int number,
                       mb_budget budget);

/* Lets the kernel finish. The replicate's metrics are then final. */
void mb_replicate_close(mb_replicate *replicate);
void mb_replicate_free(mb_replicate *replicate);

/* That of the draws which it is judged by. */
static inline const mb_curve *mb_judged_curve(const mb_replicate *replicate) {
    return replicate->weighted ? &replicate->weighted->curve : &replicate->curve;
}

/* Whether there are any. Call after mb_replicate_close. */
static inline bool mb_has_draws(const mb_replicate *replicate) {
    return (replicate->weighted || !replicate->chain.warming_up) &&
           mb_recorder_count(mb_judged_curve(replicate)->recorder) > 0;
}

/* Creates the kernel on a chain that never steps, to check its options and learn its size. */
bool mb_dry_run(const mb_entry *entry, size_t *bytes, mb_error *error);

/* Deals with a NaN, +inf or a floor (floor.h) at `x`, and returns the log density to tell. */
double mb_replicate_odd_value(mb_replicate *replicate, const double *x, double log_density);

/* Makes the gradient of a slot fit to tell, and returns the log density that goes with it. */
double mb_replicate_screen_gradient(mb_replicate *replicate, const mb_batch *batch, int slot,
                                    double *gradient);

/* Makes the replicate done; its next ask returns 0. */
void mb_replicate_stop(mb_replicate *replicate);

void mb_replicate_tell_event(mb_replicate *replicate, mb_step step);
int mb_replicate_ask_event(mb_replicate *replicate, int count, const double **points);

/* Takes what the stepper's tell returned. */
static inline void mb_replicate_told(mb_replicate *replicate, mb_step step) {
    if (step != MB_PENDING &&
        __builtin_expect(++replicate->meter.iterations == replicate->meter.iteration_alarm ||
                             step != MB_REJECTED,
                         0))
        mb_replicate_tell_event(replicate, step);
}

/* Takes what its ask returned. Gives how many points the replicate asks for, and has paid for; or
 * MB_ASK_EXACT_STEP or MB_ASK_GRADIENTS, likewise; or 0 if it is done. */
static inline int mb_replicate_asked(mb_replicate *replicate, int count, const double **points) {
    if (__builtin_expect(count > 0 && mb_charge(&replicate->meter, count), 1))
        return count;
    const double *others = count > 0 || count == MB_ASK_GRADIENTS
                               ? *points
                               : NULL; /* so that `points` can stay in a register */
    count = mb_replicate_ask_event(replicate, count, &others);
    *points = others;
    return count;
}

static inline void mb_replicate_tell(mb_replicate *replicate, const double *log_densities) {
    mb_replicate_told(replicate, replicate->stepper.tell(replicate->stepper.state, log_densities));
}

static inline int mb_replicate_ask(mb_replicate *replicate, const double **points) {
    return mb_replicate_asked(replicate, replicate->stepper.ask(replicate->stepper.state, points),
                              points);
}

#endif
