#include "harness/experiment/parameters.h"

#include <stdlib.h>

#include "harness/experiment/activity.h"
#include "harness/experiment/evaluate.h"
#include "numerics/generator.h"
#include "numerics/linear.h"
#include "support/limits.h"
#include "support/locale.h"

enum { ROWS_AT_ONCE = 256 };

static bool ask(const mb_experiment *experiment, mb_request request, int rows, const double *in,
                double *out) {
    bool ok;
    MB_AS_CALLER(MB_IN_TARGET(
        ok = experiment->parts.answer(experiment->parts.context, request, rows, in, out)));
    return ok;
}

/* Gives the log density of x, for a row that starts with that of the coordinates. */
static double to_target(const mb_experiment *experiment, const double *row, double *x) {
    if (!experiment->parts.priors) {
        mb_copy(x, row + 1, experiment->model.dim);
        return *row;
    }
    mb_log_prior prior = mb_priors_values(experiment->parts.priors, row + 1, x);
    return *row - prior.of_coordinates + prior.of_values;
}

bool mb_to_parameters(const mb_experiment *experiment, int rows, const double *in, double *out) {
    size_t from = (size_t)experiment->model.dim + 1, to = (size_t)experiment->parameters.count + 1,
           dim = (size_t)mb_target_dim(experiment);
    if (!experiment->parts.count) {
        for (size_t i = 0; i < (size_t)rows; i++)
            out[i * to] = to_target(experiment, in + i * from, out + i * to + 1);
        return true;
    }
    double *x = calloc((size_t)rows * (dim + 1) + 1, sizeof *x),
           *log_densities = x ? x + rows * dim : NULL;
    for (size_t i = 0; x && i < (size_t)rows; i++)
        log_densities[i] = to_target(experiment, in + i * from, x + i * dim);
    bool ok = x && ask(experiment, MB_REQUEST_PARAMETERS, rows, x, out);
    for (size_t i = 0; ok && i < (size_t)rows; i++)
        out[i * to] += log_densities[i];
    free(x);
    return ok;
}

/* `work` has room for so many rows of x with a seed, and of draws. */
static bool some_draws(const mb_experiment *experiment, int rows, const double *in, uint64_t key,
                       double *work, double *out) {
    int known = experiment->parameters.count + 1, derived = experiment->parts.derived_count;
    size_t width = (size_t)known + derived, seeded = (size_t)mb_target_dim(experiment) + 1;
    double *answers = work + rows * seeded;
    if (!mb_to_parameters(experiment, rows, in, answers))
        return false;
    for (size_t i = 0; i < (size_t)rows; i++) {
        mb_copy(out + i * width, answers + i * known, known);
        to_target(experiment, in + i * (experiment->model.dim + 1), work + i * seeded);
        work[(i + 1) * seeded - 1] = (double)(mb_key_with_number(key, i) >> 33);
    }
    if (derived && !ask(experiment, MB_REQUEST_DERIVED, rows, work, answers))
        return false;
    for (size_t i = 0; i < (size_t)rows; i++)
        for (size_t j = 0; j < (size_t)derived; j++) /* a NaN with a sign is no number to R */
            out[i * width + known + j] =
                isnan(answers[i * derived + j]) ? NAN : answers[i * derived + j];
    return true;
}

bool mb_to_draws(const mb_experiment *experiment, int rows, const double *in, uint64_t key,
                 double *out) {
    size_t width = (size_t)mb_draw_width(experiment);
    double *work = malloc(ROWS_AT_ONCE * (width + mb_target_dim(experiment) + 1) * sizeof *work);
    bool ok = work;
    for (size_t first = 0; ok && first < (size_t)rows; first += ROWS_AT_ONCE)
        ok = some_draws(experiment, rows - first < ROWS_AT_ONCE ? rows - (int)first : ROWS_AT_ONCE,
                        in + first * (experiment->model.dim + 1), mb_key_with_number(key, first),
                        work, out + first * width);
    free(work);
    return ok;
}

const char *mb_mapping_failure(const mb_experiment *experiment) {
    return mb_target_fault(&experiment->parts) ? mb_target_fault(&experiment->parts)
                                               : "out of memory";
}

void mb_point_parameters(const mb_experiment *experiment, const double *coordinates,
                         double *parameters) {
    double in[MB_MAX_DIM + 1] = {0}, out[MB_MAX_DIM + 1] = {0};
    mb_copy(in + 1, coordinates, experiment->model.dim);
    if (mb_to_parameters(experiment, 1, in, out))
        mb_copy(parameters, out + 1, experiment->parameters.count);
    else
        mb_fill(parameters, NAN, experiment->parameters.count);
}

mb_point_text mb_format_parameters(const mb_experiment *experiment, const double *coordinates) {
    double parameters[MB_MAX_DIM];
    mb_point_parameters(experiment, coordinates, parameters);
    return mb_format_point(parameters, experiment->parameters.count);
}

/* Fills in what is fixed, and wraps the angles. */
static void complete(const mb_experiment *experiment, const double *given, int count, double *all) {
    const mb_parameters *p = &experiment->parameters;
    const mb_model *model = &experiment->model;
    if (count < p->count) {
        double middle[MB_MAX_DIM] = {0};
        for (int j = 0; j < model->dim; j++)
            middle[j] = model->box_low[j] / 2 + model->box_high[j] / 2;
        mb_point_parameters(experiment, middle, all);
    }
    for (int j = 0; j < p->count; j++)
        if (count == p->count || !mb_is_fixed(p, j))
            all[j] = p->circles ? mb_wrapped(*given++, p->circles[j]) : *given++;
}

/* Gives a row of the shift and the target's x. */
static bool to_target_row(const mb_experiment *experiment, const double *given, int count,
                          double *row, mb_error *error) {
    const mb_parameters *p = &experiment->parameters;
    double all[MB_MAX_DIM] = {0};
    if (count != p->count && count != p->free_count)
        return mb_bad_input(error, "expected %d numbers, one for each parameter, found %d",
                            p->count, count);
    if (experiment->parts.count && !experiment->parts.invertible)
        return mb_bad_input(error,
                            "a prior_transform has no inverse, so this model cannot be given a "
                            "point. With priors in its place, it can");
    complete(experiment, given, count, experiment->parts.count ? all : row + 1);
    *row = 0;
    return !experiment->parts.count || ask(experiment, MB_REQUEST_POINT, 1, all, row) ||
           mb_bad_input(error, "%s", mb_mapping_failure(experiment));
}

static bool has_nan(const double *numbers, int count) {
    while (count > 0 && !isnan(numbers[count - 1]))
        count--;
    return count > 0;
}

bool mb_to_coordinates(const mb_experiment *experiment, const double *given, int count,
                       double *coordinates, mb_error *error) {
    const mb_priors *priors = experiment->parts.priors;
    double row[MB_MAX_DIM + 1] = {0};
    if (!to_target_row(experiment, given, count, row, error))
        return false;
    if (has_nan(row, mb_target_dim(experiment) + 1))
        return mb_bad_input(error, "it has zero density: it breaks the model's constraints");
    if (priors && mb_priors_log_density(priors, row + 1, error) == -INFINITY)
        return mb_error_at(error, "it has zero density");
    if (priors)
        mb_priors_coordinates(priors, row + 1, coordinates);
    else
        mb_copy(coordinates, row + 1, experiment->model.dim);
    return true;
}

bool mb_density_at(const mb_experiment *experiment, const double *given, int count,
                   double *log_density, mb_error *error) {
    double row[MB_MAX_DIM + 1] = {0};
    *log_density = -INFINITY;
    if (!to_target_row(experiment, given, count, row, error))
        return false;
    if (has_nan(row, mb_target_dim(experiment) + 1))
        return true;
    bool ok = mb_evaluate_target_point(experiment, row + 1, log_density, error);
    *log_density += *row;
    return ok;
}

bool mb_read_point(const mb_document *document, const mb_json *list,
                   const mb_experiment *experiment, double *given, int *count) {
    const mb_parameters *p = &experiment->parameters;
    *count = mb_json_count(list) == p->free_count ? p->free_count : p->count;
    return mb_json_read_numbers(document, list, *count, given);
}
