/* The rest of the RAM paper's Table 5, after the delay has moved: draw the latent curve, then the
 * offset, the mean and phi^2 given it, and move tau by Metropolis. The curve is then forgotten.
 *
 * The curve is drawn from the middle outward. With c the curve less its mean, a = exp(-gap / tau)
 * and v = tau phi^2 / 2, each innovation c_outer - a c_inner is N(0, v (1 - a^2)); the middle's has
 * a = 0. Tied times have none. */
#include "numerics/generator.h"
#include "targets/lens/filter.h"

#define LOG_TAU_JUMP 1.75

/* Times count as tied if no further apart than this. Others have 1 - a^2 above LEAST_FRESH. */
#define TIED 1e-80
#define LEAST_FRESH 1e-100

/* The steps by which one stage of a loop runs ahead of the next, as in filter.h. */
enum { LEAD = 4 };

/* The work on one vector of points. */
typedef struct stepping {
    const mb_lens *lens;
    mb_rng *const *rngs;
    lens_points p;
    lens_series *series[2];
    double *noise; /* a row for each point */
    vec middle;    /* of the curve */
} stepping;

/* Moving the mean by d takes d (1 - a) from an innovation. So the sum of their squares, each over
 * 1 - a^2, is squares - 2 d cross + d^2 decays. */
typedef struct innovations {
    lens_halves squares, cross, decays, count;
    lens_halves curve_b; /* the curve at image B, times its weights */
} innovations;

MB_INLINE mask equal(vec a, vec b) {
    return v_both(v_at_most(a, b), v_at_most(b, a));
}

MB_INLINE bool same(const double a[LANES], const double b[LANES]) {
    return v_all(equal(v_load(a), v_load(b)));
}

/* Padding follows the first point in everything, so that it too finds its filter remembered. */
MB_INLINE vec padded(const stepping *s, const double values[LANES]) {
    const double *own[LANES];
    EACH_LANE (lane)
        own[lane] = values + ((int)lane < s->p.count ? lane : 0);
    return v_column(own, 0);
}

static void count_innovations(const mb_lens *lens, lens_series *series) {
    vec count = v_set(0);
    for (int k = 1; k < lens->order.steps; k++)
        count += v_keep(v_less(v_set(TIED), v_load(series->steps[k].gap)), v_set(1));
    v_store(series->innovations, count);
}

/* Filters, unless the last step has left that done. Returns the law of the curve's middle. */
static lens_middle filter_or_recall(stepping *s) {
    lens_ends ends;
    for (int vector = 0; lens_reach(s->p.count, vector); vector++) {
        lens_series *series = s->series[vector];
        lens_inputs wanted, *had = &series->inputs;
        lens_set_inputs(&s->p, vector, &wanted);
        if (!(same(wanted.delay, had->delay) && same(wanted.rate, had->rate) &&
              same(wanted.offset, had->offset) && same(wanted.mean, had->mean) &&
              same(wanted.variance, had->variance))) {
            lens_look_up(&s->lens->order, &s->p);
            lens_run(s->lens, &s->p, vector, series, true, &ends);
            count_innovations(s->lens, series);
        }
        const lens_step *last = &series->steps[s->lens->order.steps - 1];
        lens_put(&ends.means, vector, v_load(last->mean) / v_load(last->scale));
        lens_put(&ends.spreads, vector, v_load(last->spread) / v_load(last->scale));
    }
    return lens_join(&ends);
}

/* A normal for each step but the middle, of the two halves in turn. */
MB_INLINE size_t noise_length(const mb_lens *lens) {
    return MB_HALVES * ((size_t)lens->order.steps - 1);
}

static void draw_noise(stepping *s) {
    size_t length = noise_length(s->lens), bulk = length - length % (2 * (size_t)MB_STREAMS);
    for (int i = 0; i < s->p.count; i++) {
        double *row = s->noise + i * length;
        mb_fill_normals(s->rngs[i], row, (int)bulk);
        for (size_t k = bulk; k < length; k++)
            row[k] = mb_normal(s->rngs[i]);
    }
}

static void draw_middle(stepping *s, lens_middle law) {
    double normals[LANES] = {0};
    for (int i = 0; i < s->p.count; i++)
        normals[i] = mb_normal(s->rngs[i]);
    s->middle =
        (law.means[0] * law.spreads[1] + law.means[1] * law.spreads[0]) / law.joint +
        v_sqrt(s->p.variance * law.spreads[0] * law.spreads[1] / law.joint) * padded(s, normals);
}

/* Turns a step's filtered law into its innovation, as a function of the curve at the next step
 * inward. Taken as a difference of the curve, that would be lost where times are close. */
MB_INLINE void plan_innovation(lens_step *step, vec variance) {
    vec decay = v_load(step[1].decay), kept = 1.0 - decay, fresh = lens_fresh(decay),
        mean = v_load(step->mean), spread = v_load(step->spread), scale = v_load(step->scale),
        predicted = v_fma(kept * kept, spread, fresh * scale),
        untied = v_max(fresh, v_set(LEAST_FRESH)), inverse = 1.0 / (predicted * untied),
        share = fresh * (untied * inverse);
    v_store(step->base, share * mean);
    v_store(step->scatter, variance * spread * share);
    v_store(step->slope, share * (kept * (spread - scale)));
    v_store(step->precision, predicted * inverse);
}

MB_INLINE vec noise_at(const lens_step *steps, const double *const normals[LANES], size_t k) {
    return v_sqrt(v_load(steps[k].scatter)) * v_column(normals, MB_HALVES * k);
}

MB_INLINE vec weight_b(const lens_step *step) {
    return v_load(step->weight) * v_load(step->is_b);
}

static void draw_halves(const stepping *s, int vector, innovations *sums) {
    const double *normals[LANES];
    EACH_LANE (lane) {
        int point = lens_point_of(vector, lane);
        normals[lane] = s->noise + noise_length(s->lens) * (point < s->p.count ? point : 0) +
                        lens_half_of(vector, lane);
    }
    lens_series *series = s->series[vector];
    lens_step *steps = series->steps;
    size_t k = (size_t)s->lens->order.steps - 1;
    vec variance = v_load(series->inputs.variance), curve = lens_share(s->middle, vector),
        squares = v_set(0), cross = v_set(0), decays = v_set(0),
        curve_b = weight_b(&steps[k]) * curve;
    for (size_t ahead = 1; ahead <= LEAD && ahead <= k; ahead++)
        plan_innovation(&steps[k - ahead], variance);
    vec next_noise = noise_at(steps, normals, k - 1);
    while (k--) {
        if (k >= LEAD)
            plan_innovation(&steps[k - LEAD], variance);
        vec noise = next_noise;
        if (k > 0)
            next_noise = noise_at(steps, normals, k - 1);
        lens_step *step = &steps[k];
        vec decay = v_load(step[1].decay), precision = v_load(step->precision),
            innovation = v_fma(v_load(step->slope), curve, v_load(step->base) + noise),
            rise = v_fma(-decay, curve, innovation);
        v_store(step->inner, curve);
        v_store(step->rise, rise);
        curve += rise;
        squares = v_fma(innovation * precision, innovation, squares);
        cross = v_fma(decay * precision, innovation, cross);
        decays = v_fma(decay * precision, decay, decays);
        curve_b = v_fma(weight_b(step), curve, curve_b);
    }
    lens_put(&sums->squares, vector, squares);
    lens_put(&sums->cross, vector, cross);
    lens_put(&sums->decays, vector, decays);
    lens_put(&sums->count, vector, v_load(series->innovations));
    lens_put(&sums->curve_b, vector, curve_b);
}

/* The innovations under another tau, about a mean that has moved by `shift`. */
typedef struct retimed {
    lens_halves squares;
    lens_products ratios; /* of 1 - a^2, the new over the old */
} retimed;

static void retime_halves(const stepping *s, int vector, vec rate, vec shift, retimed *sums) {
    lens_step *steps = s->series[vector]->steps;
    size_t count = (size_t)s->lens->order.steps;
    lens_memory memory = lens_memory_of(rate);
    for (size_t k = 0; k <= LEAD && k < count; k++)
        v_store(steps[k].other_decay, lens_decay(v_load(steps[k].gap), memory));
    vec squares = v_set(0);
    lens_product ratios = {.value = v_set(1)};
    for (size_t k = 1; k < count; k++) {
        lens_step *step = &steps[k];
        if (k + LEAD < count)
            v_store(step[LEAD].other_decay, lens_decay(v_load(step[LEAD].gap), memory));
        vec decay = v_load(step->other_decay), fresh = v_max(lens_fresh(decay), v_set(LEAST_FRESH)),
            innovation = v_fma(decay, v_load(step[-1].inner) - shift, v_load(step[-1].rise));
        squares += innovation * innovation / fresh;
        ratios.value *= fresh * v_load(step[-1].kept_precision);
        if (k % 8 == 0) /* a ratio is nearer to 1 than that of the bounds of tau, 2^87 */
            lens_rescale(&ratios);
    }
    lens_rescale(&ratios);
    lens_put(&sums->squares, vector, squares);
    lens_put_product(&sums->ratios, vector, ratios);
}

/* Draws coordinate j from its conditional within the bounds: a normal, or for phi^2 an inverse
 * gamma of shape `centre`. Should every try fall outside, staying put is a valid move too. */
MB_INLINE vec draw_coordinate(const stepping *s, int j, vec centre, vec scale) {
    double shapes[LANES], variates[LANES] = {0};
    v_store(shapes, centre);
    vec x = s->p.x[j];
    unsigned outside = (1U << s->p.count) - 1;
    for (int tries = j == MB_LOG_TAU ? 1 : 1000; outside && tries > 0; tries--) {
        for (int i = 0; i < s->p.count; i++)
            if (outside >> i & 1)
                variates[i] =
                    j == MB_LOG_PHI2 ? mb_gamma(s->rngs[i], shapes[i]) : mb_normal(s->rngs[i]);
        vec value = j == MB_LOG_PHI2 ? v_log(scale / padded(s, variates))
                                     : v_fma(scale, padded(s, variates), centre);
        mask inside = v_both(v_at_most(v_set(s->lens->lower[j]), value),
                             v_at_most(value, v_set(s->lens->upper[j])));
        x = v_select(inside, value, x);
        outside &= ~v_flags(inside);
    }
    return x;
}

/* Given the curve and phi^2, from the sum of squares and the count of the innovations. */
static void move_tau(stepping *s, vec shift, vec squares, vec count) {
    lens_points *p = &s->p;
    vec log_tau = p->x[MB_LOG_TAU],
        proposal = draw_coordinate(s, MB_LOG_TAU, log_tau, v_set(LOG_TAU_JUMP)),
        rate = lens_rate(proposal);
    retimed sums;
    for (int vector = 0; lens_reach(p->count, vector); vector++)
        retime_halves(s, vector, lens_share(rate, vector), lens_share(shift, vector), &sums);
    vec other_squares = lens_sum(&sums.squares) + (s->middle - shift) * (s->middle - shift);
    vec log_ratio =
        -0.5 * lens_log_product(&sums.ratios, v_set(1)) -
        (0.5 * count + 1.0) * (proposal - log_tau) +
        (other_squares * rate - squares * p->rate) * v_exp_ordinary(-p->x[MB_LOG_PHI2]) +
        MB_TAU_SCALE * (rate - p->rate);
    double thresholds[LANES] = {0};
    for (int i = 0; i < p->count; i++)
        thresholds[i] = -mb_exponential(s->rngs[i]);
    mask accepted = v_less(padded(s, thresholds), log_ratio);
    p->x[MB_LOG_TAU] = v_select(accepted, proposal, log_tau);
    p->rate = v_select(accepted, rate, p->rate);
}

static void move_points(stepping *s) {
    lens_middle law = filter_or_recall(s);
    draw_noise(s);
    draw_middle(s, law);
    innovations sums;
    for (int vector = 0; lens_reach(s->p.count, vector); vector++)
        draw_halves(s, vector, &sums);

    vec *x = s->p.x, old_mean = x[MB_MEAN], cross = lens_sum(&sums.cross) + s->middle,
        decays = lens_sum(&sums.decays) + 1.0, count = lens_sum(&sums.count) + 1.0;
    x[MB_OFFSET] = draw_coordinate(
        s, MB_OFFSET, s->lens->mean_b - old_mean - lens_sum(&sums.curve_b) / s->lens->weight_b,
        v_set(1 / sqrt(s->lens->weight_b)));
    x[MB_MEAN] =
        draw_coordinate(s, MB_MEAN, old_mean + cross / decays, v_sqrt(s->p.variance / decays));
    vec shift = x[MB_MEAN] - old_mean, squares = lens_sum(&sums.squares) + s->middle * s->middle +
                                                 shift * (shift * decays - 2.0 * cross);
    x[MB_LOG_PHI2] =
        draw_coordinate(s, MB_LOG_PHI2, 1.0 + 0.5 * count, MB_PHI2_SCALE - squares * s->p.rate);
    move_tau(s, shift, squares, count);
    s->p.variance = lens_variance(x);
}

/* The density at the moved points, from the order and the decays that are at hand. */
static vec filter_again(const stepping *s) {
    lens_ends ends;
    for (int vector = 0; lens_reach(s->p.count, vector); vector++) {
        lens_series *series = s->series[vector];
        vec old_rate = v_load(series->inputs.rate);
        lens_set_inputs(&s->p, vector, &series->inputs);
        mask stayed = equal(v_load(series->inputs.rate), old_rate);
        lens_filter filter = lens_start_filter(s->lens, &series->inputs);
        for (lens_step *step = series->steps, *end = step + s->lens->order.steps; step < end;
             step++) {
            v_store(step->decay, v_select(stayed, v_load(step->decay), v_load(step->other_decay)));
            lens_observe(&filter, step, &series->inputs, true);
        }
        lens_end_filter(&filter, vector, &ends);
    }
    return lens_log_density(s->lens, &s->p, &ends);
}

static void record(const mb_batch *batch, int first, const lens_points *p, vec log_density) {
    mb_lens_results *results = (mb_lens_results *)batch->scratch;
    double values[LANES];
    v_store(values, log_density);
    for (int j = MB_OFFSET; j < MB_LENS_DIM; j++)
        v_store(batch->x + j * batch->stride + first, p->x[j]);
    for (int slot = first; slot < first + p->count && slot < MB_LENS_MOST_REMEMBERED; slot++) {
        for (int j = 0; j < MB_LENS_DIM; j++)
            results->points[slot].x[j] = batch->x[j * batch->stride + slot];
        results->points[slot].log_density = values[slot - first];
        results->count = slot + 1;
    }
}

void MB_VECTOR(mb_lens_exact_step)(const void *state, const mb_batch *batch) {
    const mb_lens *lens = state;
    stepping s;
    s.lens = lens;
    s.noise = mb_lens_point_room(&lens->order, batch->scratch, 0);
    for (int first = 0; first < batch->count; first += LANES) {
        int room = MB_BATCH_LANES + first % lens->remembered;
        s.rngs = batch->rngs + first;
        s.series[0] = lens_series_at(lens, batch->scratch, room, 0);
        s.series[1] = lens_series_at(lens, batch->scratch, room, 1);
        lens_load_next(lens, batch, first, &s.p);
        move_points(&s);
        record(batch, first, &s.p, filter_again(&s));
    }
}
