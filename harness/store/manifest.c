#include "harness/store/manifest.h"

#include <math.h>
#include <stdlib.h>

#include "harness/plan/identity.h"
#include "harness/units/workers/libraries.h"
#include "support/limits.h"

static void describe_parameters(cJSON *object, const mb_experiment *experiment) {
    const mb_parameters *p = &experiment->parameters;
    const mb_target_parts *parts = &experiment->parts;
    cJSON *fixed = p->fixed ? cJSON_AddArrayToObject(object, "fixed") : NULL,
          *angles = p->circles ? cJSON_AddArrayToObject(object, "angles") : NULL;
    for (int j = 0; j < p->count; j++) {
        if (mb_is_fixed(p, j))
            cJSON_AddItemToArray(fixed, cJSON_CreateNumber(j));
        if (!p->circles || p->circles[j].period == 0)
            continue;
        cJSON *angle = cJSON_CreateObject();
        cJSON_AddItemToArray(angles, angle);
        mb_json_set_number(angle, "index", j);
        mb_json_set_number(angle, "low", p->circles[j].low);
        mb_json_set_number(angle, "period", p->circles[j].period);
    }
    if (p->mapped)
        mb_json_set_number(object, "coordinates", experiment->model.dim);
    if (parts->derived_count)
        mb_json_set(object, "derived",
                    cJSON_CreateStringArray(parts->derived_names, parts->derived_count));
    if (p->fixed || parts->derived_count)
        mb_json_set(object, "plotted",
                    cJSON_CreateIntArray(experiment->plot_columns, experiment->plot_column_count));
}

static cJSON *describe_experiment(const mb_experiment *experiment) {
    int dim = experiment->parameters.count;
    const mb_model *model = &experiment->model;
    cJSON *object = cJSON_CreateObject();
    mb_json_set_text(object, "name", experiment->name);
    mb_json_set_text(object, "target", experiment->target->unit.name);
    mb_json_set_number(object, "dim", dim);
    mb_json_set(object, "names", cJSON_CreateStringArray(experiment->parameters.names, dim));
    describe_parameters(object, experiment);
    mb_json_set_number(object, "mode_count", model->mode_count);
    mb_json_set(object, "warnings", mb_host_warnings(&experiment->host));
    cJSON *truth = cJSON_AddObjectToObject(object, "truth"),
          *modes = mb_json_set(truth, "modes", model->modes ? cJSON_CreateArray() : NULL);
    for (int k = 0; model->modes && k < model->mode_count; k++)
        cJSON_AddItemToArray(modes, mb_json_from_numbers(model->modes + (size_t)k * dim, dim));
    mb_json_set(truth, "weights", mb_json_from_numbers(model->mode_masses, model->mode_count));
    mb_json_set(truth, "means", mb_json_from_numbers(model->means, dim));
    mb_json_set(truth, "second_moments", mb_json_from_numbers(model->second_moments, dim));
    mb_json_set(truth, "variances", mb_json_from_numbers(experiment->variances, dim));
    mb_json_set_number(truth, "log_z", model->log_z);
    return object;
}

static cJSON *describe_result(const mb_entry *entry) {
    cJSON *object = cJSON_CreateObject();
    mb_json_set_text(object, "experiment", entry->experiment->name);
    mb_json_set_text(object, "target", entry->experiment->target->unit.name);
    mb_json_set_text(object, "kernel", entry->label);
    const mb_library *library = entry->worker ? mb_find_library(entry->kernel->unit.name) : NULL;
    /* The help of a caller's own kernel may be its fingerprint. */
    if (library || !entry->foreign ||
        (!entry->worker && entry->kernel->unit.help &&
         mb_json_get(entry->identity, "the kernel's plug-in")))
        mb_json_set_text(object, "about", library ? library->help : entry->kernel->unit.help);
    cJSON_AddBoolToObject(object, "matched", entry->matched);
    cJSON_AddBoolToObject(object, "reference", (entry->kernel->flags & MB_KERNEL_REFERENCE) != 0);
    mb_json_set_number(cJSON_AddObjectToObject(object, "budget"),
                       mb_budget_unit(entry->budget.form),
                       entry->leader ? NAN : entry->budget.amount);
    mb_json_set(object, "sweep", cJSON_Duplicate(entry->sweep, true));
    if (entry->worker)
        mb_json_set(object, "libraries",
                    cJSON_Duplicate(mb_json_get(entry->worker, "libraries"), true));
    if (cJSON_IsTrue(mb_json_get(entry->worker, "needs_prior")))
        cJSON_AddBoolToObject(object, "box_as_prior", !entry->experiment->parts.priors);
    return object;
}

static cJSON *start_summary(const mb_plan *plan) {
    cJSON *summary = cJSON_CreateObject();
    mb_json_set_number(summary, "format", MB_FORMAT);
    mb_json_set_text(summary, "version", MB_VERSION);
    mb_json_set_number(summary, "seed", (double)plan->seed);
    cJSON_AddFalseToObject(summary, "complete");
    mb_json_set(summary, "suite", cJSON_Duplicate(plan->suite, true));
    mb_json_set(summary, "skipped", cJSON_Duplicate(plan->skipped, true));
    cJSON *experiments = cJSON_AddArrayToObject(summary, "experiments"),
          *results = cJSON_AddArrayToObject(summary, "results");
    for (int e = 0; e < plan->experiment_count; e++)
        cJSON_AddItemToArray(experiments, describe_experiment(&plan->experiments[e]));
    for (int i = 0; i < plan->entry_count; i++)
        cJSON_AddItemToArray(results, describe_result(plan->entries[i]));
    return summary;
}

cJSON *mb_manifest(const mb_plan *plan) {
    cJSON *manifest = cJSON_CreateObject();
    mb_json_set_number(manifest, "format", MB_FORMAT);
    mb_json_set(manifest, "shard",
                plan->shards ? cJSON_CreateIntArray((const int[]){plan->shard, plan->shards}, 2)
                             : NULL);
    mb_json_set(manifest, "summary", start_summary(plan));
    cJSON *identities = cJSON_AddObjectToObject(manifest, "identities"),
          *entries = cJSON_AddArrayToObject(manifest, "entries");
    for (int e = 0; e < plan->experiment_count; e++)
        cJSON_AddItemToObject(identities, plan->experiments[e].name,
                              cJSON_Duplicate(plan->experiments[e].identity, true));
    for (int i = 0; i < plan->entry_count; i++) {
        const mb_entry *entry = plan->entries[i];
        cJSON *item = cJSON_CreateObject();
        cJSON_AddItemToArray(entries, item);
        mb_json_set_text(item, "id", entry->id);
        if (entry->until)
            mb_json_set_text(item, "until", entry->until);
        mb_json_set_number(item, "replicates", entry->experiment->replicates);
        mb_json_set_number(item, "leader", entry->leader ? (double)entry->leader->index : NAN);
        mb_json_set(item, "identity", cJSON_Duplicate(entry->identity, true));
    }
    return manifest;
}

/* An entry of a manifest, with the result that names it. */
typedef struct cursor {
    const cJSON *entry, *result;
} cursor;

static cursor first_of(const cJSON *manifest) {
    return (cursor){mb_json_first(manifest, "entries"),
                    mb_json_first(mb_json_get(manifest, "summary"), "results")};
}

static cursor next_of(cursor at) {
    return (cursor){mb_json_next(at.entry), mb_json_next(at.result)};
}

static int by_names(const void *a, const void *b) {
    const cJSON *first = ((const cursor *)a)->result, *second = ((const cursor *)b)->result;
    int order = strcmp(mb_json_text(first, "experiment"), mb_json_text(second, "experiment"));
    return order ? order : strcmp(mb_json_text(first, "kernel"), mb_json_text(second, "kernel"));
}

static bool entries_agree(const cJSON *then, const cJSON *now, mb_error *error) {
    size_t count = 0;
    cursor *sorted =
        calloc((size_t)cJSON_GetArraySize(mb_json_get(now, "entries")) + 1, sizeof *sorted);
    if (!sorted)
        return mb_out_of_memory(error);
    for (cursor new = first_of(now); new.entry; new = next_of(new))
        sorted[count++] = new;
    qsort(sorted, count, sizeof *sorted, by_names);
    bool ok = true;
    for (cursor old = first_of(then); ok && old.entry; old = next_of(old)) {
        const cursor *new = bsearch(&old, sorted, count, sizeof *sorted, by_names);
        ok =
            !new ||
            mb_same_identity(mb_json_get(old.entry, "identity"),
                             mb_json_get(new->entry, "identity"), error) ||
            mb_error_at(error, "experiment '%s', kernel '%s'",
                        mb_json_text(old.result, "experiment"), mb_json_text(old.result, "kernel"));
    }
    free(sorted);
    return ok;
}

bool mb_manifests_agree(const cJSON *then, const cJSON *now, mb_error *error) {
    for (const cJSON *old = mb_json_first(then, "identities"); old; old = old->next) {
        const cJSON *new = mb_json_get(mb_json_get(now, "identities"), old->string);
        if (new && !mb_same_identity(old, new, error))
            return mb_error_at(error, "experiment '%s'", old->string);
    }
    return entries_agree(then, now, error);
}
