/* The variant's point is x = shift + scales * (rotation y), where y is the original's. */
#include "harness/experiment/variant.h"

#include "numerics/generator.h"
#include "numerics/linear.h"
#include "numerics/orthogonal.h"
#include "numerics/scalar.h"
#include "support/limits.h"

typedef struct variant {
    mb_target target;
    mb_experiment original;
    int dim;
    double *forward, *backward, *shift; /* the matrix, its inverse, and the offset */
    double log_volume;
    mb_nearest_fn *nearest;
} variant;

static void to_variant(const variant *v, const double *y, double *x) {
    for (int i = 0; i < v->dim; i++) {
        x[i] = v->shift[i];
        for (int j = 0; j < v->dim; j++)
            x[i] += v->forward[i * v->dim + j] * y[j];
    }
}

/* Gives the batch the gradient of the original's point `i`, in the variant's coordinates. */
static void map_gradient(const variant *v, const mb_batch *inner, int i, const mb_batch *batch,
                         int slot) {
    for (size_t j = 0; j < (size_t)v->dim; j++) {
        double sum = 0;
        for (size_t k = 0; k < (size_t)v->dim; k++)
            sum += v->backward[k * v->dim + j] * inner->gradient[k * inner->stride + i];
        batch->gradient[j * batch->stride + slot] = sum;
    }
}

static void evaluate(const variant *v, const mb_batch *batch, bool gradients) {
    const mb_target *original = v->original.target;
    const mb_model *model = &v->original.model;
    enum { WIDTH = MB_BATCH_LANES };
    for (int first = 0; first < batch->count; first += WIDTH) {
        mb_batch inner = {0,
                          WIDTH,
                          batch->scratch,
                          batch->scratch + (size_t)WIDTH * v->dim,
                          batch->scratch + (size_t)WIDTH * (2 * v->dim + 1),
                          .gradient = batch->scratch + (size_t)WIDTH * (v->dim + 1)};
        for (int i = 0; i < v->dim; i++) {
            double sums[WIDTH] = {0};
            for (int j = 0; j < v->dim; j++)
                for (int lane = 0; lane < WIDTH; lane++)
                    sums[lane] += v->backward[i * v->dim + j] *
                                  (batch->x[j * batch->stride + first + lane] - v->shift[j]);
            mb_copy(inner.x + (size_t)i * WIDTH, sums, WIDTH);
        }
        /* The original sees only the points within its own bounds. */
        int slots[WIDTH] = {0};
        for (int lane = 0; lane < WIDTH && first + lane < batch->count; lane++) {
            bool inside = true;
            for (int j = 0; v->original.bounded && j < v->dim; j++) {
                double y = inner.x[j * WIDTH + inner.count] = inner.x[j * WIDTH + lane];
                inside &= y >= model->lower[j] && y <= model->upper[j];
            }
            batch->log_density[first + lane] = -INFINITY;
            slots[inner.count] = first + lane;
            inner.count += inside;
        }
        if (inner.count)
            (gradients ? original->log_density_gradient : original->log_density)(v->original.state,
                                                                                 &inner);
        for (int i = 0; i < inner.count; i++) {
            batch->log_density[slots[i]] = inner.log_density[i] - v->log_volume;
            if (gradients)
                map_gradient(v, &inner, i, batch, slots[i]);
        }
    }
}

static void log_density(const void *state, const mb_batch *batch) {
    evaluate(state, batch, false);
}

static void log_density_gradient(const void *state, const mb_batch *batch) {
    evaluate(state, batch, true);
}

static int region(const void *state, const double *x) {
    const variant *v = state;
    const mb_experiment *original = &v->original;
    double y[MB_MAX_DIM];
    for (int i = 0; i < v->dim; i++) {
        y[i] = 0;
        for (int j = 0; j < v->dim; j++)
            y[i] += v->backward[i * v->dim + j] * (x[j] - v->shift[j]);
    }
    return original->centres ? v->nearest(original->centres, original->centre_count, v->dim, y)
                             : original->target->region(original->state, y);
}

static void draw(const void *state, mb_rng *rng, double *x) {
    const variant *v = state;
    double y[MB_MAX_DIM];
    v->original.target->draw(v->original.state, rng, y);
    to_variant(v, y, x);
}

static void destroy(void *state) {
    const variant *v = state;
    if (v->original.target->destroy)
        v->original.target->destroy(v->original.state);
}

/* The rotation is the Q of a Gaussian matrix. Scales run from 1/30 to 30, and differ between
 * coordinates by up to 9 times. */
static void choose_map(variant *v, mb_rng *rng, mb_arena *arena) {
    size_t dim = (size_t)v->dim;
    const mb_model *model = &v->original.model;
    for (size_t i = 0; i < dim * dim; i++)
        v->backward[i] = mb_normal(rng);
    mb_orthogonal_factor(v->backward, dim, v->forward, MB_ARRAY(arena, double, 2 * dim));
    double overall = pow(10, 2 * mb_uniform(rng) - 1);
    for (size_t i = 0; i < dim; i++) {
        double scale = overall * pow(3, 2 * mb_uniform(rng) - 1);
        v->log_volume += log(scale);
        v->shift[i] = scale * (model->box_high[i] - model->box_low[i]) * (4 * mb_uniform(rng) - 2);
        for (size_t j = 0; j < dim; j++) {
            v->backward[j * dim + i] = v->forward[i * dim + j] / scale;
            v->forward[i * dim + j] *= scale;
        }
    }
}

/* Replaces a box by the one around its image, but no wider than `most` times the root of the sum
 * of squares: in many dimensions the corners reach far beyond anything else. */
static void map_box(const variant *v, mb_arena *arena, double most, const double **low,
                    const double **high) {
    int dim = v->dim;
    double *ends = MB_ARRAY(arena, double, 2 * dim);
    for (int i = 0; i < dim; i++) {
        double centre = v->shift[i], sum = 0, squares = 0;
        for (int j = 0; j < dim; j++) {
            double reach = fabs(v->forward[i * dim + j]) * ((*high)[j] - (*low)[j]) / 2;
            centre += v->forward[i * dim + j] * ((*high)[j] + (*low)[j]) / 2;
            sum += reach;
            squares += reach * reach;
        }
        double half = mb_min(sum, most * sqrt(squares));
        ends[i] = isfinite(sum) ? centre - half : -INFINITY;
        ends[dim + i] = isfinite(sum) ? centre + half : INFINITY;
    }
    *low = ends;
    *high = ends + dim;
}

static const double *map_points(const variant *v, mb_arena *arena, const double *points,
                                size_t count) {
    double *mapped = points ? MB_ARRAY(arena, double, count * v->dim) : NULL;
    for (size_t k = 0; points && k < count; k++)
        to_variant(v, points + k * v->dim, mapped + k * v->dim);
    return mapped;
}

static void map_moments(const variant *v, mb_arena *arena, mb_experiment *experiment) {
    mb_model *model = &experiment->model;
    int dim = v->dim;
    double *variances = model->means && model->covariance ? MB_ARRAY(arena, double, 2 * dim) : NULL;
    model->means = map_points(v, arena, model->means, 1);
    for (int i = 0; variances && i < dim; i++) {
        for (int j = 0; j < dim; j++)
            for (int l = 0; l < dim; l++)
                variances[i] += v->forward[i * dim + j] * model->covariance[j * dim + l] *
                                v->forward[i * dim + l];
        variances[dim + i] = variances[i] + mb_square(model->means[i]);
    }
    experiment->variances = variances;
    model->second_moments = variances ? variances + dim : NULL;
    model->covariance = NULL;
}

void mb_vary_target(mb_experiment *experiment, uint64_t instance, mb_arena *arena) {
    mb_model *model = &experiment->model;
    int dim = model->dim;
    variant *v = MB_ARRAY(arena, variant, 1);
    *v = (variant){
        .target = {experiment->target->unit, experiment->target->flags, NULL, log_density, region,
                   experiment->target->draw ? draw : NULL, NULL, destroy,
                   experiment->target->log_density_gradient ? log_density_gradient : NULL},
        .original = *experiment,
        .dim = dim,
        .forward = MB_ARRAY(arena, double, dim *dim),
        .backward = MB_ARRAY(arena, double, dim *dim),
        .shift = MB_ARRAY(arena, double, dim),
        .nearest = MB_DISPATCH(mb_nearest)};
    choose_map(v, mb_generator_seed(MB_ARRAY(arena, mb_generator, 1), instance), arena);

    bool starts_in_box = model->start_low == model->box_low && model->start_high == model->box_high;
    map_box(v, arena, DBL_MAX, &model->lower, &model->upper);
    map_box(v, arena, 1.5, &model->box_low, &model->box_high);
    map_box(v, arena, starts_in_box && !experiment->bounded ? 1.5 : 1, &model->start_low,
            &model->start_high);
    model->modes = map_points(v, arena, model->modes, (size_t)model->mode_count);
    map_moments(v, arena, experiment);
    model->blocks = NULL;
    const char **names = MB_ARRAY(arena, const char *, dim);
    for (int j = 0; j < dim; j++)
        names[j] = mb_arena_print(arena, "x%d", j + 1);
    model->names = names;
    model->scratch += (size_t)MB_BATCH_LANES * (2 * dim + 1);
    experiment->bounded = isfinite(model->lower[0]);
    experiment->parameters.names = names;
    experiment->centres = NULL;
    experiment->target = &v->target;
    experiment->state = v;
}
