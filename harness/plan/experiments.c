#include "harness/plan/experiments.h"

#include "harness/experiment/activity.h"
#include "harness/plan/budget.h"
#include "harness/plan/identity.h"
#include "harness/plan/steps.h"
#include "harness/units/short_form.h"
#include "support/limits.h"
#include "support/locale.h"

static bool read_warmup(const mb_planner *planner, mb_json *object, double *warmup) {
    const mb_json *node = mb_json_get(object, "warmup");
    if (node && !mb_json_check_number(&planner->document, node, 0, DBL_MAX, false))
        return false;
    *warmup = node ? node->number : 1.0 / 3;
    if (*warmup >= 1)
        return mb_json_fault(&planner->document, node,
                             "a fraction of the budget must be below 1, not %g", *warmup);
    mb_json_set_number(object, "warmup", *warmup);
    return true;
}

static bool read_draws(const mb_planner *planner, const mb_json *object,
                       mb_experiment *experiment) {
    const mb_json *node = mb_json_get(object, "draws");
    experiment->sampled = experiment->model.dim <= 64 ? 2048 : 256;
    experiment->curves = true;
    if (!node)
        return true;
    experiment->draws = (int)node->number;
    double numbers = node->number * mb_draw_width(experiment) * experiment->replicates *
                     mb_count_entries(mb_json_get(object, "kernels"));
    return numbers <= MB_MAX_KEPT_NUMBERS ||
           mb_json_fault(&planner->document, node,
                         "all chains together would keep %g numbers, past the limit of %g%s",
                         numbers, MB_MAX_KEPT_NUMBERS,
                         experiment->parts.derived_count
                             ? ": keep fewer draws, or fewer derived quantities"
                             : "");
}

static bool read_size(const mb_planner *planner, mb_experiment *experiment, mb_json *object) {
    const mb_json *draws = mb_json_get(object, "draws");
    double replicates;
    if (!mb_check_description(planner, object) || !mb_check_truth_keys(planner, object) ||
        (draws && !mb_json_check_number(&planner->document, draws, 1, MB_MAX_DRAWS, true)) ||
        !mb_read_replicates(planner, object, mb_json_number(planner->plan->suite, "replicates"),
                            &replicates))
        return false;
    experiment->replicates = (int)replicates;
    return read_warmup(planner, object, &experiment->warmup) &&
           mb_plan_draws_for_ess(planner, experiment, object) &&
           mb_check_kernel_count(planner, object);
}

/* The numbers in the summary, if each record held so many. A result's means, sds and errors weigh
 * as much as three more records. */
static double numbers_of(const mb_experiment *experiment, const mb_json *object, double each) {
    return each * (experiment->replicates + 3) * mb_count_entries(mb_json_get(object, "kernels"));
}

static bool check_numbers(const mb_planner *planner, double numbers) {
    return numbers <= MB_MAX_SUMMARY_NUMBERS ||
           mb_bad_input(planner->document.error,
                        "the summary would hold at least %g numbers, past the limit of %g: use "
                        "fewer replicates or kernels, or split the suite",
                        numbers, MB_MAX_SUMMARY_NUMBERS);
}

static bool plan_entries(mb_planner *planner, mb_experiment *experiment, mb_json *object) {
    const mb_json *baseline = mb_json_get(object, "baseline");
    return mb_plan_kernels(planner, experiment, object) &&
           mb_plan_budget(planner, experiment, object) &&
           (!baseline || mb_find_entry(planner, experiment, mb_json_as_text(baseline), baseline)) &&
           mb_plan_published(planner, experiment, object) &&
           mb_plan_verdict(planner, experiment, object);
}

static mb_experiment *turn_to(mb_experiment *experiment) {
    mb_activity = (mb_thread_activity){experiment, .in_target = true, .replicate = -1};
    return experiment;
}

static bool names_a_plugin(const mb_json *target) {
    mb_error ignored;
    mb_json *spelled = mb_json_is_text(target) ? mb_short_form_parse(target->text, &ignored) : NULL;
    bool plugin = mb_is_plugin(mb_json_text(spelled ? spelled : target, "name"));
    mb_json_free(spelled);
    return plugin;
}

/* A target may take long to compile and to create. So first every option is read, on a copy of the
 * suite, as reading fills it in; those of a plug-in target last, which needs it compiled. */
static bool rehearse(const mb_planner *planner, mb_json *const *objects) {
    mb_plan *plan = planner->plan;
    mb_json *copy = mb_json_copy(plan->suite);
    if (!mb_json_append(plan->held, copy))
        return mb_out_of_memory(planner->document.error);
    mb_planner rehearsal = *planner;
    rehearsal.document.root = copy;
    rehearsal.rehearsing = true;
    for (int plugins = 0; plugins < 2; plugins++) {
        const mb_json *original = mb_json_first(plan->suite, "experiments");
        mb_json *object = mb_json_first(copy, "experiments");
        for (int e = 0; e < plan->experiment_count; e++) {
            for (; original != objects[e]; original = original->next)
                object = object->next;
            mb_experiment stand_in = *turn_to(&plan->experiments[e]);
            mb_chosen_unit target;
            if ((names_a_plugin(mb_json_get(object, "target")) == plugins &&
                 !mb_choose_target(&rehearsal, object, &target)) ||
                (!plugins && !plan_entries(&rehearsal, &stand_in, object)))
                return false;
        }
    }
    mb_json_free(mb_json_detach(plan->held, copy));
    return true;
}

/* The cheapest steps come first, for all experiments, so that a refusal does not have to wait. */
bool mb_plan_experiments(mb_planner *planner, mb_json *const *objects) {
    enum { NUMBERS_IN_ANY_RECORD = 84 };
    mb_experiment *experiments = planner->plan->experiments;
    int count = planner->plan->experiment_count;
    double numbers = 0;
    for (int e = 0; e < count; e++) {
        if (!read_size(planner, &experiments[e], objects[e]))
            return false;
        numbers += numbers_of(&experiments[e], objects[e], NUMBERS_IN_ANY_RECORD);
    }
    if (!check_numbers(planner, numbers) || !rehearse(planner, objects))
        return false;
    for (int e = 0; e < count; e++) {
        mb_experiment *experiment = turn_to(&experiments[e]);
        if (!check_numbers(planner, numbers) || !mb_plan_model(planner, experiment, objects[e]) ||
            !mb_plan_truth(planner, experiment, objects[e]) ||
            !read_draws(planner, objects[e], experiment))
            return false;
        numbers += numbers_of(experiment, objects[e],
                              2 * experiment->parameters.count + experiment->model.mode_count);
    }
    if (!check_numbers(planner, numbers))
        return false;
    for (int e = 0; e < count; e++) {
        if (!mb_plan_start(planner, turn_to(&experiments[e]), objects[e]) ||
            !plan_entries(planner, &experiments[e], objects[e]))
            return false;
        mb_identify_experiment(planner, &experiments[e], objects[e]);
    }
    for (int e = 0; e < count; e++) {
        mb_experiment *experiment = turn_to(&experiments[e]);
        if (experiment->target->draw)
            MB_AS_CALLER(experiment->slices =
                             mb_slices_create(experiment->target, experiment->state,
                                              experiment->model.dim, &planner->plan->arena));
    }
    return true;
}
