#include "targets/rv/model.h"

#include <stdio.h>

#include "numerics/generator.h"
#include "numerics/linear.h"
#include "numerics/orthogonal.h"
#include "numerics/scalar.h"
#include "targets/parts/truth.h"
#include "targets/rv/velocities.h"

enum { MOST_CORRELATED = 1000 }; /* the decomposition takes count^3 */

/* `activity` is its variance, rotation period, smoothness within a rotation, and time of decay. */
static double activity_covariance(const double activity[4], double lag) {
    return activity[0] * exp(-(mb_square(sin(M_PI * lag / activity[1]) / activity[2]) +
                               mb_square(lag / activity[3])) /
                             2);
}

static void decompose(mb_rv *rv, const mb_velocities *v, const double *activity, mb_host *host) {
    size_t count = (size_t)v->count;
    double *covariance = MB_NEW(host, double, count *count),
           *vectors = MB_NEW(host, double, count *count);
    rv->axes = MB_NEW(host, double, rv->padded *count);
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < count; k++)
            covariance[i * count + k] = activity_covariance(activity, v->times[i] - v->times[k]) +
                                        (i == k ? mb_square(v->sds[i]) : 0);
    mb_diagonalise(covariance, count, rv->variances, vectors, MB_NEW(host, double, 3 * count));
    for (size_t row = 0; row < count; row++) {
        rv->variances[row] = fmax(rv->variances[row], 1e-12); /* against rounding */
        for (size_t k = 0; k < count; k++)
            rv->axes[(row - row % MB_RV_BLOCK) * count + k * MB_RV_BLOCK + row % MB_RV_BLOCK] =
                vectors[k * count + row];
    }
}

/* To simulated velocities. */
static void add_activity(const mb_velocities *v, const double *activity, mb_host *host) {
    size_t count = (size_t)v->count;
    double *factor = MB_NEW(host, double, count *count);
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k <= i; k++)
            factor[i * count + k] = activity_covariance(activity, v->times[i] - v->times[k]) +
                                    (i == k ? 1e-6 * activity[0] : 0);
    mb_rng *rng = mb_generator_seed(MB_NEW(host, mb_generator, 1), 1);
    for (size_t k = mb_cholesky(factor, v->count) ? 0 : count; k < count; k++) {
        double draw = mb_normal(rng);
        for (size_t i = k; i < count; i++)
            v->values[i] += factor[i * count + k] * draw;
    }
}

/* Leaves *activity NULL if there is none. */
static bool read_activity(mb_host *host, const double **activity) {
    const mb_value *list = mb_option_value(host, "activity");
    *activity = list->numbers[0] > 0 ? list->numbers : NULL;
    if (!*activity || (list->count == 4 &&
                       fmin(list->numbers[1], fmin(list->numbers[2], list->numbers[3])) >= 1e-3))
        return true;
    return host->fail(host, "activity: expected 0, or [variance,rotation,smoothness,decay], with "
                            "the last three at least 0.001");
}

/* Far from the epoch, the slightest change of period turns the anomaly right round. */
static double epoch_of(const mb_velocities *v, mb_host *host) {
    const mb_value *given = mb_option_value(host, "epoch");
    double first = INFINITY, last = -INFINITY;
    for (int i = 0; i < v->count; i++) {
        first = fmin(first, v->times[i]);
        last = fmax(last, v->times[i]);
    }
    if (given->present || fabs(first) <= last - first)
        return given->number;
    host->warn(host, "anomalies are given at the time %.0f; the option epoch sets another",
               round((first + last) / 2));
    return round((first + last) / 2);
}

/* The offset's prior goes with a star that moves as a whole. */
static const char *priors_for(const mb_velocities *v, int planets, mb_host *host) {
    enum { ROOM = 256 * (MB_MOST_PLANETS + 1) };
    double mean = 0, reach = 0;
    for (int i = 0; i < v->count; i++)
        mean += v->values[i] / v->count;
    for (int i = 0; i < v->count; i++)
        reach = fmax(reach, fabs(v->values[i] - mean));
    double centre = fabs(mean) > 500 ? round(mean) : 0;
    if (centre != 0)
        host->warn(host, "the offset's prior was centred on the mean velocity, %.0f m/s", centre);
    if (reach > 999)
        host->warn(host, "the velocities vary by %.0f m/s, but a planet's amplitude is at most 999",
                   reach);
    char *text = MB_NEW(host, char, ROOM);
    int used = snprintf(text, ROOM,
                        "offset ~ uniform(%.0f, %.0f)\njitter ~ shifted_loguniform(0, 99, 1)\n",
                        centre - 1000, centre + 1000);
    for (int p = 1; p <= planets; p++)
        used += snprintf(
            text + used, ROOM - (size_t)used,
            "period%d ~ loguniform(1.25, 1e4)\namplitude%d ~ shifted_loguniform(0, 999, 1)\n"
            "eccentricity%d ~ rayleigh(0.2) T[0, 1]\nomega%d ~ angle\nanomaly%d ~ angle\n",
            p, p, p, p, p);
    return text;
}

void *mb_rv_create(mb_model *model) {
    mb_host *host = model->host;
    const mb_value *file = mb_option_value(host, "data");
    const double *activity;
    mb_velocities v = mb_simulate_velocities(host);
    mb_error error;
    if (!read_activity(host, &activity))
        return NULL;
    if (file->present && !mb_read_velocities(file->text, host, &v, &error))
        return host->fail(host, "%s", error.message);
    if (activity && v.count > MOST_CORRELATED)
        return host->fail(
            host,
            "%s: with activity, the limit is %d velocities: bin them by night, or give activity=0",
            file->text, MOST_CORRELATED);
    if (activity && !file->present)
        add_activity(&v, activity, host);

    int padded = mb_round_up(v.count, MB_RV_BLOCK);
    mb_rv *rv = MB_NEW(host, mb_rv, 1);
    *rv = (mb_rv){(int)mb_option_value(host, "planets")->number,
                  v.count,
                  padded,
                  MB_NEW(host, double, padded),
                  MB_NEW(host, double, padded),
                  MB_NEW(host, double, padded)};
    double epoch = epoch_of(&v, host);
    for (int i = 0; i < v.count; i++) {
        rv->times[i] = v.times[i] - epoch;
        rv->velocities[i] = v.values[i];
        rv->variances[i] = mb_square(v.sds[i]);
    }
    model->priors = priors_for(&v, rv->planets, host);
    model->scratch = 2 * (size_t)padded * MB_BATCH_LANES;
    if (rv->planets > 1)
        mb_set_equal_orders(model, rv->planets);
    if (activity)
        decompose(rv, &v, activity, host);
    return rv;
}

int mb_rv_region(const void *state, const double *x) {
    return mb_order_of(x + MB_RV_PLANETS + MB_RV_PERIOD, ((const mb_rv *)state)->planets,
                       MB_RV_ELEMENTS);
}
