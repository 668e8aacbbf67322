/* The search for modes, on exact draws whose modes are known. SEEDS=N tries more, and prints. */
#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>

#include "numerics/generator.h"
#include "numerics/linear.h"
#include "numerics/modes/modes.h"

/* Turns standard normals into a draw, in place. Returns its mode, and adds to its log density,
 * which comes as that of the normals. `u` is uniform. */
typedef int shape_fn(double *x, int dim, double u, double *height);

static int gaussian(double *x, int dim, double u, double *height) {
    (void)dim, (void)u;
    *x = 2459000 + 1e-4 * *x;
    *height -= 1e6;
    return 0;
}

static int banana(double *x, int dim, double u, double *height) {
    (void)dim, (void)u;
    x[1] += 20 * x[0] * x[0];
    *height += 3;
    return 0;
}

static int funnel(double *x, int dim, double u, double *height) {
    (void)u;
    for (int j = 1; j < dim; j++)
        x[j] *= exp(1.5 * *x);
    *height -= 1.5 * *x * (dim - 1);
    return 0;
}

static int skewed(double *x, int dim, double u, double *height) {
    (void)u;
    for (int j = 0; j < dim; j++) {
        *height -= 2 * x[j];
        x[j] = exp(2 * x[j]);
    }
    return 0;
}

static double uniform_from(double normal, double *height) {
    *height += normal * normal / 2;
    return erfc(normal / M_SQRT2) / 2;
}

static int cauchy(double *x, int dim, double u, double *height) {
    (void)u;
    for (int j = 0; j < dim; j++) {
        x[j] = tan(M_PI * (uniform_from(x[j], height) - 0.5));
        *height -= log1p(x[j] * x[j]);
    }
    return 0;
}

static int simplex(double *x, int dim, double u, double *height) {
    (void)u;
    double sum = 0;
    for (int j = 0; j < dim; j++)
        sum += x[j] = -log(uniform_from(x[j], height));
    for (int j = 0; j < dim; j++)
        x[j] /= sum;
    *height = 0;
    return 0;
}

static void place_on_arc(double *x, double radius, double arc, double *height) {
    double angle = arc * uniform_from(x[1], height), r = radius + 0.03 * x[0];
    x[0] = r * cos(angle);
    x[1] = r * sin(angle);
    *height -= log(r);
}

static int ring(double *x, int dim, double u, double *height) {
    (void)dim, (void)u;
    place_on_arc(x, 2, 2 * M_PI, height);
    return 0;
}

static int helix(double *x, int dim, double u, double *height) {
    (void)u;
    double t = 6 * uniform_from(*x, height);
    for (int j = 0; j < dim; j++)
        x[j] = j ? 0.01 * x[j] + sin(t * (1 + j / 4.0) + j) : t;
    return 0;
}

/* In angles: a band that winds round the torus. */
static int band(double *x, int dim, double u, double *height) {
    (void)dim, (void)u;
    x[0] = 2 * M_PI * uniform_from(x[0], height);
    x[1] = 0.1 * x[1] - x[0];
    return 0;
}

static int seam(double *x, int dim, double u, double *height) {
    (void)dim, (void)u;
    *x *= 0.2;
    *height += 1;
    return 0;
}

static int opposite(double *x, int dim, double u, double *height) {
    seam(x, dim, u, height);
    *x += u < 0.3 ? M_PI : 0;
    *height += log(u < 0.3 ? 0.3 : 0.7);
    return u < 0.3;
}

/* Adds the other's tail, for unit Gaussians that lie `apart` along the first coordinate. */
static int pair(double *x, double apart, double share, double u, double *height) {
    double z = *x;
    *x += u < share ? apart : 0;
    *height += z * z / 2 +
               mb_log_add_exp(log(1 - share) - *x * *x / 2, log(share) - mb_square(*x - apart) / 2);
    return u < share;
}

static int near(double *x, int dim, double u, double *height) {
    (void)dim;
    return pair(x, 6, 0.5, u, height);
}

static int overlapping(double *x, int dim, double u, double *height) {
    (void)dim;
    pair(x, 3, 0.5, u, height);
    return 0;
}

static int light(double *x, int dim, double u, double *height) {
    (void)dim;
    return pair(x, 20, 0.01, u, height);
}

/* Reflects the first axis onto the diagonal. */
static void turn(double *x, int dim) {
    double sum = 0, root = sqrt(dim);
    for (int j = 0; j < dim; j++)
        sum += x[j];
    double along = (*x - sum / root) / (1 - 1 / root);
    for (int j = 0; j < dim; j++)
        x[j] -= along * ((j == 0) - 1 / root);
}

static int diagonal(double *x, int dim, double u, double *height) {
    int mode = pair(x, 10, 0.3, u, height);
    turn(x, dim);
    return mode;
}

static int pancakes(double *x, int dim, double u, double *height) {
    int mode = pair(x, 10, 0.5, u, height);
    for (int j = 1; j < dim; j++)
        x[j] *= 30 * j;
    turn(x, dim);
    return mode;
}

static int narrow_and_wide(double *x, int dim, double u, double *height) {
    for (int j = 0; u < 0.3 && j < dim; j++)
        x[j] = 0.001 * x[j] + 6;
    *height -= u < 0.3 ? dim * log(0.001) : 0;
    return u < 0.3;
}

static int nested_rings(double *x, int dim, double u, double *height) {
    (void)dim;
    place_on_arc(x, u < 0.4 ? 1 : 2.5, 2 * M_PI, height);
    return u < 0.4;
}

static int moons(double *x, int dim, double u, double *height) {
    (void)dim;
    place_on_arc(x, 1, M_PI, height);
    x[0] = u < 0.5 ? x[0] : 1 - x[0];
    x[1] = u < 0.5 ? x[1] : 0.4 - x[1];
    return u < 0.5;
}

static int lattice(double *x, int dim, double u, double *height) {
    int mode = (int)(49 * u), row = mode / 7;
    x[0] += 12 * (mode % 7) + 6 * (row % 2) + 2 * sin(mode);
    x[1] += 11 * row + 2 * cos(3 * mode);
    turn(x, dim);
    *height += 1;
    return mode;
}

typedef struct problem {
    const char *name;
    shape_fn *shape;
    int dim, modes, draws;
    int angles;         /* the first so many coordinates are */
    double correlation; /* of successive normals */
} problem;

typedef struct trial {
    const problem *problem;
    uint64_t seed;
    mb_arena arena;
    int found;
    double misplaced; /* the share of draws that are not with most of their true mode */
} trial;

static bool run_trial(void *context) {
    enum { CHAINS = 4, MOST_MODES = 64 };
    trial *t = context;
    const problem *p = t->problem;
    mb_rng *rng = mb_generator_seed(MB_ARRAY(&t->arena, mb_generator, 1), t->seed);
    mb_cloud cloud = {p->draws,
                      p->dim,
                      (size_t)p->dim + 1,
                      MB_ARRAY(&t->arena, double, p->draws *(p->dim + 1)),
                      MB_ARRAY(&t->arena, int, p->draws),
                      MB_ARRAY(&t->arena, mb_circle, p->dim)};
    double *state = MB_ARRAY(&t->arena, double, p->dim), u = 0;
    int *truth = MB_ARRAY(&t->arena, int, p->draws), together[MOST_MODES][MOST_MODES] = {{0}};
    for (int i = 0; i < p->draws; i++) {
        double *row = cloud.rows + i * cloud.width,
               kept = i % (p->draws / CHAINS) ? p->correlation : 0;
        for (int j = 0; j < p->dim; j++)
            row[1 + j] = state[j] = kept * state[j] + sqrt(1 - kept * kept) * mb_normal(rng);
        *row = -mb_dot(state, state, p->dim) / 2;
        u = kept > 0 ? u : mb_uniform(rng);
        cloud.chains[i] = i / (p->draws / CHAINS);
        truth[i] = p->shape(row + 1, p->dim, p->correlation > 0 ? cloud.chains[i] / 4.0 : u, row);
        for (int j = 0; j < p->angles; j++)
            row[1 + j] = mb_wrapped(row[1 + j], cloud.circles[j] = (mb_circle){0, 2 * M_PI});
    }
    mb_modes modes = mb_find_modes(&cloud, &t->arena);
    for (int i = 0; i < p->draws; i++)
        together[truth[i]][modes.of_draw[i] % MOST_MODES]++;
    t->found = modes.count;
    t->misplaced = 1;
    for (int k = 0; k < p->modes; k++) {
        int most = 0;
        for (int m = 0; m < MOST_MODES; m++)
            most = together[k][m] > most ? together[k][m] : most;
        t->misplaced -= (double)most / p->draws;
    }
    return true;
}

/* One seed in twenty may go wrong. */
static void check(const problem *problems) {
    const char *many = getenv("SEEDS");
    int seeds = many ? (int)strtol(many, NULL, 10) : 2;
    for (const problem *p = problems; p->name; p++) {
        int right = 0;
        for (int seed = 1; seed <= seeds; seed++) {
            trial t = {p, (uint64_t)seed};
            mb_error error;
            cr_assert(mb_arena_guard(&t.arena, run_trial, &t, &error));
            mb_arena_free(&t.arena);
            right += t.found == p->modes && t.misplaced < 0.005;
        }
        if (many)
            printf("%s, %d dimensions, %d draws: %d of %d\n", p->name, p->dim, p->draws, right,
                   seeds);
        cr_expect_geq(right, seeds - seeds / 20, "%s in %d dimensions, from %d draws", p->name,
                      p->dim, p->draws);
    }
}

#define SHAPE(shape) #shape, shape

Test(modes, one_shape_is_one_mode) {
    check((const problem[]){{SHAPE(gaussian), 1, 1, 40000},
                            {SHAPE(gaussian), 20, 1, 100},
                            {SHAPE(gaussian), 20, 1, 4000},
                            {SHAPE(gaussian), 300, 1, 400},
                            {SHAPE(overlapping), 2, 1, 20000},
                            {SHAPE(banana), 2, 1, 400},
                            {SHAPE(banana), 2, 1, 20000},
                            {SHAPE(banana), 10, 1, 8000},
                            {SHAPE(funnel), 2, 1, 8000},
                            {SHAPE(funnel), 10, 1, 8000},
                            {SHAPE(skewed), 3, 1, 8000},
                            {SHAPE(cauchy), 3, 1, 8000},
                            {SHAPE(simplex), 4, 1, 8000},
                            {SHAPE(ring), 2, 1, 400},
                            {SHAPE(ring), 2, 1, 20000},
                            {SHAPE(ring), 20, 1, 8000},
                            {SHAPE(helix), 3, 1, 8000},
                            {SHAPE(helix), 10, 1, 8000},
                            {SHAPE(seam), 1, 1, 4000, .angles = 1},
                            {SHAPE(band), 5, 1, 8000, .angles = 2},
                            {0}});
}

Test(modes, slow_chains_make_no_modes) {
    check((const problem[]){{SHAPE(gaussian), 1, 1, 8000, .correlation = 0.999},
                            {SHAPE(gaussian), 2, 1, 8000, .correlation = 0.99999},
                            {SHAPE(gaussian), 30, 1, 8000, .correlation = 0.999},
                            {SHAPE(banana), 2, 1, 8000, .correlation = 0.99},
                            {SHAPE(funnel), 10, 1, 8000, .correlation = 0.99},
                            {0}});
}

Test(modes, modes_are_parted) {
    check((const problem[]){{SHAPE(near), 1, 2, 1000},
                            {SHAPE(near), 20, 2, 4000},
                            {SHAPE(near), 3, 2, 8000, .correlation = 0.5},
                            {SHAPE(light), 5, 2, 4000},
                            {SHAPE(diagonal), 100, 2, 2000},
                            {SHAPE(pancakes), 10, 2, 2000},
                            {SHAPE(narrow_and_wide), 20, 2, 2000},
                            {SHAPE(nested_rings), 2, 2, 2000},
                            {SHAPE(moons), 2, 2, 2000},
                            {SHAPE(opposite), 2, 2, 2000, .angles = 1},
                            {SHAPE(lattice), 2, 49, 8000},
                            {0}});
}
