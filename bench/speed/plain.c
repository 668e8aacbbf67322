#include "bench/speed/plain.h"

typedef struct chain {
    const plain_problem *problem;
    plain_rng rng;
    double evaluations;
} chain;

typedef struct point {
    double x[PLAIN_MOST_DIM], log_density;
} point;

static void propose(chain *c, const double *from, double scale, point *to) {
    for (int j = 0; j < c->problem->dim; j++)
        to->x[j] = from[j] + scale * plain_normal(&c->rng);
    to->log_density = c->problem->log_density(c->problem->data, to->x);
    c->evaluations++;
}

double plain_metropolis(const plain_problem *problem, double budget, double *mean) {
    chain c = {problem, {1}};
    point x = {0}, proposal = {0};
    propose(&c, problem->start, 0, &x);
    double sum = 0;
    while (c.evaluations < budget) {
        propose(&c, x.x, problem->scale, &proposal);
        if (plain_accept(&c.rng, proposal.log_density - x.log_density))
            x = proposal;
        sum += x.x[0];
    }
    *mean = sum / c.evaluations;
    return c.evaluations;
}

static double height(const point *p) {
    return log(exp(p->log_density) + 1e-308);
}

static void force(chain *c, const point *from, double direction, point *to) {
    double level = height(from);
    do
        propose(c, from->x, c->problem->scale, to);
    while (!plain_accept(&c->rng, direction * (height(to) - level)));
}

double plain_ram(const plain_problem *problem, double budget, double *mean) {
    chain c = {problem, {1}};
    point x = {0}, down = {0}, up = {0}, auxiliary = {0};
    propose(&c, problem->start, 0, &x);
    point z = x;
    double sum = 0, iterations = 0;
    while (c.evaluations < budget) {
        force(&c, &x, -1, &down);
        force(&c, &down, 1, &up);
        force(&c, &up, -1, &auxiliary);
        if (plain_accept(&c.rng, up.log_density + fmin(0, height(&x) - height(&z)) - x.log_density -
                                     fmin(0, height(&up) - height(&auxiliary)))) {
            x = up;
            z = auxiliary;
        }
        sum += x.x[0];
        iterations++;
    }
    *mean = sum / iterations;
    return c.evaluations;
}

enum { RUNGS = 5 };
static const double betas[RUNGS] = {1, 1.0 / 3, 1.0 / 9, 1.0 / 27, 1.0 / 81};

static void move(chain *c, double beta, point *x) {
    point proposal = {0};
    propose(c, x->x, c->problem->scale, &proposal);
    if (plain_accept(&c->rng, beta * (proposal.log_density - x->log_density)))
        *x = proposal;
}

double plain_pt(const plain_problem *problem, double budget, double *mean) {
    chain c = {problem, {1}};
    point x[RUNGS] = {0};
    for (int k = 0; k < RUNGS; k++)
        propose(&c, problem->start, 0, &x[k]);
    double sum = 0;
    while (c.evaluations < budget) {
        for (int k = 0; k < RUNGS; k++)
            move(&c, betas[k], &x[k]);
        int k = (int)(plain_uniform(&c.rng) * (RUNGS - 1));
        if (plain_accept(&c.rng,
                         (betas[k] - betas[k + 1]) * (x[k + 1].log_density - x[k].log_density))) {
            point lower = x[k];
            x[k] = x[k + 1];
            x[k + 1] = lower;
        }
        sum += x[0].x[0];
    }
    *mean = RUNGS * sum / c.evaluations;
    return c.evaluations;
}

double plain_tt(const plain_problem *problem, double budget, double *mean) {
    chain c = {problem, {1}};
    point x = {0};
    propose(&c, problem->start, 0, &x);
    double sum = 0;
    while (c.evaluations < budget) {
        point candidate = x;
        double log_ratio = 0;
        for (int k = 1; k < RUNGS; k++) {
            log_ratio += (betas[k] - betas[k - 1]) * candidate.log_density;
            move(&c, betas[k], &candidate);
        }
        for (int k = RUNGS - 1; k > 0; k--) {
            move(&c, betas[k], &candidate);
            log_ratio -= (betas[k] - betas[k - 1]) * candidate.log_density;
        }
        if (plain_accept(&c.rng, log_ratio))
            x = candidate;
        sum += x.x[0];
    }
    *mean = 2 * (RUNGS - 1) * sum / c.evaluations;
    return c.evaluations;
}
