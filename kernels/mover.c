#include "kernels/mover.h"

#include "numerics/diagnostics.h"
#include "numerics/tally.h"

#define BOX_SHARE 0.02 /* of independent proposals: a defence against what the mixture missed */

typedef struct mb_rider {
    int component;
    double share, log_proposal; /* at the walker's point */
    double log_ratio;           /* of a coordinate move's proposal densities */
} rider;

static double *edges_of(const mb_mover *m, int j) {
    return m->edges + (size_t)j * (MB_MARGINAL_BINS + 1);
}

void mb_mover_create(mb_mover *m, mb_ensemble *walkers, mb_student *mixture, int room) {
    const mb_chain *chain = walkers->chain;
    mb_host *host = chain->host;
    *m = (mb_mover){.walkers = walkers,
                    .mixture = mixture,
                    .riders = MB_NEW(host, rider, room),
                    .baseline = chain->log_density,
                    .log_box_height = log(BOX_SHARE),
                    .edges = MB_NEW(host, double, chain->dim *(MB_MARGINAL_BINS + 1)),
                    .sds = MB_NEW(host, double, chain->dim),
                    .block = MB_NEW(host, double, chain->dim *MB_BLOCK),
                    .sorted = MB_NEW(host, double, room),
                    .log_weights = MB_NEW(host, double, room),
                    .tuner = mb_tuner_start(2 / sqrt(chain->dim), chain->dim)};
    for (int j = 0; j < chain->dim; j++) {
        double width = chain->box_high[j] - chain->box_low[j];
        m->log_box_height -= log(width);
        m->sds[j] = width / sqrt(12);
        for (int bin = 0; bin <= MB_MARGINAL_BINS; bin++)
            edges_of(m, j)[bin] = chain->box_low[j] + width * bin / MB_MARGINAL_BINS;
    }
}

void mb_mover_learn_marginals(mb_mover *m) {
    const mb_ensemble *e = m->walkers;
    for (int j = 0; j < e->chain->dim; j++) {
        int count = e->count < 1024 ? e->count : 1024;
        mb_tally tally = {0};
        for (int w = 0; w < count; w++)
            mb_tally_add(&tally, m->sorted[w] = mb_walker_at(e, w)[j]);
        if (!(mb_tally_sd(&tally) > 0))
            continue;
        m->sds[j] = mb_tally_sd(&tally);
        mb_sort(m->sorted, (size_t)count);
        /* The spreading keeps walkers that coincide from making a bin of no width. */
        for (int bin = 0; bin <= MB_MARGINAL_BINS; bin++) {
            double share = (double)bin / MB_MARGINAL_BINS;
            edges_of(m, j)[bin] =
                mb_quantile(m->sorted, (size_t)count, share) + 1e-3 * m->sds[j] * (share - 0.5);
        }
    }
}

static void evaluate_block(const mb_mover *m, const double *points, int count) {
    size_t dim = (size_t)m->mixture->dim;
    for (int lane = 0; lane < count; lane++)
        for (size_t j = 0; j < dim; j++)
            m->block[j * MB_BLOCK + lane] = points[lane * dim + j];
    m->mixture->evaluate(m->mixture, m->block);
}

/* For a point of the last block. */
static double log_proposal(const mb_mover *m, const double *x, int lane) {
    const mb_chain *chain = m->walkers->chain;
    double fitted = m->mixture->log_densities[lane] + log1p(-BOX_SHARE);
    bool inside = true;
    for (int j = 0; j < chain->dim; j++)
        inside &= (x[j] >= chain->box_low[j]) & (x[j] <= chain->box_high[j]);
    return inside ? mb_log_add_exp(fitted, m->log_box_height) : fitted;
}

static void mount(const mb_mover *m, int w, int lane, double log_proposal_there) {
    rider *r = &m->riders[w];
    double left = mb_uniform(m->walkers->chain->rng);
    int k = 0;
    while ((left -= r->share = mb_component_share(m->mixture, k, lane)) > 0 &&
           k + 1 < m->mixture->count)
        k++;
    r->component = k;
    r->log_proposal = log_proposal_there;
}

void mb_mover_refresh(mb_mover *m) {
    const mb_ensemble *e = m->walkers;
    for (int w = 0; w < e->count; w++) {
        if (w % MB_BLOCK == 0)
            evaluate_block(m, mb_walker_at(e, w),
                           e->count - w < MB_BLOCK ? e->count - w : MB_BLOCK);
        mount(m, w, w % MB_BLOCK, log_proposal(m, mb_walker_at(e, w), w % MB_BLOCK));
    }
}

/* A bin's density is inverse to its width, and there is none outside the bins. */
static double propose_coordinate(const mb_mover *m, const double *x, double *proposal) {
    const mb_chain *chain = m->walkers->chain;
    int j = mb_index(chain->rng, chain->dim), to = mb_index(chain->rng, MB_MARGINAL_BINS), from = 0;
    const double *edges = edges_of(m, j);
    mb_copy(proposal, x, chain->dim);
    proposal[j] = edges[to] + (edges[to + 1] - edges[to]) * mb_uniform(chain->rng);
    if (x[j] < edges[0] || x[j] > edges[MB_MARGINAL_BINS])
        return -INFINITY;
    for (int span = MB_MARGINAL_BINS / 2; span > 0; span /= 2)
        from += x[j] >= edges[from + span] ? span : 0;
    return log((edges[to + 1] - edges[to]) / (edges[from + 1] - edges[from]));
}

int mb_mover_ask(mb_mover *m, mb_move move, const double **points) {
    const mb_ensemble *e = m->walkers;
    const mb_chain *chain = e->chain;
    m->move = move;
    for (int w = 0; w < e->count; w++) {
        double *proposal = mb_proposal_for(e, w), u = mb_uniform(chain->rng);
        if (move == MB_MOVE_COORDINATE)
            m->riders[w].log_ratio = propose_coordinate(m, mb_walker_at(e, w), proposal);
        else if (move ==
                 MB_MOVE_LOCAL) /* of many sizes, as the fit is not equally good everywhere */
            mb_student_step(m->mixture, m->riders[w].component, chain->rng,
                            m->tuner.size * (0.1 + 2 * u * u), mb_walker_at(e, w), proposal);
        else if (u >= BOX_SHARE)
            mb_student_draw(m->mixture, chain->rng, proposal);
        else
            for (int j = 0; j < chain->dim; j++)
                proposal[j] = chain->box_low[j] +
                              (chain->box_high[j] - chain->box_low[j]) * mb_uniform(chain->rng);
    }
    *points = e->proposals;
    return e->count;
}

static void learn(mb_mover *m, int w, bool accepted) {
    const mb_ensemble *e = m->walkers;
    if (m->move == MB_MOVE_LOCAL)
        mb_tuner_count(&m->tuner, accepted);

    for (int j = 0; accepted && j < e->chain->dim; j++)
        m->travelled[m->move] +=
            mb_min(4, mb_square((mb_proposal_for(e, w)[j] - mb_walker_at(e, w)[j]) / m->sds[j]));
}

static void decide(mb_mover *m, int w, int lane, double log_density) {
    mb_ensemble *e = m->walkers;
    const rider *r = &m->riders[w];
    double there = log_proposal(m, mb_proposal_for(e, w), lane),
           log_ratio = log_density - e->log_densities[w];
    if (m->move == MB_MOVE_INDEPENDENT) {
        m->log_weights[w] = log_density - m->baseline - there;
        log_ratio += r->log_proposal - there;
    } else {
        log_ratio += m->move == MB_MOVE_LOCAL
                         ? log(mb_component_share(m->mixture, r->component, lane) / r->share)
                         : r->log_ratio;
    }
    bool accepted = mb_accept(e->chain->rng, log_ratio);
    m->tries[m->move]++;
    m->accepted[m->move] += accepted;
    if (e->chain->warming_up)
        learn(m, w, accepted);
    if (!accepted)
        return;
    mb_take_proposal(e, w, log_density);

    mount(m, w, lane, there);
}

void mb_mover_tell(mb_mover *m, const double *log_densities) {
    const mb_ensemble *e = m->walkers;
    for (int first = 0; first < e->count; first += MB_BLOCK) {
        int count = e->count - first < MB_BLOCK ? e->count - first : MB_BLOCK;
        evaluate_block(m, mb_proposal_for(e, first), count);
        for (int lane = 0; lane < count; lane++)
            decide(m, first + lane, lane, log_densities[first + lane]);
    }
    if (e->chain->warming_up)
        mb_tuner_adjust(&m->tuner);
}
