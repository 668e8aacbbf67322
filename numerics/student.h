/* A mixture of Student distributions, to be fitted to a target and proposed from.
 *
 * Every component comes in two tails that share its centre and shape: a light one that fits, and
 * a heavy one that keeps importance weights bounded. Their degrees of freedom make each density a
 * whole power, so that it takes no log or exp.
 *
 * A component may *bend* a bounded coordinate: it is then a Student distribution in the log of the
 * distance from the bound, or the logit between two. Mass that presses on a bound is far better
 * fitted so, and a thin straight ridge far worse.
 *
 * It may also *flare*: its width in some directions then grows exponentially with one coordinate,
 * the driver. That is the funnel of a hierarchical model, whose neck no ellipsoid can follow. */
#ifndef MB_NUMERICS_STUDENT_H
#define MB_NUMERICS_STUDENT_H

#include <math.h>

#include "modebench/target.h"
#include "numerics/linear.h"

enum { MB_LIGHT, MB_HEAVY, MB_TAILS, MB_BLOCK = MB_BATCH_LANES };

typedef struct mb_component {
    double *mean, *factor, *whitener; /* the lower Cholesky factor of its shape, and its inverse */
    bool *bent, *flared;              /* for each coordinate; and for each row of the whitener */
    int bends;
    int driver;   /* it has changed places with the first coordinate, in all but `bent` */
    double flare; /* the slope of the flared rows' log width against it; or 0 */
    int flares;
    double weight, log_volume;
    double cumulative, levers[MB_TAILS]; /* derived */
    double mass, size; /* its share at the last fit, and the points that that rests on; or 0 */
    bool anchored;     /* it was put on a peak, and is kept while very light */
    int grace;         /* the fits that it survives, whatever its weight */
} mb_component;

/* What one component makes of a block of points. */
typedef struct mb_component_terms {
    double terms[MB_TAILS][MB_BLOCK], distances[MB_BLOCK];
} mb_component_terms;

typedef struct mb_student mb_student;

/* Evaluates MB_BLOCK points, of which coordinate j starts at x[j * MB_BLOCK]. */
typedef void mb_student_block_fn(mb_student *mixture, const double *x);
MB_VECTOR_DECLARE(mb_student_block_fn, mb_student_block);

struct mb_student {
    int dim, count, room;
    mb_component *components;
    /* NULL; or for each coordinate 0, or its period if it is an angle. A component then reaches
     * half a period each way from its mean, and a draw beyond that is lost. */
    const double *periods;
    /* Both NULL; or the bounds at which a coordinate may be bent, which are else infinite. */
    const double *lower, *upper;
    bool bending; /* blocks are to be bent */
    double dofs[MB_TAILS], heavy_share;
    double tops[MB_TAILS]; /* the greatest log height of each tail's components */
    mb_student_block_fn *evaluate;

    /* The last block: its log densities, and what turns terms into shares. */
    double log_densities[MB_BLOCK], scales[MB_TAILS][MB_BLOCK];
    mb_component_terms *terms;
    double *bent, *log_slopes; /* the block with all its coordinates bent, and log dy/dx */
    double *block, *offsets, *turned;
};

/* (dof + dim) / 2 of the heavy tail, whose dof is 2 or 3. The light one's is twice that. */
static inline int mb_heavy_power(int dim) {
    return (dim + 3) / 2;
}

/* The length of a row that mb_add_outer takes. */
static inline int mb_padded(int dim) {
    return mb_round_up(dim, MB_BLOCK);
}

mb_student *mb_student_create(mb_host *host, int dim, int room);

/* Sets a component's shape from the lower triangle of a covariance, which is spoilt. Returns
 * false, with the component unchanged, unless that is positive definite. */
bool mb_student_shape(const mb_student *mixture, mb_component *component, double *covariance);

/* Appends a straight component, if there is room and its covariance will do. */
mb_component *mb_student_add(mb_student *mixture, const double *mean, double *covariance,
                             double weight);

/* Appends a copy of one, of this mixture or of another in the same space, if there is room. */
mb_component *mb_student_copy(mb_student *mixture, const mb_component *original, double weight);

/* Takes a component out. The last one gets its place. */
void mb_student_remove(mb_student *mixture, mb_component *component);

/* The coordinate in a component's place i, and the reverse. */
static inline int mb_coordinate_at(const mb_component *component, int i) {
    return i == 0 ? component->driver : i == component->driver ? 0 : i;
}

/* The log of the flared rows' width, at an offset of the driver from its mean. It levels off. */
#define MB_NARROWEST (-25.0)
#define MB_WIDEST 1.5
static inline double mb_log_width(const mb_component *component, double offset) {
    return fmin(fmax(component->flare * offset, MB_NARROWEST), MB_WIDEST);
}

/* Call as the driver's mean moves by so much, to keep the widths where they were. */
void mb_student_slide(const mb_student *mixture, mb_component *component, double offset);

/* Scales a component's place, and keeps its correlations. */
void mb_student_stretch(const mb_student *mixture, mb_component *component, int j, double factor);

/* A draw is lost if a bent coordinate passes this, so that every Jacobian fits a double. */
#define MB_FURTHEST_BEND 150.0

static inline bool mb_student_can_bend(const mb_student *mixture, int j) {
    return mixture->lower && (isfinite(mixture->lower[j]) || isfinite(mixture->upper[j]));
}

/* A coordinate's value when it is bent. */
double mb_student_bend(const mb_student *mixture, int j, double x);

/* Normalises the weights, spreads `even_share` of them evenly, and derives the rest. */
void mb_student_prepare(mb_student *mixture, double even_share);

/* A component's number, by the weights. */
int mb_student_choose(const mb_student *mixture, mb_rng *rng);

/* Between a point and its standard form z under a component. Angles are left unwrapped, and the
 * second returns false if one is lost; it spoils z. */
void mb_student_standardise(const mb_student *mixture, const mb_component *component,
                            const double *x, double *z);
bool mb_student_place(const mb_student *mixture, const mb_component *component, double *z,
                      double *x);

/* Returns the component that it came from, or NULL if the draw is lost. */
const mb_component *mb_student_draw(const mb_student *mixture, mb_rng *rng, double *x);

/* Evaluates up to MB_BLOCK points that lie one after another. */
void mb_student_evaluate(mb_student *mixture, const double *points, int count);

/* A tail's part of component k's share of a point of the last block. */
static inline double mb_tail_share(const mb_student *mixture, int k, int tail, int lane) {
    return mixture->terms[k].terms[tail][lane] * mixture->scales[tail][lane];
}

static inline double mb_component_share(const mb_student *mixture, int k, int lane) {
    return mb_tail_share(mixture, k, MB_LIGHT, lane) + mb_tail_share(mixture, k, MB_HEAVY, lane);
}

#endif
