/* An experiment's kernels. */
#include "harness/lane.h"
#include "harness/planner.h"
#include "harness/spec.h"
#include "support/limits.h"

static bool read_own_iterations(const mb_planner *planner, const mb_choice *choice,
                                mb_entry *entry) {
    cJSON *node = mb_json_get(choice->object, "iterations");
    if (!node)
        return true;
    if (choice->spec)
        mb_spec_convert(node);
    entry->budget.form = MB_BY_ITERATIONS;
    return mb_read_amount(planner, &choice->document, node, &entry->budget.amount);
}

static bool check_entry(const mb_experiment *experiment, mb_entry *entry, mb_error *error) {
    for (const mb_entry *other = experiment->entries; other < entry; other++)
        if (strcmp(other->label, entry->label) == 0)
            return mb_bad_input(error,
                                "duplicate kernel '%s': give each its own label, as in label=%s-2",
                                entry->label, entry->label);
    if (entry->kernel->flags & MB_KERNEL_REFERENCE && !experiment->target->draw)
        return mb_bad_input(error, "the target %s has no exact sampler",
                            experiment->target->unit.name);
    return mb_lane_try(entry, &entry->bytes, error);
}

bool mb_plan_kernels(mb_planner *planner, mb_experiment *experiment, cJSON *object) {
    static const char *const others[] = {"label", "gibbs", "iterations", NULL};
    cJSON *list = mb_require(planner, object, "kernels");
    if (!list)
        return false;
    if (!cJSON_IsArray(list) || !list->child || cJSON_GetArraySize(list) > MB_MAX_KERNELS)
        return mb_json_fault(&planner->document, list, "expected a list of 1 to %d kernels",
                             MB_MAX_KERNELS);
    experiment->entries = MB_ARRAY(&planner->plan->arena, mb_entry, cJSON_GetArraySize(list));
    mb_choice choice;
    for (cJSON *node = list->child; node; node = choice.object->next) {
        if (!mb_read_choice(planner, MB_KIND_KERNEL, list, node, others, &choice))
            return false;
        mb_entry *entry = &experiment->entries[experiment->entry_count++];
        *entry = (mb_entry){.experiment = experiment,
                            .kernel = (const mb_kernel *)choice.unit,
                            .options = choice.values};
        if (!mb_read_name(&choice.document, choice.object, "label", choice.unit->name,
                          &entry->label) ||
            !read_own_iterations(planner, &choice, entry) ||
            !mb_plan_gibbs(planner, &choice, entry))
            return mb_choice_failed(planner, MB_KIND_KERNEL, &choice, true);
        if (!check_entry(experiment, entry, planner->document.error))
            return mb_choice_failed(planner, MB_KIND_KERNEL, &choice, false);
    }
    return true;
}
