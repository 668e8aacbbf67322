/* An experiment's kernels, and the grids of their options. */
#include <stdlib.h>

#include "harness/chain/replicate.h"
#include "harness/experiment/activity.h"
#include "harness/plan/identity.h"
#include "harness/plan/steps.h"
#include "harness/plan/units.h"
#include "harness/units/short_form.h"
#include "support/limits.h"
#include "support/locale.h"

static bool read_own_iterations(const mb_planner *planner, const mb_chosen_unit *choice,
                                mb_entry *entry) {
    mb_json *node = mb_json_get(choice->object, "iterations");
    if (!node)
        return true;
    if (choice->spec)
        mb_short_form_convert(node);
    entry->budget.form = MB_BY_ITERATIONS;
    return mb_read_amount(planner, &choice->document, node, &entry->budget.amount);
}

static bool check_entry(const mb_planner *planner, mb_entry *entry) {
    const mb_experiment *experiment = entry->experiment;
    mb_error *error = planner->document.error;
    for (const mb_entry *other = experiment->entries; other < entry; other++)
        if (strcmp(other->label, entry->label) == 0)
            return mb_bad_input(error,
                                "duplicate kernel '%s': give each its own label, as in label=%s-2",
                                entry->label, entry->label);
    if (planner->rehearsing)
        return true;
    if (entry->kernel->flags & MB_KERNEL_REFERENCE && !experiment->target->draw)
        return mb_bad_input(error, "the target %s has no exact sampler",
                            experiment->target->unit.name);
    if (!mb_map_pilots(planner, entry))
        return false;
    mb_activity = (mb_thread_activity){experiment, entry, .replicate = -1};
    bool ok;
    MB_AS_CALLER(ok = mb_dry_run(entry, &entry->bytes, error));
    return ok && mb_plan_pilots(planner, entry);
}

/* Plans one entry from *node, which a short form's object replaces. */
static bool add_entry(mb_planner *planner, mb_experiment *experiment, mb_json *list, mb_json **node,
                      mb_json *values) {
    static const char *const others[] = {"label", "gibbs", "iterations", "sweep", NULL};
    mb_arena *arena = &planner->plan->arena;
    mb_chosen_unit choice;
    if (!mb_read_unit(planner, MB_KIND_KERNEL, list, *node, others, &choice))
        return false;
    *node = choice.object;
    mb_entry *entry = &experiment->entries[experiment->entry_count++];
    *entry = (mb_entry){.experiment = experiment,
                        .kernel = (const mb_kernel *)choice.unit,
                        .options = choice.values,
                        .foreign = choice.foreign,
                        .worker = choice.worker};
    if ((choice.spec && mb_json_get(*node, "sweep") &&
         !mb_bad_input(
             planner->document.error,
             "a sweep goes in a suite, as {\"name\": ..., \"sweep\": {OPTION: [VALUE, ...]}}")) ||
        !mb_read_name(&choice.document, choice.object, "label", choice.unit->name, &entry->label) ||
        !read_own_iterations(planner, &choice, entry) || !mb_plan_gibbs(planner, &choice, entry) ||
        (!planner->rehearsing && !mb_identify_kernel(planner, &choice, entry)))
        return mb_unit_failed(planner, MB_KIND_KERNEL, &choice, true);
    if (values) {
        entry->sweep = mb_json_new_object();
        mb_json_append(planner->plan->held, entry->sweep);
        mb_json_set_text(entry->sweep, "kernel", entry->label);
        mb_json_set(entry->sweep, "values", mb_json_copy(values));
    }
    for (const mb_json *value = values ? values->child : NULL; value; value = value->next) {
        char *text = mb_json_is_text(value) ? strdup(value->text) : mb_json_print(value, 0);
        entry->label = mb_arena_print(arena, "%s %s=%.*s", entry->label, value->key,
                                      MB_MAX_NAME_BYTES, text ? text : "");
        free(text);
    }
    return check_entry(planner, entry) || mb_unit_failed(planner, MB_KIND_KERNEL, &choice, false);
}

static double count_points(const mb_json *kernel) {
    const mb_json *grid = NULL;
    double points = 1;
    MB_EACH_ITEM (grid, mb_json_get(kernel, "sweep"))
        points *= grid->child ? mb_json_count(grid) : 1;
    return points;
}

double mb_count_entries(const mb_json *kernels) {
    const mb_json *kernel = NULL;
    double count = 0;
    MB_EACH_ITEM (kernel, kernels)
        count += count_points(kernel);
    return count;
}

static bool check_sweep(const mb_document *document, const mb_json *kernel, const mb_json *sweep) {
    if (!mb_json_is_object(sweep) || !sweep->child)
        return mb_json_fault(document, sweep, "expected {OPTION: [VALUE, ...], ...}");
    for (const mb_json *grid = sweep->child; grid; grid = grid->next) {
        if (!mb_json_is_list(grid) || !grid->child)
            return mb_json_fault(document, grid, "expected a list of values to try");
        if (strcmp(grid->key, "label") == 0)
            return mb_json_fault(document, grid, "a label is no option");
        if (mb_json_member(kernel, grid->key))
            return mb_json_fault(document, grid, "'%.100s' is both set and swept", grid->key);
    }
    return true;
}

/* Each point's values stand in the kernel's object while it is read, so that a fault in one is
 * placed like any other. The last option varies fastest. */
static bool add_sweep(mb_planner *planner, mb_experiment *experiment, mb_json *list,
                      mb_json *kernel) {
    const mb_json *sweep = mb_json_get(kernel, "sweep");
    if (!check_sweep(&planner->document, kernel, sweep))
        return false;
    mb_json *held = planner->plan->held;
    int points = (int)count_points(kernel);
    for (int point = 0; point < points; point++) {
        mb_json *values = mb_json_new_object();
        mb_json_append(held, values);
        int period = points;
        for (const mb_json *grid = sweep->child; grid; grid = grid->next) {
            int size = mb_json_count(grid);
            period /= size;
            const mb_json *value = mb_json_item(grid, point / period % size);
            mb_json_set(values, grid->key, mb_json_copy(value));
            mb_json_set(kernel, grid->key, mb_json_copy(value));
        }
        if (!add_entry(planner, experiment, list, &kernel, values))
            return false;
        for (const mb_json *grid = sweep->child; grid; grid = grid->next)
            mb_json_append(held, mb_json_take(kernel, grid->key));
    }
    return true;
}

bool mb_check_kernel_count(const mb_planner *planner, const mb_json *object) {
    const mb_json *list = mb_require(planner, object, "kernels");
    if (!list)
        return false;
    if (!mb_json_is_list(list) || !list->child || mb_json_count(list) > MB_MAX_KERNELS)
        return mb_json_fault(&planner->document, list, "expected a list of 1 to %d kernels",
                             MB_MAX_KERNELS);
    double count = mb_count_entries(list);
    return count <= MB_MAX_KERNELS ||
           mb_json_fault(&planner->document, list,
                         "the sweeps make %g kernels, past the limit of %d", count, MB_MAX_KERNELS);
}

bool mb_plan_kernels(mb_planner *planner, mb_experiment *experiment, mb_json *object) {
    mb_json *list = mb_json_get(object, "kernels");
    experiment->entries = MB_ARRAY(&planner->plan->arena, mb_entry, mb_count_entries(list));
    for (mb_json *node = list->child; node; node = node->next)
        if (mb_json_get(node, "sweep") ? !add_sweep(planner, experiment, list, node)
                                       : !add_entry(planner, experiment, list, &node, NULL))
            return false;
    return true;
}
