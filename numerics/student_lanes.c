#include "numerics/distances.h"
#include "numerics/scalar.h"
#include "numerics/student.h"

static __attribute__((noinline)) void bend_block(const mb_student *mixture, const double *x) {
    for (size_t j = 0; j < (size_t)mixture->dim; j++) {
        double lower = mixture->lower[j], upper = mixture->upper[j];
        if (isinf(lower) && isinf(upper))
            continue;
        double log_width = isinf(upper - lower) ? 0 : log(upper - lower);
        for (size_t at = j * MB_BLOCK; at < (j + 1) * MB_BLOCK; at += LANES) {
            vec below = isinf(lower)
                            ? v_set(0)
                            : v_log_ordinary(v_max(v_load(x + at) - lower, v_set(DBL_MIN))),
                above = isinf(upper)
                            ? v_set(0)
                            : v_log_ordinary(v_max(upper - v_load(x + at), v_set(DBL_MIN)));
            v_store(mixture->bent + at, below - above);
            v_store(mixture->log_slopes + at, log_width - below - above);
        }
    }
}

/* The block in a component's terms: bent, in its order, and with its angles within half a period of
 * the mean. `log_jacobians` gets those of the bends. */
static __attribute__((noinline)) const double *turn_toward(const mb_student *mixture,
                                                           const mb_component *component,
                                                           const double *x, double *log_jacobians) {
    for (size_t lane = 0; lane < MB_BLOCK; lane += LANES)
        v_store(log_jacobians + lane, v_set(0));
    for (int i = 0; i < mixture->dim; i++) {
        size_t j = (size_t)mb_coordinate_at(component, i);
        double period = mixture->periods ? mixture->periods[j] : 0;
        bool bent = component->bent[j];
        for (size_t lane = 0; lane < MB_BLOCK; lane += LANES) {
            vec value = v_load((bent ? mixture->bent : x) + j * MB_BLOCK + lane);
            if (bent)
                v_store(log_jacobians + lane,
                        v_load(log_jacobians + lane) +
                            v_load(mixture->log_slopes + j * MB_BLOCK + lane));
            if (period > 0) {
                vec turns = (value - component->mean[i]) * (1 / period) + 0x1.8p52; /* rounded */
                value -= period * (turns - 0x1.8p52);
            }
            v_store(mixture->turned + (size_t)i * MB_BLOCK + lane, value);
        }
    }
    return mixture->turned;
}

/* As elliptical_distances, for a component that flares. It adds to `log_jacobians`. */
static __attribute__((noinline)) void flared_distances(const mb_student *mixture,
                                                       const mb_component *component,
                                                       const double *x, double *log_jacobians,
                                                       vec distances[TOGETHER]) {
    const size_t vectors = TOGETHER, dim = (size_t)mixture->dim;
    const double *row = component->whitener;
    double *offsets = mixture->offsets;
    vec sums[2][TOGETHER] = {0};
    for (size_t i = 0; i < dim; i++, row += dim) {
        vec white[TOGETHER] = {0};
        EACH_VECTOR (v)
            v_store(offsets + i * WIDTH + v * LANES,
                    v_load(x + i * MB_BLOCK + v * LANES) - component->mean[i]);
        for (size_t j = 0; j <= i; j++)
            EACH_VECTOR (v)
                white[v] = v_fma(v_load(offsets + j * WIDTH + v * LANES), v_set(row[j]), white[v]);
        vec *sum = sums[component->flared[i]];
        EACH_VECTOR (v)
            sum[v] = v_fma(white[v], white[v], sum[v]);
    }
    EACH_VECTOR (v) {
        vec log_width =
            v_min(v_max(component->flare * v_load(offsets + v * LANES), v_set(MB_NARROWEST)),
                  v_set(MB_WIDEST));
        distances[v] = v_fma(sums[1][v], v_exp_ordinary(-2.0 * log_width), sums[0][v]);
        v_store(log_jacobians + v * LANES,
                v_load(log_jacobians + v * LANES) - (double)component->flares * log_width);
    }
}

/* The terms first hold their bases; `least` gets each tail's smallest. */
MB_INLINE void measure(mb_student *mixture, int dim, const double *x, size_t first,
                       vec least[MB_TAILS][TOGETHER]) {
    const size_t vectors = TOGETHER;
    const double inverse_dofs[] = {1 / mixture->dofs[MB_LIGHT], 1 / mixture->dofs[MB_HEAVY]};
    EACH_VECTOR (v)
        least[MB_LIGHT][v] = least[MB_HEAVY][v] = v_set(INFINITY);
    for (int k = 0; k < mixture->count; k++) {
        const mb_component *component = &mixture->components[k];
        vec distances[TOGETHER];
        double log_jacobians[MB_BLOCK];
        bool warped = component->bends || component->flares;
        const double *near = mixture->periods || warped || component->driver
                                 ? turn_toward(mixture, component, x, log_jacobians)
                                 : x;
        if (component->flares)
            flared_distances(mixture, component, near + first, log_jacobians + first, distances);
        else
            elliptical_distances(component->mean, component->whitener, dim, near + first, MB_BLOCK,
                                 mixture->offsets, vectors, distances);
        EACH_VECTOR (v) {
            vec roots[MB_TAILS] = {v_set(1), v_set(1)}; /* of the Jacobian, by each tail's power */
            if (warped) {
                vec log_root =
                    v_load(log_jacobians + first + v * LANES) * (-0.5 / mb_heavy_power(dim));
                roots[MB_LIGHT] = v_exp_ordinary(v_max(v_min(log_root, v_set(200)), v_set(-200)));
                roots[MB_HEAVY] = roots[MB_LIGHT] * roots[MB_LIGHT];
            }
            vec distance = v_min(distances[v], v_set(1e100));
            v_store(mixture->terms[k].distances + first + v * LANES, distance);
#pragma GCC unroll 2
            for (int tail = 0; tail < MB_TAILS; tail++) {
                vec base =
                    component->levers[tail] * v_fma(distance, v_set(inverse_dofs[tail]), v_set(1));
                base *= roots[tail];
                v_store(mixture->terms[k].terms[tail] + first + v * LANES, base);
                least[tail][v] = v_min(base, least[tail][v]);
            }
        }
    }
}

/* Raises one tail's terms to their power, as ratios to the largest, whose log is returned. */
MB_INLINE vec sum_tail(mb_student *mixture, int dim, int tail, size_t lane, vec least, vec *sum) {
    int power = (tail == MB_LIGHT ? 2 : 1) * mb_heavy_power(dim),
        top_bit = 31 - __builtin_clz((unsigned)power);
    vec cutoff =
        v_exp_ordinary(v_set(2 * MB_NEGLIGIBLE / power)); /* keeps clear of slow subnormals */
    *sum = v_set(0);
    for (int k = 0; k < mixture->count; k++) {
        double *term = mixture->terms[k].terms[tail] + lane;
        vec ratio = least / v_load(term), raised = ratio = v_keep(v_less(cutoff, ratio), ratio);

#pragma GCC unroll 4
        for (int bit = top_bit - 1; bit >= 0; bit--)
            raised = power >> bit & 1 ? raised * raised * ratio : raised * raised;
        v_store(term, raised);
        *sum += raised;
    }
    return mixture->tops[tail] - (double)power * v_log_ordinary(least);
}

MB_INLINE void evaluate(mb_student *mixture, int dim, const double *x) {
    for (size_t first = 0; first < MB_BLOCK; first += WIDTH) {
        vec least[MB_TAILS][TOGETHER];
        measure(mixture, dim, x, first, least);
        for (size_t v = 0; v < TOGETHER; v++) {
            size_t lane = first + v * LANES;
            vec light_sum, heavy_sum;
            vec light = sum_tail(mixture, dim, MB_LIGHT, lane, least[MB_LIGHT][v], &light_sum),
                heavy = sum_tail(mixture, dim, MB_HEAVY, lane, least[MB_HEAVY][v], &heavy_sum);
            vec top = v_max(light, heavy);
            light = v_exp_ordinary(v_max(light - top, v_set(-100)));
            heavy = v_exp_ordinary(v_max(heavy - top, v_set(-100)));
            vec total = light * light_sum + heavy * heavy_sum;
            v_store(mixture->log_densities + lane, top + v_log_ordinary(total));
            v_store(mixture->scales[MB_LIGHT] + lane, light / total);
            v_store(mixture->scales[MB_HEAVY] + lane, heavy / total);
        }
    }
}

/* With the dimension a constant, the short loops unroll. */
void MB_VECTOR(mb_student_block)(mb_student *mixture, const double *x) {
    if (mixture->bending)
        bend_block(mixture, x);
    // clang-format off
    switch (LANES > 1 ? mixture->dim : 0) {
    case 1: evaluate(mixture, 1, x); break;
    case 2: evaluate(mixture, 2, x); break;
    case 3: evaluate(mixture, 3, x); break;
    case 4: evaluate(mixture, 4, x); break;
    case 5: evaluate(mixture, 5, x); break;
    case 6: evaluate(mixture, 6, x); break;
    case 7: evaluate(mixture, 7, x); break;
    case 8: evaluate(mixture, 8, x); break;
    case 9: evaluate(mixture, 9, x); break;
    case 10: evaluate(mixture, 10, x); break;
    default: evaluate(mixture, mixture->dim, x);
    }
    // clang-format on
}
