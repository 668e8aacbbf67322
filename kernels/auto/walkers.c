#include "kernels/auto/walkers.h"

#include "kernels/parts/space.h"
#include "numerics/generator.h"

enum { WALKERS = 32, GLIDERS = 12, FEWEST_GLIDING_DIMENSIONS = 12, MOST_STEPS = 255 };
#define BOX_SHARE 0.35 /* of the moves of a coordinate */

static void take_trajectories(mb_walkers *w, mb_chain *chain, const mb_transition *transition) {
    const mb_ensemble *e = &w->ensemble;
    *(w->sweep = MB_NEW(chain->host, mb_sweep, 1)) = mb_sweep_create(chain, transition, e->count);
    *(w->adaptation = MB_NEW(chain->host, mb_adaptation, 1)) =
        mb_adaptation_create(chain, transition, 1);
    w->adaptation->scouting_share = 0;
    w->adaptation->shared = true;
    w->adaptation->most_steps = MOST_STEPS;
    w->window = 6;
    for (int i = 0; i < e->count; i++)
        w->sweep->riders[i] = (mb_rider){
            {mb_walker_at(e, i), MB_NEW(chain->host, double, chain->dim)}, w->adaptation};
}

mb_walkers mb_walkers_create(mb_chain *chain, const mb_proposal *proposal,
                             const mb_transition *transition) {
    bool glides = mb_has_cheap_gradient(chain) && chain->dim >= FEWEST_GLIDING_DIMENSIONS;
    int count = glides ? GLIDERS : WALKERS;
    mb_walkers w = {{.chain = chain,
                     .count = count,
                     .x = MB_NEW(chain->host, double, count * chain->dim),
                     .proposals = MB_NEW(chain->host, double, count * chain->dim),
                     .log_densities = MB_NEW(chain->host, double, count)},
                    proposal,
                    .tuners = {mb_tuner_start(2 / sqrt(chain->dim), chain->dim),
                               mb_tuner_start(2 / sqrt(chain->dim), chain->dim)},
                    .log_ratios = MB_NEW(chain->host, double, count),
                    .travelled = MB_NEW(chain->host, double, MB_MOVES * chain->dim),
                    .askers = MB_NEW(chain->host, int, count),
                    .z = MB_NEW(chain->host, double, chain->dim)};
    if (glides)
        take_trajectories(&w, chain, transition);
    return w;
}

void mb_walkers_place(mb_walkers *w, const mb_fit *fit, double log_z) {
    const mb_ensemble *e = &w->ensemble;
    double total = 0;
    for (int i = 0; i < fit->count; i++)
        total += fit->points[i].weight;
    double mark = total / e->count * mb_uniform(e->chain->rng);
    for (int made = 0, i = -1; made < e->count; made++) {
        while (mark > 0 && i + 1 < fit->count)
            mark -= fit->points[++i].weight;
        for (size_t j = 0; j < (size_t)e->chain->dim; j++)
            mb_walker_at(e, made)[j] = mb_fit_point_at(fit, i)[j * MB_BLOCK];
        e->log_densities[made] = fit->points[i].log_density + log_z;
        mark += total / e->count;
        if (w->sweep)
            w->sweep->riders[made].known = false;
    }
}

/* Most evaluations go to the move that travels furthest for its cost, along the coordinates in
 * which travel is slowest. */
static void share_out(const mb_walkers *w, double shares[MB_MOVES]) {
    static const double floors[2][MB_MOVES] = {{0.05, 0.25, 0.03, 0.15, 0},
                                               {0.03, 0.01, 0.02, 0.02, 0.5}};
    double merits[MB_MOVES] = {0}, total = DBL_MIN, left = 1;
    for (int j = 0; j < w->ensemble.chain->dim; j++) {
        double speeds[MB_MOVES], speed = 1e-30;
        for (mb_move m = 0; m < MB_MOVES; m++)
            speed += speeds[m] = w->travelled[j * MB_MOVES + m] / (w->costs[m] + 1);
        for (mb_move m = 0; m < MB_MOVES; m++)
            merits[m] += speeds[m] / (speed * speed);
    }
    for (mb_move m = 0; m < MB_MOVES; m++) {
        total += merits[m] *= merits[m];
        left -= floors[w->sweep != NULL][m];
    }
    for (mb_move m = 0; m < MB_MOVES; m++)
        shares[m] = floors[w->sweep != NULL][m] + left * merits[m] / total;
}

static void charge(mb_walkers *w, double cost) {
    for (mb_move move = 0; move < MB_MOVES; move++)
        w->owed[move] += cost * w->shares[move];
    w->owed[w->move] -= cost;
    if ((w->costs[w->move] += cost) < 1e4 + 100 * w->ensemble.chain->dim)
        return;
    w->costs[w->move] /= 2; /* the proposal improves, and the past is forgotten */
    for (int j = 0; j < w->ensemble.chain->dim; j++)
        w->travelled[j * MB_MOVES + w->move] /= 2;
}

/* A walker is taken as a draw from the mixture, whose component, tail and scale are drawn given its
 * point. What follows is reversible for the mixture, so the test is that of importance weights. */
static bool propose_by_mixture(mb_walkers *w, int i, double *proposal) {
    mb_student *m = w->proposal->mixture;
    mb_rng *rng = w->ensemble.chain->rng;
    int lane = i % MB_BLOCK, k = 0;
    if (lane == 0)
        mb_student_evaluate(m, mb_walker_at(&w->ensemble, i), w->ensemble.count - i);
    w->log_ratios[i] = m->log_densities[lane];
    double left = mb_uniform(rng);
    while ((left -= mb_component_share(m, k, lane)) > 0 && k + 1 < m->count)
        k++;
    mb_student_standardise(m, &m->components[k], mb_walker_at(&w->ensemble, i), w->z);
    if (w->move == MB_JUMP)
        return mb_student_place(m, &m->components[mb_student_choose(m, rng)], w->z, proposal);
    double dof = m->dofs[-left < mb_tail_share(m, k, MB_HEAVY, lane) ? MB_HEAVY : MB_LIGHT],
           spread = dof + mb_dot(w->z, w->z, m->dim), kept = 1,
           step = w->tuners[w->move].size * (0.1 + 2 * mb_square(mb_uniform(rng)));
    if (w->move == MB_CRANK) {
        kept = sqrt(1 - mb_square(step = mb_min(step, 1)));
        step *= sqrt(spread / 2 / mb_gamma(rng, (dof + m->dim) / 2));
    }
    for (int j = 0; j < m->dim; j++)
        w->z[j] = kept * w->z[j] + step * mb_normal(rng);
    if (w->move == MB_STEP) /* which is reversible for no density, so the mixture's is put back */
        w->log_ratios[i] += (dof + m->dim) / 2 * log(spread / (dof + mb_dot(w->z, w->z, m->dim)));
    return mb_student_place(m, &m->components[k], w->z, proposal);
}

/* Drawing from the box now and then brings back a mode of this coordinate that was lost. */
static bool propose_coordinate(const mb_walkers *w, int i, double *proposal) {
    const mb_chain *chain = w->ensemble.chain;
    const double *x = mb_walker_at(&w->ensemble, i);
    int j = mb_index(chain->rng, chain->dim);
    const mb_marginal *marginal = &w->proposal->marginals[j];
    mb_copy(proposal, x, chain->dim);
    if (mb_uniform(chain->rng) < BOX_SHARE) {
        proposal[j] = mb_draw_from_box(chain, j);
        w->log_ratios[i] = 0;
        return x[j] >= chain->box_low[j] && x[j] <= chain->box_high[j];
    }
    proposal[j] = mb_marginal_draw(marginal, chain->rng);
    double density;
    w->log_ratios[i] = mb_marginal_log_density(marginal, x[j], &density) -
                       mb_marginal_log_density(marginal, proposal[j], &density);
    return proposal[j] > chain->lower[j] && proposal[j] < chain->upper[j];
}

static void choose_move(mb_walkers *w) {
    const mb_ensemble *e = &w->ensemble;
    if (w->turns++ % 16 == 0)
        share_out(w, w->shares);
    if (w->proposal->mixture->count == 1) { /* there is nowhere to jump to */
        w->owed[MB_CRANK] += w->owed[MB_JUMP];
        w->owed[MB_JUMP] = 0;
    }
    w->move = MB_CRANK;
    for (mb_move move = 0; move < (w->sweep ? MB_MOVES : MB_TRAJECTORY); move++)
        if (w->owed[move] > w->owed[w->move])
            w->move = move;
    w->moving = w->move == MB_TRAJECTORY;
    for (int i = 0; w->moving && i < e->count; i++) {
        w->sweep->riders[i].site.log_density = e->log_densities[i];
        mb_copy(mb_proposal_for(e, i), mb_walker_at(e, i), e->chain->dim);
    }
}

int mb_walkers_ask(mb_walkers *w, const double **points) {
    const mb_ensemble *e = &w->ensemble;
    if (!w->moving)
        choose_move(w);
    if (w->moving)
        return mb_sweep_ask(w->sweep, points);
    w->asked = 0;
    for (int i = 0; i < e->count; i++) {
        double *proposal = mb_proposal_for(e, w->asked);
        if ((w->move == MB_COORDINATE ? propose_coordinate(w, i, proposal)
                                      : propose_by_mixture(w, i, proposal)) &&
            mb_bring_within(e->chain, proposal))
            w->askers[w->asked++] = i;
        else if (w->move <= MB_STEP)
            mb_tuner_count(&w->tuners[w->move], false);
    }
    *points = e->proposals;
    return w->asked;
}

static void count_travel(mb_walkers *w, const double *from, const double *to) {
    const mb_chain *chain = w->ensemble.chain;
    for (int j = 0; j < chain->dim; j++)
        w->travelled[j * MB_MOVES + w->move] += mb_min(
            4, mb_square(mb_shortest(to[j] - from[j], mb_period(chain, j)) / w->proposal->sds[j]));
}

/* The step is tuned early in each window, and the metric is learnt at its end. */
static void end_trajectories(mb_walkers *w) {
    const mb_ensemble *e = &w->ensemble;
    mb_adaptation *a = w->adaptation;
    for (int i = 0; i < e->count; i++) {
        e->log_densities[i] = w->sweep->riders[i].site.log_density;
        count_travel(w, mb_proposal_for(e, i), mb_walker_at(e, i));
    }
    w->moving = false;
    mb_adaptation_end_sweep(a);
    if (++w->sweeps == 6 + w->window / 8) {
        a->frozen = true;
        a->count /= 4;
        a->divergences /= 4;
    }
    if (w->sweeps < w->window)
        return;
    mb_adaptation_end_window(a);
    a->frozen = false;
    w->sweeps = 0;
    w->window += w->window / 2;
}

bool mb_walkers_tell(mb_walkers *w, const double *log_densities, double cost) {
    const mb_ensemble *e = &w->ensemble;
    mb_student *m = w->proposal->mixture;
    charge(w, mb_max(cost, 1));
    if (w->moving) {
        if (mb_sweep_tell(w->sweep, log_densities))
            end_trajectories(w);
        return !w->moving;
    }
    for (int n = 0; n < w->asked; n++) {
        int i = w->askers[n];
        if (w->move != MB_COORDINATE && n % MB_BLOCK == 0)
            mb_student_evaluate(m, mb_proposal_for(e, n), w->asked - n);
        bool accepted = mb_accept(
            e->chain->rng, log_densities[n] - e->log_densities[i] + w->log_ratios[i] -
                               (w->move == MB_COORDINATE ? 0 : m->log_densities[n % MB_BLOCK]));
        if (w->move <= MB_STEP)
            mb_tuner_count(&w->tuners[w->move], accepted);
        if (!accepted)
            continue;
        count_travel(w, mb_walker_at(e, i), mb_proposal_for(e, n));
        mb_copy(mb_walker_at(e, i), mb_proposal_for(e, n), e->chain->dim);
        e->log_densities[i] = log_densities[n];
        if (w->sweep)
            w->sweep->riders[i].known = false;
    }
    for (mb_tuner *tuner = w->tuners; tuner <= w->tuners + MB_STEP; tuner++) {
        mb_tuner_adjust(tuner);
        tuner->size = mb_min(tuner->size, 10);
        tuner->reversals = (int)mb_min(tuner->reversals, 200); /* as the mixture goes on changing */
    }
    return true;
}

double mb_walkers_divergence(const mb_walkers *w) {
    const mb_adaptation *a = w->adaptation;
    return a && a->count ? (double)a->divergences / (double)a->count : 0;
}
