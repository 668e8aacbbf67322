/* The Kalman filter and the Gibbs sampler of `lens`, in plain C. */
#include "bench/speed/plain.h"
#include "targets/lens/model.h"

enum { MOST_STEPS = 2048 };

typedef struct step {
    double time, magnitude, noise, kept, mean, variance;
    bool is_b;
} step;

static int count_of(const mb_lens *lens) {
    return lens->curves.counts[0] + lens->curves.counts[1];
}

/* Keeps what drawing the curve needs in `steps`, unless that is NULL. */
static inline double filter(const mb_lens *lens, const double *x, step *steps) {
    for (int j = 0; j < MB_LENS_DIM; j++)
        if (x[j] < lens->lower[j] || x[j] > lens->upper[j])
            return -INFINITY;
    double phi2 = exp(x[MB_LOG_PHI2]), tau = exp(x[MB_LOG_TAU]), stationary = tau * phi2 / 2;
    double mean = 0, variance = stationary, previous = -INFINITY, sum = 0;
    const mb_observation *a = lens->curves.observations[0], *a_end = a + lens->curves.counts[0],
                         *b = lens->curves.observations[1], *b_end = b + lens->curves.counts[1];
    for (int k = 0; k < count_of(lens); k++) {
        step s;
        if (a == a_end || (b < b_end && b->time - x[MB_DELAY] < a->time)) {
            s = (step){b->time - x[MB_DELAY], b->magnitude - x[MB_OFFSET], b->sd * b->sd,
                       .is_b = true};
            b++;
        } else {
            s = (step){a->time, a->magnitude, a->sd * a->sd};
            a++;
        }
        s.kept = exp((previous - s.time) / tau);
        mean *= s.kept;
        variance = s.kept * s.kept * variance + stationary * (1 - s.kept * s.kept);
        double total = variance + s.noise, surprise = s.magnitude - x[MB_MEAN] - mean,
               gain = variance / total;
        sum += log(total) + surprise * surprise / total;
        s.mean = mean += gain * surprise;
        s.variance = variance *= 1 - gain;
        previous = s.time;
        if (steps)
            steps[k] = s;
    }
    return lens->log_constant - sum / 2 - x[MB_LOG_PHI2] - MB_PHI2_SCALE / phi2 - x[MB_LOG_TAU] -
           MB_TAU_SCALE / tau;
}

double plain_lens_density(const void *data, const double *x) {
    return filter(data, x, NULL);
}

static double gamma_draw(plain_rng *rng, double shape) {
    for (double d = shape - 1.0 / 3;;) {
        double z = plain_normal(rng), root = 1 + z / sqrt(9 * d), v = root * root * root;
        if (root > 0 && plain_accept(rng, z * z / 2 + d * (1 - v + log(v))))
            return d * v;
    }
}

/* Leaves the curve, less its mean, in each step's `mean`; then draws the offset and the mean. */
static void draw_curve(const mb_lens *lens, step *steps, double *x, plain_rng *rng) {
    double stationary = exp(x[MB_LOG_TAU] + x[MB_LOG_PHI2]) / 2, kept = 0, after = 0, residuals = 0,
           cross = 0, decays = 0;
    for (step *s = steps + count_of(lens) - 1; s >= steps; s--) {
        double fresh = stationary * (1 - kept * kept),
               share = s->variance / (kept * kept * s->variance + fresh);
        after = s->mean +=
            share * kept * (after - kept * s->mean) + sqrt(share * fresh) * plain_normal(rng);
        kept = s->kept;
        if (s->is_b)
            residuals += (s->magnitude - x[MB_MEAN] - s->mean) / s->noise;
    }
    x[MB_OFFSET] += (residuals + sqrt(lens->weight_b) * plain_normal(rng)) / lens->weight_b;
    for (int k = 0; k < count_of(lens); k++) {
        if (steps[k].kept == 1)
            continue;
        cross +=
            (steps[k].mean - (k ? steps[k].kept * steps[k - 1].mean : 0)) / (1 + steps[k].kept);
        decays += (1 - steps[k].kept) / (1 + steps[k].kept);
    }
    double shift = (cross + sqrt(stationary * decays) * plain_normal(rng)) / decays;
    x[MB_MEAN] += shift;
    for (int k = 0; k < count_of(lens); k++)
        steps[k].mean -= shift;
}

typedef struct innovations {
    double count, squares, logs;
} innovations;

/* Under the steps' own tau if `tau` is 0. */
static innovations innovations_of(const mb_lens *lens, const step *steps, double tau) {
    innovations sums = {0};
    for (int k = 0; k < count_of(lens); k++) {
        double kept = tau > 0 && k ? exp((steps[k - 1].time - steps[k].time) / tau) : steps[k].kept,
               innovation = steps[k].mean - (k ? kept * steps[k - 1].mean : 0);
        if (kept < 1)
            sums = (innovations){sums.count + 1,
                                 sums.squares + innovation * innovation / (1 - kept * kept),
                                 sums.logs + log(1 - kept * kept)};
    }
    return sums;
}

static double log_tau_density(innovations sums, double log_tau, double log_phi2) {
    return -(sums.count * log_tau + sums.logs) / 2 - sums.squares * exp(-log_tau - log_phi2) -
           log_tau - MB_TAU_SCALE * exp(-log_tau);
}

double plain_lens_gibbs(const plain_problem *problem, double budget, double *mean) {
    static step filtered[2][MOST_STEPS];
    const mb_lens *lens = problem->data;
    plain_rng rng = {1};
    double x[MB_LENS_DIM], sum = 0;
    memcpy(x, problem->start, sizeof x);
    for (int i = 0; i < budget; i++) {
        double current = filter(lens, x, filtered[0]), delay = x[MB_DELAY];
        x[MB_DELAY] += problem->scale * plain_normal(&rng);
        bool moved = plain_accept(&rng, filter(lens, x, filtered[1]) - current);
        if (!moved)
            x[MB_DELAY] = delay;
        draw_curve(lens, filtered[moved], x, &rng);
        innovations sums = innovations_of(lens, filtered[moved], 0);
        x[MB_LOG_PHI2] = log((MB_PHI2_SCALE + sums.squares * exp(-x[MB_LOG_TAU])) /
                             gamma_draw(&rng, 1 + sums.count / 2));
        double log_tau = x[MB_LOG_TAU] + 1.75 * plain_normal(&rng);
        if (log_tau < lens->upper[MB_LOG_TAU] &&
            plain_accept(&rng, log_tau_density(innovations_of(lens, filtered[moved], exp(log_tau)),
                                               log_tau, x[MB_LOG_PHI2]) -
                                   log_tau_density(sums, x[MB_LOG_TAU], x[MB_LOG_PHI2])))
            x[MB_LOG_TAU] = log_tau;
        sum += x[MB_DELAY];
    }
    *mean = sum / budget;
    return budget;
}
