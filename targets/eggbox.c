/* The eggbox (Feroz, Hobson and Bridges 2009): log L = (2 + cos(x/2) cos(y/2))^5, under a uniform
 * prior on [0, 10 pi]^2. Of its 18 peaks, the bounds halve 8 and quarter 2. */
#include "numerics/batch_lanes.h"
#include "numerics/line.h"
#include "numerics/scalar.h"
#include "numerics/vector_series.h"
#include "targets/parts/truth.h"

#define SIDE (10 * M_PI)
#define REACH 0.8 /* from a peak; beyond it lies e^-30 of the mass */

static void log_density(const void *state, const mb_batch *batch) {
    (void)state;
    for (int i = 0; i < batch->count; i += LANES) {
        vec base = 2.0 + v_cos(0.5 * v_load(batch->x + i)) *
                             v_cos(0.5 * v_load(batch->x + batch->stride + i)),
            square = base * base;
        v_store(batch->log_density + i, square * square * base - 2 * log(SIDE));
    }
}

static void log_density_gradient(const void *state, const mb_batch *batch) {
    log_density(state, batch);
    for (int i = 0; i < batch->count; i += LANES) {
        vec halves[] = {0.5 * v_coordinate(batch, i, 0), 0.5 * v_coordinate(batch, i, 1)},
            cosines[] = {v_cos(halves[0]), v_cos(halves[1])}, base = 2.0 + cosines[0] * cosines[1],
            square = base * base;
        for (int j = 0; j < 2; j++)
            v_set_gradient(batch, i, j,
                           2.5 * square * square * v_cos(halves[j] + M_PI_2) * cosines[1 - j]);
    }
}

/* The log likelihood at (u, v) from a peak, less that at the peak. */
static double fall(double u, double v) {
    double base = 2 + cos(u / 2) * cos(v / 2);
    return mb_square(base * base) * base - 243;
}

static double marginal(double u, double unused) {
    (void)unused;
    double sum = 0; /* on so smooth a function, the trapezoid rule is exact to rounding */
    for (int i = 0; i <= 16; i++)
        sum += (i ? 2 : 1) * exp(fall(u, i * REACH / 16)) * REACH / 16;
    return log(sum);
}

/* Rejection from a Gaussian of sd 0.11, which lies above the peak within its reach. */
static void draw(const void *state, mb_rng *rng, double *x) {
    const double *peak = state;
    double u, v;
    do {
        u = 0.11 * mb_normal(rng);
        v = 0.11 * mb_normal(rng);
        int k = 2 * mb_index(rng, 18);
        x[0] = peak[k] + u;
        x[1] = peak[k + 1] + v;
    } while (u * u + v * v > REACH * REACH || mb_min(x[0], x[1]) < 0 || mb_max(x[0], x[1]) > SIDE ||
             !mb_accept(rng, fall(u, v) + (u * u + v * v) / (2 * 0.11 * 0.11)));
}

static void *create(mb_model *model) {
    mb_truth truth = mb_new_truth(model, 2, 18);
    mb_set_cube(model, 0, SIDE, true);
    mb_line_moments half = mb_integrate_line(marginal, 0, 0, REACH / 2, REACH);
    model->log_z = 243 + half.log_mass + log(2 * 12.5) - 2 * log(SIDE);
    truth.means[0] = truth.means[1] = SIDE / 2;
    for (int k = 0; k < 18; k++) {
        int places[] = {k / 3, 2 * (k % 3) + k / 3 % 2};
        double offsets[2], variances[2];
        truth.masses[k] = 1 / 12.5;
        for (int j = 0; j < 2; j++) {
            double inward = (places[j] == 0) - (places[j] == 5);
            truth.modes[2 * k + j] = 2 * M_PI * places[j];
            truth.masses[k] /= 1 + fabs(inward);
            offsets[j] = 2 * M_PI * places[j] + inward * half.mean - SIDE / 2;
            variances[j] = half.second_moment - mb_square(inward * half.mean);
        }
        for (int i = 0; i < 4; i++)
            truth.covariance[i] += truth.masses[k] * (offsets[i / 2] * offsets[i % 2] +
                                                      (i / 2 == i % 2) * variances[i / 2]);
    }
    mb_finish_truth(model);
    return truth.modes;
}

MB_TARGET(eggbox) = {
    .unit = MB_UNIT(mb_target, "eggbox", "18 sharp peaks on a grid, 10 of them against the bounds",
                    NULL),
    .flags = MB_TARGET_VECTORISED,
    .create = create,
    .log_density = log_density,
    .log_density_gradient = log_density_gradient,
    .draw = draw,
};
