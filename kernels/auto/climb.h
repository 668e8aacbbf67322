/* The course of one climb. It measures the shape at its point, at first by the cheap diagonal of
 * the Hessian, and goes on from there by quasi-Newton steps, which need the slopes alone. It takes
 * the whole Hessian only if that is slow, or to describe a new peak. */
#ifndef MB_KERNELS_AUTO_CLIMB_H
#define MB_KERNELS_AUTO_CLIMB_H

#include "kernels/auto/cover.h"
#include "kernels/auto/secants.h"

/* At MB_START it has ended, or waits for the height of its start. */
typedef enum mb_climb_phase {
    MB_START,
    MB_AXIAL,
    MB_CROSS,
    MB_SLOPES,
    MB_LINE,
    MB_FURTHER,
    MB_PROBING
} mb_climb_phase;

typedef struct mb_climb {
    const mb_chain *chain;
    mb_peaks *peaks;
    mb_cover *cover;
    bool by_gradient;
    bool correlated, whole; /* the whole Hessian can be paid for; and is in use */
    bool hasty;             /* peaks are so many that a slow, low climb is given up */
    bool halting;           /* the next shape is its last */
    mb_climb_phase phase;
    int turn;             /* a row of the Hessian, a backtrack, or a round of probes */
    int shapes;           /* that it has measured */
    int steps, all_steps; /* quasi-Newton ones: since the last shape, and in all */
    mb_peak top;          /* where it stands, with the shape there */
    double rise;          /* of its last step */
    double cycle_start;   /* its height at the last whole shape */
    double *roomiest, roomiest_height, most_mass; /* the point of its way whose shape held most */
    mb_differences differences;
    mb_newton newton;
    mb_secants secants;
    double *points, *gradients; /* of its last ask, for which its owner gives the room */
    double *base;               /* the gradient at the top, while the Hessian's rows are taken */
} mb_climb;

void mb_climb_create(mb_climb *c, const mb_chain *chain, mb_peaks *peaks, mb_cover *cover);

/* Begins at top.x, which the owner has set, with its height if that is `known`. */
void mb_climb_begin(mb_climb *c, bool known, bool hasty);

static inline bool mb_climb_wants_gradient(const mb_climb *c) {
    return c->by_gradient && (c->phase == MB_SLOPES || c->phase == MB_CROSS);
}

/* Asks for at most 2 dim points. */
int mb_climb_ask(mb_climb *c);
void mb_climb_tell(mb_climb *c, const double *heights);

#endif
