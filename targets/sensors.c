/* Example 3 of the RAM paper: locating sensors from noisy distances (Ihler et al. 2005).
 *
 * Two nodes d apart observe their distance with chance exp(-d^2 / 2 range^2), and then with
 * Gaussian noise. So a pair with no observation says something too: it is probably far apart. */
#include "numerics/batch_lanes.h"
#include "targets/sensors/network.h"

/* So many vectors go together, and share the finding of each link and the loads of constants. */
enum { ABREAST = 4 };
#define EACH_VECTOR(v) _Pragma("GCC unroll 4") for (size_t v = 0; (v) < vectors; (v)++)
MB_INLINE void squared_distances(const mb_network *network, const mb_link *link, const double *x,
                                 size_t stride, size_t vectors, vec *squared) {
    const double *first = x + 2 * stride * link->first;
    vec across[ABREAST], along[ABREAST];
    if (link->second < network->sensors) {
        EACH_VECTOR (v) {
            across[v] = v_load(x + 2 * stride * link->second + v * LANES);
            along[v] = v_load(x + 2 * stride * link->second + stride + v * LANES);
        }
    } else {
        const double *anchor =
            network->anchor_places + 2 * (size_t)(link->second - network->sensors);
        EACH_VECTOR (v) {
            across[v] = v_set(anchor[0]);
            along[v] = v_set(anchor[1]);
        }
    }
    EACH_VECTOR (v) {
        across[v] -= v_load(first + v * LANES);
        along[v] -= v_load(first + stride + v * LANES);
        squared[v] = v_fma(across[v], across[v], along[v] * along[v]);
    }
}

MB_INLINE void evaluate(const mb_network *network, const double *x, size_t stride, size_t vectors,
                        double *out) {
    const mb_link *unobserved = network->pairs + network->observed,
                  *end = network->pairs + network->links;
    double fade = -0.5 / (network->range * network->range),
           fit = -0.5 / (network->noise * network->noise),
           prior = -0.5 / (network->prior_sd * network->prior_sd);
    vec lengths[ABREAST], spans[ABREAST], misfits[ABREAST], sums[ABREAST], products[ABREAST];
    EACH_VECTOR (v)
        lengths[v] = spans[v] = misfits[v] = v_set(0);
    for (const double *row = x; row < x + 2 * stride * network->sensors; row += stride)
        EACH_VECTOR (v)
            lengths[v] = v_fma(v_load(row + v * LANES), v_load(row + v * LANES), lengths[v]);
    for (const mb_link *link = network->pairs; link < unobserved; link++) {
        vec squared[ABREAST];
        squared_distances(network, link, x, stride, vectors, squared);
        EACH_VECTOR (v) {
            vec error = v_sqrt(squared[v]) - link->distance;
            spans[v] += squared[v];
            misfits[v] = v_fma(error, error, misfits[v]);
        }
    }
    EACH_VECTOR (v)
        sums[v] = prior * lengths[v] + fade * spans[v] + fit * misfits[v];
    for (const mb_link *link = unobserved; link < end;) {
        vec squared[8][ABREAST]; /* one log serves eight chances */
        int count = 0;
        for (; count < 8 && link < end; count++, link++)
            squared_distances(network, link, x, stride, vectors, squared[count]);
        EACH_VECTOR (v)
            products[v] = v_set(1);
        for (int n = 0; n < count; n++)
            EACH_VECTOR (v)
                products[v] *= v_decay(fade * squared[n][v]);
        EACH_VECTOR (v)
            sums[v] += v_select(v_at_most(v_set(DBL_MIN), products[v]), v_log_ordinary(products[v]),
                                v_set(-INFINITY));
    }
    EACH_VECTOR (v)
        v_store(out + v * LANES, sums[v]);
}

static void log_density(const void *state, const mb_batch *batch) {
    int i = 0;
    for (; i + (ABREAST - 1) * LANES < batch->count; i += ABREAST * LANES)
        evaluate(state, batch->x + i, batch->stride, ABREAST, batch->log_density + i);
    if (i + LANES < batch->count) {
        evaluate(state, batch->x + i, batch->stride, 2, batch->log_density + i);
        i += 2 * LANES;
    }
    if (i < batch->count)
        evaluate(state, batch->x + i, batch->stride, 1, batch->log_density + i);
}

/* The slope of a pair's term, against its squared distance. */
MB_INLINE vec slope_of_link(const mb_network *network, const mb_link *link, vec squared) {
    double fade = -0.5 / (network->range * network->range);
    if (link < network->pairs + network->observed)
        return fade -
               0.5 / (network->noise * network->noise) * (1.0 - link->distance / v_sqrt(squared));
    return fade - fade / v_decay(fade * squared);
}

static void log_density_gradient(const void *state, const mb_batch *batch) {
    const mb_network *network = state;
    log_density(state, batch);
    for (int i = 0; i < batch->count; i += LANES) {
        for (int j = 0; j < 2 * network->sensors; j++)
            v_set_gradient(batch, i, j,
                           v_coordinate(batch, i, j) / -(network->prior_sd * network->prior_sd));
        for (const mb_link *link = network->pairs; link < network->pairs + network->links; link++) {
            int anchor = link->second - network->sensors;
            vec gaps[2];
            for (int axis = 0; axis < 2; axis++)
                gaps[axis] = v_coordinate(batch, i, 2 * link->first + axis) -
                             (anchor < 0 ? v_coordinate(batch, i, 2 * link->second + axis)
                                         : v_set(network->anchor_places[2 * anchor + axis]));
            vec pull =
                2.0 * slope_of_link(network, link, v_fma(gaps[0], gaps[0], gaps[1] * gaps[1]));
            for (int axis = 0; axis < 2; axis++) {
                v_add_gradient(batch, i, 2 * link->first + axis, pull * gaps[axis]);
                if (anchor < 0)
                    v_add_gradient(batch, i, 2 * link->second + axis, -pull * gaps[axis]);
            }
        }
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
    .log_density_gradient = log_density_gradient,
    .region = region,
};
