/* The log density of a mixture, a point in each lane. */
#include "numerics/distances.h"
#include "numerics/log_sum.h"
#include "numerics/mixture.h"

/* Components whose distances are summed side by side, so that no sum waits for its last step. */
enum { ABREAST = 4 };
#define EACH_COMPONENT(c) _Pragma("GCC unroll 4") for (size_t c = 0; (c) < components; (c)++)

MB_INLINE void spherical_distances(const double *means, size_t dim, const double *x, size_t stride,
                                   size_t components, size_t vectors, vec distances[][TOGETHER]) {
    EACH_COMPONENT (c)
        EACH_VECTOR (v) {
            vec offset = v_load(x + v * LANES) - means[c * dim];
            distances[c][v] = offset * offset;
        }
    for (size_t j = 1; j < dim; j++) {
        EACH_COMPONENT (c)
            EACH_VECTOR (v) {
                vec offset = v_load(x + j * stride + v * LANES) - means[c * dim + j];
                distances[c][v] = v_fma(offset, offset, distances[c][v]);
            }
    }
}

MB_INLINE void add_terms(const mb_mixture *mixture, size_t first, size_t components, size_t vectors,
                         vec distances[][TOGETHER], double *restrict terms, mb_podium *podiums) {
    EACH_COMPONENT (c)
        EACH_VECTOR (v) {
            size_t k = first + c;
            vec term = v_fma(distances[c][v], v_set(mixture->curvatures[k]),
                             v_set(mixture->log_heights[k]));
            v_store(terms + k * WIDTH + v * LANES, term);
            mb_podium_add(&podiums[v], term);
        }
}

MB_INLINE void measure(const mb_mixture *restrict mixture, size_t dim, bool spherical,
                       const double *restrict x, size_t stride, double *restrict terms,
                       size_t vectors, mb_partial_sum *restrict sums) {
    size_t count = (size_t)mixture->count, k = 0;
    mb_podium podiums[TOGETHER];
    vec distances[ABREAST][TOGETHER];
    EACH_VECTOR (v)
        podiums[v] = mb_podium_empty();
    for (; spherical && dim != 2 && k + ABREAST <= count; k += ABREAST) {
        spherical_distances(mixture->means + k * dim, dim, x, stride, ABREAST, vectors, distances);
        add_terms(mixture, k, ABREAST, vectors, distances, terms, podiums);
    }
    for (; k < count; k++) {
        if (spherical)
            spherical_distances(mixture->means + k * dim, dim, x, stride, 1, vectors, distances);
        else
            elliptical_distances(mixture->means + k * dim, mixture->whiteners + k * dim * dim,
                                 (int)dim, x, stride, terms + count * WIDTH, vectors, *distances);
        add_terms(mixture, k, 1, vectors, distances, terms, podiums);
    }
    EACH_VECTOR (v)
        sums[v] = mb_start_log_sum(&podiums[v], terms + v * LANES, WIDTH, (int)count);
}

/* The batch is taken this many vectors at a time. Each stage of the work is a long chain of steps,
 * so it is done for all of them in a row, and the processor overlaps the chains. */
enum { MOST = 8 };

MB_INLINE void measure_all(const mb_mixture *mixture, size_t dim, bool spherical,
                           const mb_batch *batch, const double *x, size_t vectors,
                           mb_partial_sum *sums) {
    size_t v = 0;
    for (; v + TOGETHER <= vectors; v += TOGETHER)
        measure(mixture, dim, spherical, x + v * LANES, batch->stride, batch->scratch, TOGETHER,
                sums + v);
    if (TOGETHER > 1 && v < vectors)
        measure(mixture, dim, spherical, x + v * LANES, batch->stride, batch->scratch, 1, sums + v);
}

static __attribute__((noinline)) void measure_each(const mb_mixture *mixture, const mb_batch *batch,
                                                   const double *x, size_t vectors,
                                                   mb_partial_sum *sums) {
    if (!mixture->sds)
        measure_all(mixture, (size_t)mixture->dim, false, batch, x, vectors, sums);
    else if (mixture->dim == 2) /* the points then stay in registers */
        measure_all(mixture, 2, true, batch, x, vectors, sums);
    else
        measure_all(mixture, (size_t)mixture->dim, true, batch, x, vectors, sums);
}

/* Finds each point's list. A coordinate is rounded down by rounding half less to nearest. */
MB_INLINE void find_cells(const mb_mixture_grid *grid, const double *x, size_t stride,
                          uint32_t *lists) {
    vec places[2];
    for (size_t j = 0; j < 2; j++) {
        vec place = v_fma(v_load(x + j * stride) - grid->low[j], v_set(grid->cells_per_unit[j]),
                          v_set(-0.5));
        places[j] = v_min(v_max(place, v_set(0)), v_set(grid->side - 1)) + 0x1.8p52;
    }
    uint64_t numbers[LANES];
    bits whole = v_to_bits(v_fma(places[0] - 0x1.8p52, v_set(grid->side), places[1]));
    memcpy(numbers, &whole, sizeof numbers);
    EACH_LANE (lane)
        lists[lane] = grid->cells[(uint32_t)numbers[lane]];
}

/* The terms of one point, or of two if a vector has room for both. Here the lanes are components,
 * which saves gathering those. */
enum { POINTS = LANES > MB_GRID_CHOICES ? 2 : 1 };

MB_INLINE void measure_points(const mb_shortlist *lists, const uint32_t *places, const double *x,
                              size_t stride, double *terms) {
    const mb_shortlist *one = lists + places[0], *other = lists + places[POINTS - 1];
#pragma GCC unroll 4
    for (size_t c = 0; c < MB_GRID_CHOICES; c += LANES) {
#define FIELD(name) v_load_fours(one->name + c, other->name + c)
        vec across = v_set_fours(x[0], x[POINTS - 1]) - FIELD(means[0]),
            along = v_set_fours(x[stride], x[stride + POINTS - 1]) - FIELD(means[1]);
        v_store(terms + c,
                v_fma(v_fma(along, along, across * across), FIELD(curvatures), FIELD(log_heights)));
#undef FIELD
    }
}

MB_INLINE mb_partial_sum sum_rows(double (*by_point)[MB_GRID_CHOICES]) {
    const double *rows[LANES];
    EACH_LANE (lane)
        rows[lane] = by_point[lane];
    double terms[MB_GRID_CHOICES * LANES];
    mb_podium podium = mb_podium_empty();
#pragma GCC unroll 2
    for (size_t c = 0; c < MB_GRID_CHOICES; c += 2) {
        vec first, second;
        v_columns(rows, c, &first, &second);
        v_store(terms + c * LANES, first);
        v_store(terms + (c + 1) * LANES, second);
        mb_podium_add(&podium, first);
        mb_podium_add(&podium, second);
    }
    return mb_start_log_sum(&podium, terms, LANES, MB_GRID_CHOICES);
}

static void measure_by_grid(const mb_mixture *mixture, const mb_batch *batch, const double *x,
                            size_t vectors, mb_partial_sum *sums) {
    const mb_mixture_grid grid = *mixture->grid;
    size_t stride = batch->stride;
    uint32_t lists[MOST][LANES];
    _Alignas(64) double terms[MOST][LANES][MB_GRID_CHOICES];
    for (size_t v = 0; v < vectors; v++)
        find_cells(&grid, x + v * LANES, stride, lists[v]);
    for (size_t v = 0; v < vectors; v++)
#pragma GCC unroll 4
        for (size_t lane = 0; lane < LANES; lane += POINTS)
            measure_points(grid.lists, lists[v] + lane, x + v * LANES + lane, stride,
                           terms[v][lane]);
    for (size_t v = 0; v < vectors; v++) {
        bool listed = true;
        EACH_LANE (lane)
            listed = listed && lists[v][lane];
        if (listed)
            sums[v] = sum_rows(terms[v]);
        else
            measure_each(mixture, batch, x + v * LANES, 1, sums + v);
    }
}

static __attribute__((noinline)) void finish(mb_partial_sum *sums, size_t vectors, double *out) {
    for (size_t v = 0; v < vectors; v++)
        sums[v].rest = mb_whole_sum(sums[v]);
    for (size_t v = 0; v < vectors; v++)
        v_store(out + v * LANES, sums[v].top + v_log_ordinary(sums[v].rest));
}

void MB_VECTOR(mb_mixture_density)(const void *state, const mb_batch *batch) {
    const mb_mixture *mixture = state;
    /* The grid costs as much for padding as for a point. */
    bool by_grid = mixture->grid && (mixture->count > 3 * LANES || 2 * batch->count > LANES);
    mb_partial_sum sums[MOST];
    for (size_t first = 0, count = (size_t)batch->count; first < count;
         first += (size_t)MOST * LANES) {
        size_t left = (count - first + LANES - 1) / LANES, vectors = left < MOST ? left : MOST;
        if (by_grid)
            measure_by_grid(mixture, batch, batch->x + first, vectors, sums);
        else
            measure_each(mixture, batch, batch->x + first, vectors, sums);
        /* One vector has nothing to overlap with, so it pays to see if its top terms stand alone.
         */
        if (count <= LANES &&
            !(v_flags(v_less(v_set(MB_NEGLIGIBLE), sums->rest)) & ((1U << count) - 1)))
            v_store(batch->log_density, sums->top + 0.0);
        else
            finish(sums, vectors, batch->log_density + first);
    }
}
