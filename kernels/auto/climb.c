#include "kernels/auto/climb.h"

#include "kernels/auto/barrier.h"
#include "kernels/auto/probes.h"

enum { MOST_SHAPES = 40, MOST_BACKTRACKS = 7, MOST_PROBES = 5 };

/* The most dimensions in which the whole Hessian is taken: by differences, and from gradients. */
enum { MOST_CROSSED = 200, MOST_CORRELATED = 500 };

#define LIGHT (-7.0) /* the log of a share of the mass that hardly matters */

typedef mb_climb_phase phase;

void mb_climb_create(mb_climb *c, const mb_chain *chain, mb_peaks *peaks, mb_cover *cover) {
    mb_host *host = chain->host;
    int dim = chain->dim;
    bool by_gradient = mb_has_cheap_gradient(chain);
    *c = (mb_climb){chain,
                    peaks,
                    cover,
                    by_gradient,
                    .correlated = dim <= (by_gradient ? MOST_CORRELATED : MOST_CROSSED),
                    .top = mb_peak_create(host, dim),
                    .roomiest = MB_NEW(host, double, dim),
                    .differences = mb_differences_create(chain, &c->top),
                    .newton = mb_newton_create(host, dim),
                    .secants = mb_secants_create(host, dim),
                    .base = MB_NEW(host, double, dim)};
}

void mb_climb_begin(mb_climb *c, bool known, bool hasty) {
    for (int j = 0; j < c->chain->dim; j++)
        c->differences.sds[j] = mb_box_width(c->chain, j) / 100;
    c->phase = known ? MB_AXIAL : MB_START;
    c->shapes = c->all_steps = 0;
    c->rise = INFINITY;
    c->cycle_start = c->most_mass = -INFINITY;
    c->halting = c->top.on_ridge = false;
    c->hasty = hasty && isfinite(c->cover->typical);
    c->whole = c->correlated && c->chain->dim <= 3;
}

/* A step stops just short of a bound, where a density such as 1 / sqrt(x) is infinite. */
static double step_within(double x, double step, double lower, double upper) {
    double to = mb_clamp(x + step, x + 0.999 * (lower - x), x + 0.999 * (upper - x));
    return to > lower && to < upper ? to : x;
}

int mb_climb_ask(mb_climb *c) {
    const mb_chain *chain = c->chain;
    switch (c->phase) {
    case MB_START:
        mb_copy(c->points, c->top.x, chain->dim);
        return 1;
    case MB_AXIAL:
        return mb_axial_points(&c->differences, c->points);
    case MB_CROSS:
        if (!c->by_gradient)
            return mb_cross_points(&c->differences, c->turn + 1, c->points);
        mb_copy(c->points, c->top.x, chain->dim);
        if (c->turn > 0)
            mb_row_point(&c->differences, c->turn - 1, c->points);
        return 1;
    case MB_SLOPES:
        if (!c->by_gradient)
            return mb_forward_points(&c->differences, c->points);
        mb_copy(c->points, c->top.x, chain->dim);
        return 1;
    case MB_PROBING:
        return mb_probe_points(&c->top, chain->dim, c->points);
    default:
        for (int j = 0; j < chain->dim; j++)
            c->points[j] = mb_period(chain, j) > 0
                               ? c->top.x[j] + c->newton.length * c->newton.step[j]
                               : step_within(c->top.x[j], c->newton.length * c->newton.step[j],
                                             chain->lower[j], chain->upper[j]);
        return 1;
    }
}

static bool is_typical(const mb_climb *c, const mb_peak *point) {
    return point->height - point->barrier > c->cover->typical;
}

static bool is_known(const mb_climb *c) {
    const mb_peak *peak = mb_peaks_explain(c->peaks, &c->top);
    if (peak && is_typical(c, peak))
        mb_cover_count(c->cover, true);
    return peak;
}

/* A light peak is noted, as it stands, but gets no component. */
static phase give_up(mb_climb *c) {
    c->top.foreseen = false;
    if (!mb_peaks_know(c->peaks, &c->top))
        mb_peaks_add(c->peaks, &c->top);
    return MB_START;
}

static phase record(mb_climb *c) {
    c->top.barrier = mb_barrier(c->chain, c->top.x, NULL);
    for (int j = 0; j < c->chain->dim; j++)
        c->top.inward[j] = c->differences.walls[j] == 2 ? 0 : -c->differences.walls[j];
    bool known = mb_peaks_know(c->peaks, &c->top), settles = known && !mb_cover_can_tell(c->cover);
    if (is_typical(c, &c->top) &&
        mb_peak_log_mass(&c->top, c->chain->dim) > c->cover->log_z + LIGHT)
        mb_cover_count(c->cover, settles || mb_cover_reaches(c->cover, &c->top));
    /* A known peak may have lost its component. */
    c->top.foreseen = settles || mb_cover_peak(c->cover, &c->top);
    if (!known)
        mb_peaks_add(c->peaks, &c->top);
    return MB_START;
}

/* Describes the place where the climb stands, though that is no top. */
static phase halt(mb_climb *c) {
    c->halting = c->top.on_ridge = true;
    c->whole = c->correlated;
    return MB_AXIAL;
}

/* Down the neck of a funnel the density rises for ever, while the mass falls. As in Pathfinder
 * (Zhang et al. 2022), the best point of the way then stands for the top. */
static bool is_in_a_neck(mb_climb *c) {
    double mass = c->top.height + c->top.log_volume;
    if (mass > c->most_mass) {
        c->most_mass = mass;
        c->roomiest_height = c->top.height;
        mb_copy(c->roomiest, c->top.x, c->chain->dim);
    }
    if (mass > c->most_mass - 8 - 0.5 * c->chain->dim ||
        c->top.height < c->roomiest_height + 3 * c->chain->dim || c->chain->dim < 3)
        return false;
    c->peaks->necks++;
    c->top.height = c->roomiest_height;
    mb_copy(c->top.x, c->roomiest, c->chain->dim);
    return true;
}

/* No further step helps under the shape in use. */
static phase at_rest(mb_climb *c) {
    if (c->steps == 0 && (c->whole || !c->correlated))
        return MB_PROBING;
    c->whole = c->correlated && !mb_peak_is_negligible(c->peaks, &c->top, 2);
    if (!c->whole && c->steps == 0)
        return record(c);
    return MB_AXIAL;
}

static bool is_worth_a_step(const mb_climb *c) {
    return c->newton.gain > 0.005 + 0.001 * c->chain->dim;
}

/* Of too little mass to be described well, even if it goes on rising as it has. */
static bool is_hopeless(const mb_climb *c) {
    double pace = c->newton.gain + c->rise;
    if (c->hasty && c->top.height - c->top.barrier + 3 * pace < c->cover->typical - 2 &&
        mb_peak_odds(&c->top, c->peaks->items) < LIGHT + 2)
        return c->differences.settled;
    return c->differences.settled &&
           mb_peak_is_negligible(c->peaks, &c->top,
                                 c->newton.gain < 0.5 && c->steps == 0 ? 0 : 10 * pace);
}

static phase after_shape(mb_climb *c) {
    c->top.barrier = mb_barrier(c->chain, c->top.x, NULL);
    mb_newton_plan(&c->newton, &c->differences, c->whole, &c->top);
    mb_secants_restart(&c->secants, &c->differences);
    c->steps = 0;
    if (!isfinite(c->newton.gain))
        return MB_START;
    if (is_hopeless(c))
        return give_up(c);
    bool crawling = c->whole && c->top.height < c->cycle_start + 0.3 && c->newton.gain < 1;
    if (++c->shapes >= MOST_SHAPES || (c->differences.settled && (c->halting || crawling)))
        return MB_PROBING;
    if (c->halting)
        return MB_AXIAL;
    if (is_in_a_neck(c))
        return halt(c);
    c->cycle_start = c->whole ? c->top.height : -INFINITY;
    if (is_worth_a_step(c))
        return MB_LINE;
    return c->differences.settled ? at_rest(c) : MB_AXIAL;
}

static phase after_slopes(mb_climb *c, const double *heights) {
    if (c->by_gradient)
        mb_read_gradient(&c->differences, c->gradients);
    else if (!mb_read_forward(&c->differences, heights))
        return MB_AXIAL;
    c->steps++;
    c->all_steps++;
    mb_secants_plan(&c->secants, &c->differences, c->whole, &c->newton);
    if (!isfinite(c->newton.gain))
        return MB_AXIAL;
    if (is_hopeless(c))
        return give_up(c);
    return is_worth_a_step(c) || c->rise > 0.05 ? MB_LINE : at_rest(c);
}

/* Quasi-Newton steps go on until they have cost a few times what a shape does. */
static phase after_step(mb_climb *c) {
    int dim = c->chain->dim;
    c->top.barrier = mb_barrier(c->chain, c->top.x, NULL);
    /* Once it has come to where the mass is, the rest of the way would teach little. */
    if (mb_cover_can_tell(c->cover) && is_typical(c, &c->top) && c->rise < 1.5 && c->peaks->count &&
        c->top.height < c->peaks->items->height + 1) {
        if (mb_cover_reaches(c->cover, &c->top)) {
            mb_cover_count(c->cover, true);
            mb_peaks_hit_nearest(c->peaks, &c->top);
            return MB_START;
        }
        if (mb_peaks_are_ridged(c->peaks))
            return halt(c);
    }
    double patience = c->by_gradient ? 8 + dim : 3 + dim / 2.0;
    if (c->differences.settled && dim > 3 && c->steps < patience)
        return MB_SLOPES;
    c->whole |= c->correlated && c->all_steps + c->shapes >= patience;
    return MB_AXIAL;
}

static bool is_hemmed_in(const mb_climb *c) {
    bool hemmed = false;
    for (int j = 0; j < c->chain->dim; j++)
        hemmed |= c->differences.walls[j] || c->newton.flat[j];
    return hemmed;
}

static phase after_line(mb_climb *c, double height) {
    if (!(height > c->top.height)) {
        c->newton.length /= 4;
        return ++c->turn <= (c->steps ? 3 : MOST_BACKTRACKS) ? MB_LINE
               : c->differences.settled && !c->steps         ? at_rest(c)
                                                             : MB_AXIAL;
    }
    double rise = c->rise = height - c->top.height,
           promised = c->newton.gain * c->newton.length * (2 - c->newton.length);
    bool crawling = rise < 1e-3 && c->differences.settled;
    /* If the quadratic foretold the rise, this is its top, and the shape is known already. */
    bool foretold = c->whole && !c->steps && c->differences.settled && c->newton.length == 1 &&
                    fabs(rise - promised) < 1e-3 && !is_hemmed_in(c);
    mb_copy(c->top.x, c->points, c->chain->dim);
    if (!c->steps && c->differences.settled && c->newton.length == 1 && rise > promised + 3) {
        c->top.height += promised;
        mb_fill(c->top.inward, 0, c->chain->dim);
        mb_cover_foothill(c->cover, &c->top);
    }
    c->top.height = height;
    if (is_known(c))
        return MB_START;
    if (crawling || foretold)
        return at_rest(c);
    if (rise < 0.7 * promised)
        c->newton.length /= -2;
    return c->newton.length < 0 || rise > 1.1 * promised ? MB_FURTHER : after_step(c);
}

/* A point costs far less than new derivatives. So a step that fell short is doubled, and one that
 * overshot is halved, for as long as that helps. */
static phase after_further(mb_climb *c, double height) {
    if (!(height > c->top.height))
        return after_step(c);
    c->rise += height - c->top.height;
    mb_copy(c->top.x, c->points, c->chain->dim);
    c->top.height = height;
    c->newton.length *= c->newton.length > 0 ? 2 : 0.5;
    if (is_known(c))
        return MB_START;
    return ++c->turn < MOST_BACKTRACKS ? MB_FURTHER : MB_AXIAL;
}

static phase after_cross(mb_climb *c, const double *heights) {
    int dim = c->chain->dim;
    if (!c->by_gradient) {
        mb_read_cross(&c->differences, ++c->turn, heights);
        return c->turn + 1 < dim ? MB_CROSS : after_shape(c);
    }
    if (c->turn == 0)
        mb_copy(c->base, c->gradients, dim);
    else if (*heights > -INFINITY)
        mb_read_row(&c->differences, c->turn - 1, c->base, c->gradients);
    return ++c->turn <= dim ? MB_CROSS : after_shape(c);
}

static phase after_probes(mb_climb *c, const double *heights) {
    int dim = c->chain->dim;
    bool shrunk = mb_read_probes(&c->top, dim, c->newton.flat, c->turn == 0, heights);
    c->top.on_ridge |= shrunk;
    if (shrunk && ++c->turn < MOST_PROBES)
        return MB_PROBING;
    return record(c);
}

static phase next_phase(mb_climb *c, const double *heights) {
    switch (c->phase) {
    case MB_START:
        c->top.height = *heights;
        return *heights == -INFINITY || is_known(c) ? MB_START : MB_AXIAL;
    case MB_AXIAL:
        mb_read_axial(&c->differences, heights);
        return c->whole && c->chain->dim > 1 ? MB_CROSS : after_shape(c);
    case MB_CROSS:
        return after_cross(c, heights);
    case MB_SLOPES:
        return after_slopes(c, heights);
    case MB_LINE:
        return after_line(c, *heights);
    case MB_FURTHER:
        return after_further(c, *heights);
    default:
        return after_probes(c, heights);
    }
}

void mb_climb_tell(mb_climb *c, const double *heights) {
    if (mb_climb_wants_gradient(c))
        mb_barrier(c->chain, c->points, c->gradients);
    phase next = next_phase(c, heights);
    if (next != c->phase)
        c->turn = 0;
    c->phase = next;
}
