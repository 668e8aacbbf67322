/* Example 3 of the RAM paper: locating sensors from noisy distances (Ihler et al. 2005).
 *
 * Two nodes d apart observe their distance with chance exp(-d^2 / 2 range^2), and then with
 * Gaussian noise. So a pair with no observation says something too: it is probably far apart. */
#include "numerics/vector_series.h"
#include "targets/network.h"

MB_INLINE vec squared_distance(const mb_network *network, const mb_link *link, const double *x,
                               size_t stride) {
    const double *first = x + 2 * stride * link->first;
    vec across = v_load(first), along = v_load(first + stride);
    if (link->second < network->sensors) {
        across -= v_load(x + 2 * stride * link->second);
        along -= v_load(x + 2 * stride * link->second + stride);
    } else {
        const double *anchor =
            network->anchor_places + 2 * (size_t)(link->second - network->sensors);
        across -= anchor[0];
        along -= anchor[1];
    }
    return v_fma(across, across, along * along);
}

static void log_density(const void *state, const mb_batch *batch) {
    const mb_network *network = state;
    const mb_link *unobserved = network->pairs + network->observed,
                  *end = network->pairs + network->links;
    double fade = -0.5 / (network->range * network->range),
           fit = -0.5 / (network->noise * network->noise),
           prior = -0.5 / (network->prior_sd * network->prior_sd);
    for (int i = 0; i < batch->count; i += LANES) {
        const double *x = batch->x + i;
        vec lengths = v_set(0), spans = v_set(0), misfits = v_set(0);
        for (size_t j = 0; j < 2 * (size_t)network->sensors; j++)
            lengths = v_fma(v_load(x + j * batch->stride), v_load(x + j * batch->stride), lengths);
        for (const mb_link *link = network->pairs; link < unobserved; link++) {
            vec squared = squared_distance(network, link, x, batch->stride),
                error = v_sqrt(squared) - link->distance;
            spans += squared;
            misfits = v_fma(error, error, misfits);
        }
        vec sum = prior * lengths + fade * spans + fit * misfits;
        for (const mb_link *link = unobserved; link < end;) {
            vec product = v_set(1); /* one log serves eight chances */
            for (int n = 0; n < 8 && link < end; n++, link++)
                product *= v_decay(fade * squared_distance(network, link, x, batch->stride));
            sum += v_select(v_at_most(v_set(DBL_MIN), product), v_log_ordinary(product),
                            v_set(-INFINITY));
        }
        v_store(batch->log_density + i, sum);
    }
}

/* In the paper's network, sensors 1 and 3 may each lie on either side of the line through the
 * anchors. */
static int region(const void *state, const double *x) {
    (void)state;
    return 2 * (2 * (x[0] - 0.5) + (x[1] - 0.3) > 0) + (2 * (x[4] - 0.5) + (x[5] - 0.3) > 0);
}

/* From importance sampling with an effective size of 1.5 million: good to about 0.0006. */
static void state_truth(mb_model *model) {
    static const double masses[] = {0.2370, 0.2644, 0.2655, 0.2331};
    static const double means[] = {0.2790, 0.7396, 0.5348, 0.2248, 0.5138, 0.2692, 0.4076, 0.4726};
    static const double sds[] = {0.320, 0.162, 0.412, 0.276, 0.265, 0.135, 0.722, 0.558};
    double *second_moments = MB_NEW(model->host, double, 8);
    for (int j = 0; j < 8; j++)
        second_moments[j] = means[j] * means[j] + sds[j] * sds[j];
    model->mode_count = 4;
    model->mode_masses = masses;
    model->means = means;
    model->second_moments = second_moments;
    model->log_z = -33.106;
}

static void *create(mb_model *model) {
    const char *path = mb_option_value(model->host, "file")->text;
    if (!path)
        state_truth(model);
    return mb_network_read(model, path);
}

static const mb_option options[] = {
    {"file", MB_FILE, NULL, 0, 0,
     "JSON with sensors, anchors and distances; default the paper's network"},
    {0},
};

MB_TARGET(sensors) = {
    .unit = MB_UNIT(mb_target, "sensors", "the places of sensors, from some noisy distances",
                    options),
    .flags = MB_TARGET_VECTORISED,
    .create = create,
    .log_density = log_density,
    .region = region,
};
