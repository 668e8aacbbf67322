/* An experiment's target: creating it, and filling in what its model leaves out. */
#include <math.h>

#include "harness/experiment/variant.h"
#include "harness/plan/identity.h"
#include "harness/plan/parameters.h"
#include "harness/plan/steps.h"
#include "harness/plan/units.h"
#include "harness/units/plain/description.h"
#include "harness/units/short_form.h"
#include "harness/units/workers/remote_target.h"
#include "numerics/linear.h"
#include "support/limits.h"
#include "support/locale.h"

static const double *or_repeated(mb_arena *arena, const double *given, double value, int count) {
    if (given)
        return given;
    double *values = MB_ARRAY(arena, double, count);
    mb_fill(values, value, count);
    return values;
}

/* Cuts a region down to the bounds. */
static void clip(mb_arena *arena, const mb_model *model, const double **low, const double **high) {
    double *ends = MB_ARRAY(arena, double, 2 * model->dim);
    for (int j = 0; j < model->dim; j++) {
        ends[j] = (*low)[j] < model->lower[j] ? model->lower[j] : (*low)[j];
        ends[model->dim + j] = (*high)[j] > model->upper[j] ? model->upper[j] : (*high)[j];
    }
    *low = ends;
    *high = ends + model->dim;
}

static bool complete_model(mb_arena *arena, mb_experiment *experiment, mb_error *error) {
    mb_model *model = &experiment->model;
    int dim = model->dim;
    if (dim < 1 || dim > MB_MAX_DIM)
        return mb_bad_input(error, "the dimension must be from 1 to %d, not %d", MB_MAX_DIM, dim);
    if (model->mode_count < 0 || model->mode_count > MB_MAX_COMPONENTS)
        return mb_bad_input(error, "more than the limit of %d modes", MB_MAX_COMPONENTS);
    if (model->mode_count && !model->modes && !experiment->target->region)
        return mb_bad_input(error, "it has a mode_count, but neither modes nor a region function");
    model->lower = or_repeated(arena, model->lower, -INFINITY, dim);
    model->upper = or_repeated(arena, model->upper, INFINITY, dim);
    if (!model->box_low)
        model->box_low = model->lower;
    if (!model->box_high)
        model->box_high = model->upper;
    clip(arena, model, &model->box_low, &model->box_high);
    if (!model->start_low)
        model->start_low = model->box_low;
    if (!model->start_high)
        model->start_high = model->box_high;

    const char **names = MB_ARRAY(arena, const char *, dim);
    for (int j = 0; j < dim; j++) {
        names[j] = model->names ? model->names[j] : mb_arena_print(arena, "x%d", j + 1);
        if (!names[j])
            return mb_bad_input(error, "names: number %d is empty", j + 1);
        if (!(model->lower[j] < model->upper[j]))
            return mb_bad_input(error, "the lower bound of %s, %g, is not below the upper, %g",
                                names[j], model->lower[j], model->upper[j]);
        if (!(model->box_low[j] < model->box_high[j]))
            return mb_bad_input(error, "the box of %s is empty, or lies outside the bounds",
                                names[j]);
        experiment->bounded |= isfinite(model->lower[j]) || isfinite(model->upper[j]);
    }
    model->names = names;
    return true;
}

static bool read_instance(const mb_planner *planner, const mb_chosen_unit *choice,
                          mb_experiment *experiment) {
    mb_json *node = mb_json_get(choice->object, "instance");
    if (!node || node->number == 0)
        return true;
    if (experiment->parameters.mapped || experiment->model.periodic ||
        experiment->parts.derived_count)
        return mb_bad_input(
            planner->document.error,
            "instance: a model with priors, angles or derived quantities has no variants");
    if (!mb_require_box(&experiment->model, planner->document.error))
        return false;
    mb_vary_target(experiment, (uint64_t)node->number, &planner->plan->arena);
    return true;
}

static bool create_target(void *context) {
    mb_experiment *experiment = context;
    mb_model *model = &experiment->model;
    experiment->state = experiment->target->create(model);
    if (experiment->state && model->adapter)
        MB_PLAINLY(mb_take_adapter(model, &experiment->target, &experiment->state));
    else if (experiment->state && model->priors && !experiment->parts.priors)
        MB_PLAINLY(mb_take_priors(model, model->priors, NULL));
    if (!experiment->foreign && experiment->parts.priors)
        mb_priors_coarsen(experiment->parts.priors);
    return true;
}

/* An option that every target takes. One that declares the name itself has had it checked. */
static bool check_whole(const mb_chosen_unit *choice, const char *key, double least, double most) {
    mb_json *node = mb_json_get(choice->object, key);
    if (!node || mb_option_value(&(mb_host){choice->values}, key)->name)
        return true;
    if (choice->spec)
        mb_short_form_convert(node);
    return mb_json_check_number(&choice->document, node, least, most, true);
}

bool mb_choose_target(mb_planner *planner, mb_json *object, mb_chosen_unit *choice) {
    if (!mb_read_unit(planner, MB_KIND_TARGET, object, mb_json_get(object, "target"),
                      (const char *const[]){"instance", "gradient_cost", NULL}, choice))
        return false;
    return (check_whole(choice, "instance", 0, MB_MAX_SEED) &&
            check_whole(choice, "gradient_cost", 1, MB_MAX_GRADIENT_COST)) ||
           mb_unit_failed(planner, MB_KIND_TARGET, choice, true);
}

bool mb_plan_model(mb_planner *planner, mb_experiment *experiment, mb_json *object) {
    mb_error *error = planner->document.error;
    mb_chosen_unit choice;
    if (!mb_choose_target(planner, object, &choice))
        return false;
    experiment->foreign = choice.foreign;
    double cost = mb_json_number(choice.object, "gradient_cost");
    experiment->gradient_cost = cost >= 1 ? (int)fmin(cost, MB_MAX_GRADIENT_COST) : 3;
    experiment->target = (const mb_target *)choice.unit;
    mb_host_state_init(&experiment->host, choice.values);
    experiment->parts.unit = choice.unit;
    experiment->host.parts = &experiment->parts;
    experiment->model = (mb_model){.host = &experiment->host.host, .log_z = NAN};
    bool created;
    MB_IN_LOCALE(choice.foreign ? mb_callers_locale : 0,
                 created =
                     mb_arena_guard(&experiment->host.arena, create_target, experiment, error));
    if (!created)
        return false;
    mb_arena *arena = &planner->plan->arena;
    bool failed = !experiment->state || experiment->host.failed;
    if (failed)
        mb_error_set(error, MB_BAD_INPUT, "%s", mb_failure_cause(&experiment->host));
    if (failed || !mb_plan_coordinates(arena, experiment, error) ||
        !complete_model(arena, experiment, error) || !mb_plan_parameters(arena, experiment, error))
        return mb_unit_failed(planner, MB_KIND_TARGET, &choice, false);

    if (experiment->model.modes && !experiment->target->region)
        mb_lay_out_centres(arena, experiment);
    if (!mb_identify_target(planner, &choice, experiment) ||
        !read_instance(planner, &choice, experiment))
        return mb_unit_failed(planner, MB_KIND_TARGET, &choice, true);

    return true;
}
