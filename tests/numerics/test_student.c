/* A mixture's density is that of its draws, however its components are bent, flared or wrapped. */
#include "harness/units/host.h"
#include "numerics/generator.h"
#include "numerics/pareto.h"
#include "numerics/student.h"
#include "numerics/tally.h"
#include "tests/common/helpers.h"

enum { DIM = 3, DRAWS = 200000 };

static mb_student *warped_mixture(mb_host *host) {
    static const double lower[] = {0, -INFINITY, -INFINITY}, upper[] = {1, 2, INFINITY},
                        periods[] = {0, 0, 3};
    mb_student *m = mb_student_create(host, DIM, 2);
    m->lower = lower;
    m->upper = upper;
    m->periods = periods;
    for (int k = 0; k < 2; k++)
        mb_student_add(m, (const double[]){0.3, 0.5, 1},
                       (double[]){1, 0, 0, 0.3, 1, 0, -0.2, 0.1, 0.8}, 1 + k);
    mb_component *bent = m->components, *flared = bent + 1;
    bent->bent[0] = bent->bent[1] = flared->bent[1] = true;
    bent->bends = 2;
    flared->bends = flared->driver = 1;
    flared->flared[1] = flared->flared[2] = true;
    flared->flares = 2;
    flared->flare = 0.7;
    mb_student_prepare(m, 0);
    return m;
}

/* Draws weighed by one over their density measure a box. Returns the error, in standard errors. */
static double measure_box(mb_student *drawn, mb_student *evaluated, mb_host *host) {
    mb_rng *rng = mb_generator_seed(MB_NEW(host, mb_generator, 1), 1);
    mb_tally volume = {0};
    for (int i = 0; i < DRAWS; i++) {
        double x[DIM];
        bool inside = mb_student_draw(drawn, rng, x) && x[0] > 0.05 && x[0] < 0.95 && x[1] > 0 &&
                      x[1] < 1.8 && x[2] > 0 && x[2] < 2;
        if (inside)
            mb_student_evaluate(evaluated, x, 1);
        mb_tally_add(&volume, inside ? exp(-evaluated->log_densities[0]) : 0);
    }
    cr_expect_lt(mb_tally_se(&volume), 0.02);
    return fabs(volume.mean - 0.9 * 1.8 * 2) / mb_tally_se(&volume);
}

Test(student, its_density_is_that_of_its_draws) {
    mb_host_state state;
    mb_host_state_init(&state, NULL);
    mb_student *m = warped_mixture(&state.host), *other = warped_mixture(&state.host);
    cr_expect_lt(measure_box(m, m, &state.host), 4.5);
    other->components[1].flares = 1; /* which spoils its Jacobian */
    cr_expect_gt(measure_box(m, other, &state.host), 4.5);
    mb_host_state_free(&state);
}

Test(student, a_point_comes_back_from_its_standard_form) {
    mb_host_state state;
    mb_host_state_init(&state, NULL);
    mb_student *m = warped_mixture(&state.host);
    for (int k = 0; k < m->count; k++) {
        double x[] = {0.9, -1, 2}, z[DIM], back[DIM];
        mb_student_standardise(m, &m->components[k], x, z);
        cr_assert(mb_student_place(m, &m->components[k], z, back));
        for (int j = 0; j < DIM; j++)
            cr_expect_lt(fabs(back[j] - x[j]), 1e-12);
    }
    mb_host_state_free(&state);
}

/* The estimate's standard error is (1 + shape) / sqrt(tail). */
Test(pareto, the_shape_of_a_tail) {
    enum { COUNT = 20000, TAIL = 4000 };
    static double values[COUNT];
    static mb_generator generator;
    mb_rng *rng = mb_generator_seed(&generator, 1);
    for (int fifths = 1; fifths <= 5; fifths += 2) {
        double shape = fifths / 5.0;
        for (int i = 0; i < COUNT; i++)
            values[i] = pow(mb_uniform(rng), -shape);
        cr_expect_lt(fabs(mb_pareto_shape(values, COUNT, TAIL) - shape),
                     4.5 * (1 + shape) / sqrt(TAIL));
    }
    mb_fill(values, 1, COUNT);
    cr_expect_eq(mb_pareto_shape(values, COUNT, TAIL), 0);
}
