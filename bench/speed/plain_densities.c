#include <math.h>

#include "bench/speed/plain.h"
#include "numerics/mixture.h"
#include "targets/lens_model.h"
#include "targets/network.h"

static double mixture_density(const void *data, const double *x) {
    const mb_mixture *mixture = data;
    double terms[64], top = -INFINITY, sum = 0;
    for (int k = 0; k < mixture->count; k++) {
        double distance = 0;
        for (int j = 0; j < mixture->dim; j++) {
            double offset = x[j] - mixture->means[k * mixture->dim + j];
            distance += offset * offset;
        }
        terms[k] = mixture->log_heights[k] + mixture->curvatures[k] * distance;
        if (terms[k] > top)
            top = terms[k];
    }
    for (int k = 0; k < mixture->count; k++)
        sum += exp(terms[k] - top);
    return top + log(sum);
}

static double sensors_density(const void *data, const double *x) {
    const mb_network *network = data;
    double sum = 0;
    for (int j = 0; j < 2 * network->sensors; j++)
        sum -= x[j] * x[j] / (2 * network->prior_sd * network->prior_sd);
    for (int i = 0; i < network->links; i++) {
        size_t first = (size_t)network->pairs[i].first, second = (size_t)network->pairs[i].second,
               sensors = (size_t)network->sensors;
        const double *a = x + 2 * first, *b = second < sensors
                                                  ? x + 2 * second
                                                  : network->anchor_places + 2 * (second - sensors);
        double squared = (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]),
               log_chance = -squared / (2 * network->range * network->range);
        if (i < network->observed) {
            double error = (sqrt(squared) - network->pairs[i].distance) / network->noise;
            sum += log_chance - error * error / 2;
        } else {
            sum += log(1 - exp(log_chance));
        }
    }
    return sum;
}

static double lens_density(const void *data, const double *x) {
    const mb_lens *lens = data;
    for (int j = 0; j < MB_LENS_DIM; j++)
        if (x[j] < lens->lower[j] || x[j] > lens->upper[j])
            return -INFINITY;
    double phi2 = exp(x[MB_LOG_PHI2]), tau = exp(x[MB_LOG_TAU]), stationary = tau * phi2 / 2;
    double mean = 0, variance = stationary, previous = -INFINITY, sum = 0;
    const double *a = lens->first_a, *b = lens->first_b;
    for (int k = 0; k < lens->count; k++) {
        double time, value, noise;
        if (b[MB_TIME] - x[MB_DELAY] < a[MB_TIME]) {
            time = b[MB_TIME] - x[MB_DELAY];
            value = b[MB_MAGNITUDE] - x[MB_OFFSET];
            noise = -b[MB_VARIANCE];
            b -= MB_LENS_ROW;
        } else {
            time = a[MB_TIME];
            value = a[MB_MAGNITUDE];
            noise = a[MB_VARIANCE];
            a += MB_LENS_ROW;
        }
        double kept = exp((previous - time) / tau);
        mean *= kept;
        variance = kept * kept * variance + stationary * (1 - kept * kept);
        double total = variance + noise, surprise = value - x[MB_MEAN] - mean,
               gain = variance / total;
        sum += log(total) + surprise * surprise / total;
        mean += gain * surprise;
        variance *= 1 - gain;
        previous = time;
    }
    return lens->log_constant - sum / 2 - x[MB_LOG_PHI2] - MB_PHI2_SCALE / phi2 - x[MB_LOG_TAU] -
           MB_TAU_SCALE / tau;
}

plain_problem plain_problem_of(const mb_experiment *experiment, double scale) {
    const char *name = experiment->target->unit.name;
    return (plain_problem){experiment->model.dim,
                           strcmp(name, "lens") == 0      ? lens_density
                           : strcmp(name, "sensors") == 0 ? sensors_density
                                                          : mixture_density,
                           experiment->state, experiment->model.start_high, scale};
}
