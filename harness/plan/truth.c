/* What a suite knows of a target: its `truth`, and its `known_modes`. */
#include "harness/plan/steps.h"
#include "numerics/scalar.h"
#include "support/limits.h"

static bool read_modes(const mb_planner *planner, const mb_json *list, mb_model *model, int dim) {
    if (!mb_json_is_list(list) || !list->child || mb_json_count(list) > MB_MAX_COMPONENTS)
        return mb_json_fault(&planner->document, list, "expected a list of 1 to %d points",
                             MB_MAX_COMPONENTS);
    model->mode_count = mb_json_count(list);
    model->mode_masses = NULL;
    double *mode = MB_ARRAY(&planner->plan->arena, double, model->mode_count *dim);
    model->modes = mode;
    for (const mb_json *item = list->child; item; item = item->next, mode += dim)
        if (!mb_json_read_numbers(&planner->document, item, dim, mode))
            return false;
    return true;
}

static bool read_weights(const mb_planner *planner, const mb_json *list, mb_model *model) {
    if (!model->mode_count)
        return mb_json_fault(&planner->document, list, "the target has no modes: give 'modes' too");
    double *masses = MB_ARRAY(&planner->plan->arena, double, model->mode_count), total = 0;
    if (!mb_json_read_numbers(&planner->document, list, model->mode_count, masses))
        return false;
    for (const mb_json *item = list->child; item; item = item->next) {
        if (!mb_json_check_number(&planner->document, item, 0, 1e300, false))
            return false;
        total += item->number;
    }
    if (total == 0)
        return mb_json_fault(&planner->document, list, "the weights are all 0");
    for (int k = 0; k < model->mode_count; k++)
        masses[k] /= total;
    model->mode_masses = masses;
    return true;
}

static bool read_moments(const mb_planner *planner, const mb_json *truth,
                         mb_experiment *experiment) {
    mb_model *model = &experiment->model;
    const mb_parameters *parameters = &experiment->parameters;
    int dim = parameters->count;
    const mb_json *squares = mb_json_get(truth, "second_moments"),
                  *variances = mb_json_get(truth, "variances");
    if (squares || mb_json_get(truth, "means")) {
        experiment->variances = NULL;
        model->covariance = NULL;
    }
    if (!mb_read_numbers(planner, truth, "means", dim, &model->means) ||
        !mb_read_numbers(planner, truth, "second_moments", dim, &model->second_moments) ||
        !mb_read_numbers(planner, truth, "variances", dim, &experiment->variances))
        return false;
    if (variances && (squares || !model->means))
        return mb_json_fault(&planner->document, variances,
                             "they go with 'means', in place of 'second_moments'");
    for (int j = 0; squares && model->means && j < dim; j++)
        if (model->second_moments[j] <= model->means[j] * model->means[j] &&
            !mb_is_fixed(parameters, j))
            return mb_json_fault(&planner->document, squares,
                                 "that of %s must be above the square of its mean: give E x^2, not "
                                 "the variance; or give 'variances' in their place",
                                 parameters->names[j]);
    if (!variances)
        return true;
    double *moments = MB_ARRAY(&planner->plan->arena, double, dim);
    model->second_moments = moments;
    for (const mb_json *item = variances->child; item; item = item->next, moments++) {
        int j = (int)(moments - model->second_moments);
        if (!mb_json_check_number(&planner->document, item,
                                  mb_is_fixed(parameters, j) ? 0 : MB_POSITIVE, DBL_MAX, false))
            return false;
        *moments = item->number + mb_square(model->means[j]);
    }
    return true;
}

/* The difference of two moments is the last resort: for a date, it is all rounding. */
static void derive_variances(mb_arena *arena, mb_experiment *experiment) {
    const mb_model *model = &experiment->model;
    const mb_parameters *parameters = &experiment->parameters;
    int dim = parameters->count;
    if (experiment->variances || !model->means || !model->second_moments)
        return;
    double *variances = MB_ARRAY(arena, double, dim);
    for (int j = 0; j < dim; j++) {
        double square = mb_square(model->means[j]);
        variances[j] =
            model->covariance ? model->covariance[j * dim + j] : model->second_moments[j] - square;
        if (model->covariance || mb_is_fixed(parameters, j) || variances[j] > 1e-14 * square)
            continue;
        model->host->warn(
            model->host,
            "the true variance of %s is lost in the rounding of its second moment, so means get "
            "no error. Give the truth 'variances' in place of 'second_moments'",
            parameters->names[j]);
        return;
    }
    experiment->variances = variances;
}

static bool read_truth(const mb_planner *planner, const mb_json *truth, mb_experiment *experiment) {
    mb_model *model = &experiment->model;
    const mb_json *modes = mb_json_get(truth, "modes"), *weights = mb_json_get(truth, "weights"),
                  *log_z = mb_json_get(truth, "log_z");
    if (log_z)
        model->log_z = log_z->number;
    return (!modes || read_modes(planner, modes, model, experiment->parameters.count)) &&
           (!weights || read_weights(planner, weights, model)) &&
           (!log_z || mb_json_check_number(&planner->document, log_z, -DBL_MAX, DBL_MAX, false)) &&
           read_moments(planner, truth, experiment);
}

static bool read_known_modes(const mb_planner *planner, const mb_json *list,
                             mb_experiment *experiment) {
    if (!experiment->model.mode_count)
        return mb_json_fault(&planner->document, list, "the target has no modes");
    if (!mb_json_is_list(list))
        return mb_json_fault(&planner->document, list, "expected a list of modes, numbered from 0");
    experiment->known_modes = MB_ARRAY(&planner->plan->arena, bool, experiment->model.mode_count);
    for (const mb_json *item = list->child; item; item = item->next) {
        if (!mb_json_check_number(&planner->document, item, 0, experiment->model.mode_count - 1,
                                  true))
            return false;
        experiment->known_modes[(int)item->number] = true;
    }
    return true;
}

bool mb_plan_truth(mb_planner *planner, mb_experiment *experiment, const mb_json *object) {
    const mb_json *truth = mb_json_get(object, "truth"),
                  *known = mb_json_get(object, "known_modes");
    if (truth && !read_truth(planner, truth, experiment))
        return false;
    derive_variances(&planner->plan->arena, experiment);
    if (mb_json_get(truth, "modes"))
        mb_lay_out_centres(&planner->plan->arena, experiment);
    return !known || read_known_modes(planner, known, experiment);
}

bool mb_check_truth_keys(const mb_planner *planner, const mb_json *object) {
    static const char *const keys[] = {"modes",     "weights", "means",    "second_moments",
                                       "variances", "log_z",   "log_z_se", NULL};
    const mb_json *truth = mb_json_get(object, "truth");
    const mb_json *se = mb_json_get(truth, "log_z_se");
    return !truth || (mb_json_check_keys(&planner->document, truth, keys) &&
                      (!se || mb_json_check_number(&planner->document, se, 0, DBL_MAX, false)));
}
