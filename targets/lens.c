/* Example 4 of the RAM paper: the time delay of a lensed quasar, with the latent curve integrated
 * out. The likelihood and the priors are normalised, and the two logs carry their Jacobian. */
#include "numerics/batch_lanes.h"
#include "targets/lens/gradient.h"
#include "targets/lens/light_curves.h"

static void filter_slots(const mb_lens *lens, const mb_batch *batch, const int *slots, int count) {
    lens_points p;
    lens_ends ends;
    lens_load(lens, batch, slots, count, &p);
    lens_look_up(&lens->order, &p);
    for (int vector = 0; lens_reach(count, vector); vector++)
        lens_run(lens, &p, vector, lens_series_at(lens, batch->scratch, 0, 0), false, &ends);
    double values[LANES];
    v_store(values, lens_log_density(lens, &p, &ends));
    for (int i = 0; i < count; i++)
        batch->log_density[slots[i]] = values[i];
}

static bool is_at(const mb_batch *batch, int slot, const double *x) {
    for (int j = 0; j < MB_LENS_DIM; j++)
        if (batch->x[j * batch->stride + slot] != x[j])
            return false;
    return true;
}

/* The results of an exact step come in its order, perhaps among other points. */
static void log_density(const void *state, const mb_batch *batch) {
    mb_lens_results *results = (mb_lens_results *)batch->scratch;
    int known = (int)results->count, found = 0, slots[LANES], waiting = 0;
    results->count = 0;
    for (int slot = 0; slot < batch->count; slot++) {
        if (found < known && is_at(batch, slot, results->points[found].x))
            batch->log_density[slot] = results->points[found++].log_density;
        else
            slots[waiting++] = slot;
        if (waiting == LANES || (waiting && slot == batch->count - 1)) {
            filter_slots(state, batch, slots, waiting);
            waiting = 0;
        }
    }
}

static void log_density_gradient(const void *state, const mb_batch *batch) {
    const mb_lens *lens = state;
    for (int first = 0; first < batch->count; first += LANES) {
        lens_points p;
        lens_ends ends;
        lens_load_next(lens, batch, first, &p);
        lens_look_up(&lens->order, &p);
        for (int vector = 0; lens_reach(p.count, vector); vector++)
            lens_run(lens, &p, vector, lens_series_at(lens, batch->scratch, 0, vector), true,
                     &ends);
        v_store(batch->log_density + first, lens_log_density(lens, &p, &ends));
        vec slopes[MB_LENS_DIM];
        lens_differentiate(lens, &p, &ends, batch->scratch, slopes);
        slopes[MB_LOG_PHI2] += lens_phi2_penalty(&p) - 1.0;
        slopes[MB_LOG_TAU] -= MB_TAU_SCALE * p.rate + 1.0;
        for (int j = 0; j < MB_LENS_DIM; j++)
            v_set_gradient(batch, first, j, slopes[j]);
    }
}

static const mb_option options[] = {
    {"data", MB_FILE, NULL, 0, 0,
     "light curves; default a simulated pair with a delay of 120 days"},
    {"images", MB_TEXTS, NULL, 0, 0,
     "the two images to take from the file; default A and B, or the first two"},
    {"cuts", MB_LIST, NULL, 0, 0, "delays that separate the regions counted as modes"},
    {"observations", MB_INTEGER, NULL, 3, MB_MOST_OBSERVATIONS,
     "of each simulated image; default 60"},
    {0},
};

MB_TARGET(lens) = {
    .unit = MB_UNIT(mb_target, "lens", "the time delay between two light curves of a quasar",
                    options),
    .flags = MB_TARGET_VECTORISED,
    .create = mb_lens_create,
    .log_density = log_density,
    .log_density_gradient = log_density_gradient,
    .region = mb_lens_region,
    .exact_step = MB_VECTOR(mb_lens_exact_step),
};
