#include "harness/plan/samplers.h"

#include <stdlib.h>

#include "harness/units/short_form.h"
#include "harness/units/workers/languages.h"
#include "harness/units/workers/process.h"
#include "harness/units/workers/remote_kernel.h"
#include "support/limits.h"

/* Time to import, whatever `time_limit` says. */
#define LOADING_SECONDS 60

const char *mb_require_library(const mb_planner *planner, const mb_library *library,
                               mb_error *error) {
    mb_plan *plan = planner->plan;
    if (!plan->installed)
        mb_json_append(plan->held, plan->installed = mb_installed_libraries(&plan->arena));
    return mb_installed_version(library, plan->installed, error);
}

/* Each file is loaded once for a plan, as its imports may take seconds. */
static const mb_json *describe(const mb_planner *planner, const mb_remote_kernel *remote,
                               const char *path) {
    mb_plan *plan = planner->plan;
    mb_error *error = planner->document.error;
    if (!plan->samplers)
        mb_json_append(plan->held, plan->samplers = mb_json_new_object());
    mb_json *description = mb_json_get(plan->samplers, path);
    if (description)
        return description;
    description =
        mb_worker_describe(remote->command, fmax(remote->time_limit, LOADING_SECONDS), error);
    if (!description && strncmp(error->message, "cannot run", 10) == 0) {
        mb_error cause = *error;
        mb_error_set(error, MB_BAD_INPUT, "%.3000s. %s", cause.message, mb_worker_advice(path));
    }
    return description ? mb_json_set(plan->samplers, path, description) : NULL;
}

static bool is_among(const char *word, const char *const *words) {
    while (*words && strcmp(*words, word) != 0)
        words++;
    return *words;
}

static bool read_options(const mb_planner *planner, const char *const *others,
                         const mb_chosen_unit *choice, mb_remote_kernel *remote) {
    mb_arena *arena = &planner->plan->arena;
    mb_option *option = MB_ARRAY(arena, mb_option, mb_json_count(choice->object) + 1);
    mb_json *passed = mb_json_new_object();
    mb_json_append(planner->plan->held, passed);
    remote->kernel.unit.options = option;
    remote->time_limit = MB_SAMPLER_TIME_LIMIT;
    for (mb_json *member = choice->object->child; member; member = member->next) {
        if (strcmp(member->key, "name") == 0 || is_among(member->key, others))
            continue;
        if (is_among(member->key, (const char *const[]){"seed", "rstate", "random", NULL}))
            return mb_json_fault(&choice->document, member,
                                 "each replicate gets a seed of its own: give the run --seed");
        if (choice->spec)
            mb_short_form_convert(member);
        *option++ = (mb_option){mb_arena_print(arena, "%s", member->key), MB_TEXT};
        if (strcmp(member->key, "time_limit") != 0)
            mb_json_set(passed, member->key, mb_json_copy(member));
        else if (mb_json_check_number(&choice->document, member, MB_POSITIVE, MB_MAX_SECONDS,
                                      false))
            remote->time_limit = member->number;
        else
            return false;
    }
    char *text = mb_json_print(passed, 0);
    remote->options = text ? mb_arena_print(arena, "%s", text) : NULL;
    free(text);
    return remote->options || mb_out_of_memory(planner->document.error);
}

bool mb_read_sampler(mb_planner *planner, const mb_library *library, const char *path,
                     const char *const *others, mb_chosen_unit *choice) {
    mb_arena *arena = &planner->plan->arena;
    mb_error *error = planner->document.error;
    mb_remote_kernel *remote = MB_ARRAY(arena, mb_remote_kernel, 1);
    remote->kernel = mb_remote_kernel_steps;
    if (!read_options(planner, others, choice, remote))
        return mb_unit_failed(planner, MB_KIND_KERNEL, choice, true);
    const char *file = !library ? mb_whole_path(path, arena, error)
                       : mb_require_library(planner, library, error)
                           ? mb_adapter_path(library, arena, error)
                           : NULL;
    if (!file ||
        !(remote->command = mb_python_command("_sampler", "serve_sampler", file, arena, error)) ||
        !(remote->description = describe(planner, remote, file)))
        return mb_unit_failed(planner, MB_KIND_KERNEL, choice, false);
    remote->kernel.unit.name = library              ? library->name
                               : strrchr(path, '/') ? strrchr(path, '/') + 1
                                                    : path;
    if (mb_json_is_true(mb_json_get(remote->description, "stops_itself")))
        remote->kernel.flags |= MB_KERNEL_STOPS_ITSELF;
    choice->unit = &remote->kernel.unit;
    choice->values = remote->values;
    choice->worker = remote->description;
    choice->foreign = true;
    return true;
}
