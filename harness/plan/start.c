/* Where an experiment's chains start, and their pilot runs. */
#include <math.h>

#include "harness/experiment/evaluate.h"
#include "harness/experiment/floor.h"
#include "harness/experiment/parameters.h"
#include "harness/plan/steps.h"
#include "support/limits.h"
#include "support/text.h"

static bool is_zero(const mb_experiment *experiment, double log_density) {
    return log_density == -INFINITY || (experiment->foreign && log_density <= MB_DEEP_FLOOR);
}

static bool read_start(const mb_planner *planner, mb_experiment *experiment, const mb_json *list) {
    double given[MB_MAX_DIM],
        *start = MB_ARRAY(&planner->plan->arena, double, experiment->model.dim);
    int count;
    experiment->model.start_low = experiment->model.start_high = start;
    if (!mb_read_point(&planner->document, list, experiment, given, &count))
        return false;
    if (mb_to_coordinates(experiment, given, count, start, planner->document.error))
        return true;
    mb_json_locate(&planner->document, list);
    return false;
}

bool mb_plan_start(mb_planner *planner, mb_experiment *experiment, mb_json *object) {
    const mb_document *document = &planner->document;
    mb_model *model = &experiment->model;
    const mb_json *start = mb_json_get(object, "start");
    if (!mb_require_box(model, document->error)) {
        mb_json_locate(document, mb_json_get(object, "target"));
        return false;
    }
    if (start && !read_start(planner, experiment, start))
        return false;
    experiment->fixed_start =
        memcmp(model->start_low, model->start_high, model->dim * sizeof(double)) == 0;
    if (!experiment->fixed_start)
        return true;

    const mb_json *place = start ? start : object;
    for (int j = 0; j < model->dim; j++)
        if (model->start_low[j] < model->lower[j] || model->start_low[j] > model->upper[j])
            return mb_json_fault(
                document, place,
                "the start has zero density: %s = %g is outside the bounds [%g, %g]",
                model->names[j], model->start_low[j], model->lower[j], model->upper[j]);
    double *value = &experiment->start_log_density;
    if (!mb_evaluate_point(experiment, model->start_low, value, document->error))
        return false;
    if (is_zero(experiment, *value))
        return mb_json_fault(document, place, "the start has zero density");
    return isfinite(*value) || mb_json_fault(document, place, "the log density at the start is %s",
                                             isnan(*value) ? "NaN" : "+inf");
}

bool mb_map_pilots(const mb_planner *planner, mb_entry *entry) {
    const mb_experiment *experiment = entry->experiment;
    mb_value *starts = (mb_value *)mb_option_value(&(mb_host){entry->options}, "pilot");
    if (entry->foreign || entry->block_count || !starts->present || !experiment->parameters.mapped)
        return true;
    int dim = experiment->model.dim, *lengths = MB_ARRAY(&planner->plan->arena, int, starts->rows);
    double *points = MB_ARRAY(&planner->plan->arena, double, (size_t)starts->rows *dim);
    const double *given = starts->numbers;
    for (int i = 0; i < starts->rows; given += starts->row_lengths[i++]) {
        lengths[i] = dim;
        if (!mb_to_coordinates(experiment, given, starts->row_lengths[i], points + (size_t)i * dim,
                               planner->document.error))
            return mb_error_at(planner->document.error, "pilot: start %d", i + 1);
    }
    starts->numbers = points;
    starts->row_lengths = lengths;
    starts->count = starts->rows * dim;
    return true;
}

/* Within Gibbs a pilot's start is only part of a point, so there the replicate has to find out. */
bool mb_plan_pilots(const mb_planner *planner, mb_entry *entry) {
    const mb_value *starts = mb_option_value(&(mb_host){entry->options}, "pilot");
    const mb_experiment *experiment = entry->experiment;
    mb_error *error = planner->document.error;
    if (entry->foreign || entry->block_count || !starts->present)
        return true;
    double *values = MB_ARRAY(&planner->plan->arena, double, starts->rows);
    entry->pilot_log_densities = values;
    for (int i = 0; i < starts->rows; i++) {
        const double *x = starts->numbers + (size_t)i * experiment->model.dim;
        if (!mb_evaluate_point(experiment, x, &values[i], error))
            return false;
        if (!isfinite(values[i]) || (experiment->foreign && mb_is_floor(values[i])))
            return mb_bad_input(error,
                                "pilot: start %d has zero density, or none: the log density at %s "
                                "is %g. Move it into the "
                                "support, or leave it out",
                                i + 1, mb_format_parameters(experiment, x).text,
                                isnan(values[i]) ? NAN : values[i]);
    }
    return true;
}
