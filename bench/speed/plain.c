#include "bench/speed/plain.h"

#include <math.h>

#include "numerics/generator.h"

typedef struct chain {
    const plain_problem *problem;
    uint64_t state;
    double spare_normal, evaluations;
    bool has_spare;
} chain;

typedef struct point {
    double x[PLAIN_MOST_DIM], log_density;
} point;

static double uniform(chain *c) {
    return ((double)(mb_splitmix64(&c->state) >> 12) + 0.5) * 0x1p-52;
}

/* Marsaglia's polar method. */
static double normal(chain *c) {
    c->has_spare = !c->has_spare;
    if (!c->has_spare)
        return c->spare_normal;
    double u, v, s;
    do {
        u = 2 * uniform(c) - 1;
        v = 2 * uniform(c) - 1;
        s = u * u + v * v;
    } while (s >= 1);
    double factor = sqrt(-2 * log(s) / s);
    c->spare_normal = v * factor;
    return u * factor;
}

static void propose(chain *c, const double *from, double scale, point *to) {
    for (int j = 0; j < c->problem->dim; j++)
        to->x[j] = from[j] + scale * normal(c);
    to->log_density = c->problem->log_density(c->problem->data, to->x);
    c->evaluations++;
}

static bool accept(chain *c, double log_ratio) {
    return log(uniform(c)) < log_ratio;
}

double plain_metropolis(const plain_problem *problem, double budget, double *mean) {
    chain c = {problem, 1};
    point x = {0}, proposal = {0};
    propose(&c, problem->start, 0, &x);
    double sum = 0;
    while (c.evaluations < budget) {
        propose(&c, x.x, problem->scale, &proposal);
        if (accept(&c, proposal.log_density - x.log_density))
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
    while (!accept(c, direction * (height(to) - level)));
}

double plain_ram(const plain_problem *problem, double budget, double *mean) {
    chain c = {problem, 1};
    point x = {0}, down = {0}, up = {0}, auxiliary = {0};
    propose(&c, problem->start, 0, &x);
    point z = x;
    double sum = 0, iterations = 0;
    while (c.evaluations < budget) {
        force(&c, &x, -1, &down);
        force(&c, &down, 1, &up);
        force(&c, &up, -1, &auxiliary);
        if (accept(&c, up.log_density + fmin(0, height(&x) - height(&z)) - x.log_density -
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
