#include "kernels/auto/climber.h"

#include "kernels/auto/barrier.h"
#include "kernels/auto/climb.h"

/* Climbs go side by side, so that their points make a batch. But they begin a few at a time, as the
 * first peaks cut later climbs short. */
enum { MOST_CLIMBS = 8, STARTS_PER_CLIMB = 4 };

/* Of starts in a row: past the first they are brought nearer to a peak, and at the second no more.
 */
enum { MANY_FAILURES = 20, MOST_FAILURES = 100 };

typedef struct lane {
    mb_climb climb;
    int asked;
    int failures;    /* starts in a row that had zero density */
    bool led;        /* it began at a lead */
    int64_t earlier; /* the climbs that had ended when it began */
} lane;

struct mb_climber {
    mb_chain *chain;
    mb_scouts *scouts;
    lane *lanes;
    int room, count; /* of those; and so many are under way */
    int64_t starts;
    double lead_cost; /* what climbs from leads have cost, less the others */
    double *points, *gradients;
};

/* Where the support is a small part of the box, a draw is brought ever nearer to a peak. */
static void draw_start(const mb_climber *climber, lane *l) {
    const mb_peaks *peaks = climber->scouts->peaks;
    double *x = l->climb.top.x;
    mb_draw_widely(climber->chain, x);
    if (l->failures < MANY_FAILURES || !peaks->count)
        return;
    double share = pow(0.7, 1 + l->failures - MANY_FAILURES);
    for (int j = 0; j < peaks->dim; j++)
        x[j] += (1 - share) * (peaks->items->x[j] - x[j]);
}

/* The chain's start comes first. Then half the cost goes to the scouts' leads, and half to random
 * starts. Returns whether the height there is known. */
static bool choose_start(mb_climber *climber, lane *l) {
    const mb_chain *chain = climber->chain;
    mb_scouts *scouts = climber->scouts;
    mb_peak *top = &l->climb.top;
    l->earlier = scouts->peaks->climbs;
    if (!climber->starts++) {
        mb_copy(top->x, chain->x, chain->dim);
        top->height = chain->log_density + mb_barrier(chain, chain->x, NULL);
        return true;
    }
    l->led = climber->lead_cost <= 0 && mb_scouts_take_lead(scouts, top);
    if (l->led && !mb_peaks_explain(scouts->peaks, top))
        return true;
    top->parent = NULL;
    top->borrowed = l->led = false;
    if (mb_uniform(chain->rng) < 0.5 && mb_scouts_take_draw(scouts, top) &&
        !mb_peaks_explain(scouts->peaks, top))
        return true;
    draw_start(climber, l);
    return false;
}

/* An ask is for gradients or for values, so while some climbs want a gradient the others wait. */
int mb_climber_ask(mb_climber *climber, const double **points) {
    mb_chain *chain = climber->chain;
    climber->count = (int)mb_min(climber->room, 1 + (double)climber->starts / STARTS_PER_CLIMB);
    lane *end = climber->lanes + climber->count;
    bool gradients = false;
    for (const lane *l = climber->lanes; l < end; l++)
        gradients |= mb_climb_wants_gradient(&l->climb);
    size_t total = 0;
    for (lane *l = climber->lanes; l < end; l++) {
        mb_climb *c = &l->climb;
        if (!gradients && c->phase == MB_START)
            mb_climb_begin(c, choose_start(climber, l), mb_scouts_meet_many_peaks(climber->scouts));
        c->points = climber->points + total * chain->dim;
        c->gradients = climber->gradients + (gradients ? total * chain->dim : 0);
        l->asked = mb_climb_wants_gradient(c) == gradients ? mb_climb_ask(c) : 0;
        total += (size_t)l->asked;
        double cost = l->asked * (gradients ? chain->gradient_cost : 1);
        climber->lead_cost =
            mb_max(climber->lead_cost + (l->led ? cost : -cost), -50.0 * chain->dim);
    }
    for (size_t i = 0; i < total; i++)
        mb_wrap(chain, climber->points + i * chain->dim);
    *points = climber->points;
    return gradients ? mb_ask_gradients(chain, (int)total, climber->gradients) : (int)total;
}

void mb_climber_tell(mb_climber *climber, const double *heights) {
    for (lane *l = climber->lanes; l < climber->lanes + climber->count; heights += l++->asked) {
        const mb_peak *top = &l->climb.top;
        if (!l->asked)
            continue;
        mb_climb_tell(&l->climb, heights);
        bool failed = top->height == -INFINITY;
        l->failures = failed && l->failures < MOST_FAILURES ? l->failures + 1 : 0;
        climber->scouts->peaks->climbs +=
            l->climb.phase == MB_START && !failed && !top->parent && !top->borrowed;
    }
}

int64_t mb_climber_finished(const mb_climber *climber) {
    int64_t finished = climber->scouts->peaks->climbs;
    for (const lane *l = climber->lanes; l < climber->lanes + climber->count; l++)
        if (l->climb.phase != MB_START && l->earlier < finished)
            finished = l->earlier;
    return finished;
}

mb_climber *mb_climber_create(mb_chain *chain, mb_scouts *scouts, mb_cover *cover) {
    mb_host *host = chain->host;
    int dim = chain->dim, room = (int)mb_clamp(128.0 / dim, 1, MOST_CLIMBS);
    mb_climber *climber = MB_NEW(host, mb_climber, 1);
    *climber = (mb_climber){chain,
                            scouts,
                            MB_NEW(host, lane, room),
                            room,
                            .points = MB_NEW(host, double, 2 * dim * dim * room),
                            .gradients = MB_NEW(host, double, dim *room)};
    for (lane *l = climber->lanes; l < climber->lanes + room; l++)
        mb_climb_create(&l->climb, chain, scouts->peaks, cover);
    return climber;
}
