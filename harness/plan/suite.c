#include "harness/plan/suite.h"

#include <math.h>

#include "harness/experiment/activity.h"
#include "harness/plan/experiments.h"
#include "harness/plan/samplers.h"
#include "harness/plan/steps.h"
#include "numerics/generator.h"
#include "support/limits.h"

/* Without options or folders, so that where a plug-in lies changes no random stream. */
static const char *default_name(mb_arena *arena, const char *spec) {
    char *name = mb_arena_print(arena, "%.*s", (int)strcspn(spec, "="), spec),
         *slash = strrchr(name, '/');
    name = slash ? slash + 1 : name;
    name[strcspn(name, ":")] = '\0';
    return name;
}

/* Names every experiment, by default after its target. */
static bool name_experiments(mb_planner *planner, mb_json *list) {
    static const char *const keys[] = {"name",        "description", "target", "budget", "warmup",
                                       "kernels",     "replicates",  "start",  "truth",  "baseline",
                                       "known_modes", "published",   "needs",  "draws",  "metric",
                                       "tolerances",  NULL};
    const mb_document *document = &planner->document;
    const char *only = planner->options->only;
    const char **names = MB_ARRAY(&planner->plan->arena, const char *, mb_json_count(list));
    int count = 0;
    for (mb_json *object = list->child; object; object = object->next, count++) {
        if (!mb_json_check_keys(document, object, keys))
            return false;
        const mb_json *target = mb_require(planner, object, "target");
        if (!target)
            return false;
        const char *named = mb_json_is_text(target) ? target->text : mb_json_text(target, "name");
        const char *fallback = default_name(&planner->plan->arena, named);
        if (!mb_read_name(document, object, "name", fallback, &names[count]))
            return false;
        for (int i = 0; i < count; i++)
            if (strcmp(names[i], names[count]) == 0)
                return mb_json_fault(document, object,
                                     "duplicate experiment '%s': give each its own name", names[i]);
    }
    if (only && !mb_json_find(list, "name", only)) {
        mb_error_unknown(document->error, "experiment", only, names, count);
        return false;
    }
    return true;
}

static bool is_wanted(const mb_planner *planner, const mb_json *object) {
    const char *name = mb_json_text(object, "name");
    return (!planner->options->only || strcmp(planner->options->only, name) == 0) &&
           !mb_json_find(planner->plan->skipped, "experiment", name);
}

static void skip(const mb_planner *planner, const mb_json *object, const char *reason) {
    mb_json *note = mb_json_new_object();
    mb_json_append(planner->plan->skipped, note);
    mb_json_set_text(note, "experiment", mb_json_text(object, "name"));
    mb_json_set_text(note, "reason", reason);
}

static bool check_libraries(const mb_planner *planner, const mb_json *object, const mb_json *list) {
    mb_arena *arena = &planner->plan->arena;
    const char *names = "", *packages = "";
    mb_error ignored;
    if (!mb_json_is_list(list))
        return mb_json_fault(&planner->document, list, "expected a list, such as [\"nautilus\"]");
    for (const mb_json *item = list->child; item; item = item->next) {
        const mb_library *library = mb_json_is_text(item) ? mb_find_library(item->text) : NULL;
        if (!library)
            return mb_json_fault(
                &planner->document, item,
                "expected one of the libraries that `modebench list kernels` shows");
        if (mb_require_library(planner, library, &ignored))
            continue;
        names = mb_arena_print(arena, "%s%s%s", names, *names ? ", " : "", library->name);
        packages = mb_arena_print(arena, "%s %s", packages, library->packages);
    }
    if (*names && is_wanted(planner, object))
        skip(planner, object,
             mb_missing_libraries(names, packages + 1, planner->plan->installed).message);
    return true;
}

/* Skips an experiment that lacks what it says cannot come with the suite: data, or libraries. */
static bool check_needs(const mb_planner *planner, const mb_json *object) {
    const mb_json *needs = mb_json_get(object, "needs"),
                  *libraries = mb_json_get(needs, "libraries");
    if (!needs)
        return true;
    if (!mb_json_check_keys(&planner->document, needs,
                            (const char *const[]){"file", "source", "libraries", NULL}) ||
        (libraries && !check_libraries(planner, object, libraries)))
        return false;
    if (libraries && mb_json_count(needs) == 1)
        return true;
    const char *file = mb_json_text(needs, "file"), *source = mb_json_text(needs, "source");
    if (!*file || !*source)
        return mb_json_fault(&planner->document, needs,
                             "expected a 'file' and its 'source', as text");
    mb_arena *arena = &planner->plan->arena;
    if (!is_wanted(planner, object) ||
        mb_find_file(
            &(mb_option_reader){&planner->document, arena, planner->folder, planner->options->data},
            file))
        return true;
    skip(planner, object,
         mb_arena_print(arena,
                        "it needs %s in the folder given by --data. The file is published in %s",
                        file, source));
    return true;
}

/* Numbers the entries, and derives their keys from the names alone. */
static void list_entries(mb_plan *plan) {
    int total = 0;
    for (int e = 0; e < plan->experiment_count; e++)
        total += plan->experiments[e].entry_count;
    plan->entries = MB_ARRAY(&plan->arena, mb_entry *, total);
    for (int e = 0; e < plan->experiment_count; e++) {
        mb_experiment *experiment = &plan->experiments[e];
        for (int k = 0; k < experiment->entry_count; k++) {
            mb_entry *entry = &experiment->entries[k];
            entry->key =
                mb_key_with_text(mb_key_with_text(plan->seed, experiment->name), entry->label);
            entry->index = plan->entry_count;
            plan->entries[plan->entry_count++] = entry;
        }
    }
}

/* All plots together hold a bounded sample. Experiments past the bound get none. */
static void ration_plots(mb_plan *plan) {
    enum { MOST_NUMBERS = 500000, MOST_DRAWS = 1024, FEWEST_DRAWS = 64 };
    double columns = 0, left = MOST_NUMBERS;
    for (int i = 0; i < plan->entry_count; i++)
        columns += mb_plotted_replicates(plan->entries[i]->experiment) *
                   plan->entries[i]->experiment->plot_column_count;
    int draws = (int)fmax(FEWEST_DRAWS, fmin(MOST_DRAWS, MOST_NUMBERS / columns));
    for (mb_experiment *e = plan->experiments; e < plan->experiments + plan->experiment_count;
         e++) {
        left -= (double)draws * e->entry_count * mb_plotted_replicates(e) * e->plot_column_count;
        e->plotted = left >= 0 ? draws : 0;
    }
}

static bool plan_suite(void *context) {
    static const char *const keys[] = {"name",        "description", "seed", "replicates",
                                       "experiments", "$schema",     NULL};
    mb_planner *planner = context;
    mb_plan *plan = planner->plan;
    const mb_document *document = &planner->document;
    const uint64_t *own_seed = planner->options->seed;
    const char *name;
    double seed, replicates;
    if (!mb_json_check_keys(document, plan->suite, keys) ||
        !mb_read_name(document, plan->suite, "name", "suite", &name) ||
        !mb_check_description(planner, plan->suite) ||
        !mb_read_setting(planner, plan->suite, "seed", 0, MB_MAX_SEED, 1,
                         own_seed ? (double)*own_seed : NAN, &seed) ||
        !mb_read_replicates(planner, plan->suite, 20, &replicates))
        return false;
    plan->seed = (uint64_t)seed;
    plan->shards = planner->options->shards;
    plan->shard = planner->options->shard ? planner->options->shard : plan->shards;

    mb_json *list = mb_require(planner, plan->suite, "experiments");
    if (!list)
        return false;
    if (!mb_json_is_list(list) || !list->child || mb_json_count(list) > MB_MAX_EXPERIMENTS)
        return mb_json_fault(document, list, "expected a list of 1 to %d experiments",
                             MB_MAX_EXPERIMENTS);
    if (!name_experiments(planner, list))
        return false;
    plan->experiments = MB_ARRAY(&plan->arena, mb_experiment, mb_json_count(list));
    mb_json **objects = MB_ARRAY(&plan->arena, mb_json *, mb_json_count(list));
    for (mb_json *object = list->child; object; object = object->next) {
        if (is_wanted(planner, object) && !check_needs(planner, object))
            return false;
        if (!is_wanted(planner, object))
            continue;
        objects[plan->experiment_count] = object;
        plan->experiments[plan->experiment_count++].name = mb_json_text(object, "name");
    }
    if (!mb_plan_experiments(planner, objects))
        return false;
    /* Only now, so that messages count experiments as the file does. */
    for (mb_json *object = list->child, *next; object; object = next) {
        next = object->next;
        if (!is_wanted(planner, object))
            mb_json_free(mb_json_detach(list, object));
    }
    list_entries(plan);
    ration_plots(plan);
    return true;
}

bool mb_plan_suite(mb_plan *plan, const char *text, const char *name, const char *folder,
                   const mb_run_options *options, mb_error *error) {
    *plan = (mb_plan){.suite = mb_json_parse_input(text, name ? name : "the suite", error),
                      .skipped = mb_json_new_list(),
                      .held = mb_json_new_list()};
    mb_planner planner = {plan, options, {plan->suite, name, error}, folder};
    bool ok = plan->suite && mb_arena_guard(&plan->arena, plan_suite, &planner, error);
    mb_activity = (mb_thread_activity){0};
    return ok;
}

static bool plan_target(void *context) {
    mb_planner *planner = context;
    mb_plan *plan = planner->plan;
    plan->experiments = MB_ARRAY(&plan->arena, mb_experiment, 1);
    plan->experiment_count = 1;
    return mb_plan_model(planner, plan->experiments, plan->suite);
}

bool mb_plan_target(mb_plan *plan, const char *spec, const mb_run_options *options,
                    mb_error *error) {
    *plan = (mb_plan){.suite = mb_json_new_object(), .held = mb_json_new_list()};
    mb_json_set_text(plan->suite, "target", spec);
    mb_planner planner = {plan, options, {plan->suite, NULL, error}, NULL};
    return mb_arena_guard(&plan->arena, plan_target, &planner, error);
}
