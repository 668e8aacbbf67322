#include "harness/store/manifest.h"

#include <math.h>
#include <stdlib.h>

#include "harness/plan/arithmetic.h"
#include "harness/plan/identity.h"
#include "harness/units/workers/libraries.h"
#include "support/limits.h"

static void describe_parameters(mb_json *object, const mb_experiment *experiment) {
    const mb_parameters *p = &experiment->parameters;
    const mb_target_parts *parts = &experiment->parts;
    mb_json *fixed = p->fixed ? mb_json_add_list(object, "fixed") : NULL,
            *angles = p->circles ? mb_json_add_list(object, "angles") : NULL;
    for (int j = 0; j < p->count; j++) {
        if (mb_is_fixed(p, j))
            mb_json_append(fixed, mb_json_from_number(j));
        if (!p->circles || p->circles[j].period == 0)
            continue;
        mb_json *angle = mb_json_new_object();
        mb_json_append(angles, angle);
        mb_json_set_number(angle, "index", j);
        mb_json_set_number(angle, "low", p->circles[j].low);
        mb_json_set_number(angle, "period", p->circles[j].period);
    }
    if (p->mapped)
        mb_json_set_number(object, "coordinates", experiment->model.dim);
    if (parts->derived_count)
        mb_json_set(object, "derived",
                    mb_json_from_texts(parts->derived_names, parts->derived_count));
    if (p->fixed || parts->derived_count)
        mb_json_set(object, "plotted",
                    mb_json_from_integers(experiment->plot_columns, experiment->plot_column_count));
}

static mb_json *describe_experiment(const mb_experiment *experiment) {
    int dim = experiment->parameters.count;
    const mb_model *model = &experiment->model;
    mb_json *object = mb_json_new_object();
    mb_json_set_text(object, "name", experiment->name);
    mb_json_set_text(object, "target", experiment->target->unit.name);
    mb_json_set_number(object, "dim", dim);
    mb_json_set(object, "names", mb_json_from_texts(experiment->parameters.names, dim));
    describe_parameters(object, experiment);
    mb_json_set_number(object, "mode_count", model->mode_count);
    mb_json_set(object, "warnings", mb_host_warnings(&experiment->host));
    mb_json *truth = mb_json_add_object(object, "truth"),
            *modes = mb_json_set(truth, "modes", model->modes ? mb_json_new_list() : NULL);
    for (int k = 0; model->modes && k < model->mode_count; k++)
        mb_json_append(modes, mb_json_from_numbers(model->modes + (size_t)k * dim, dim));
    mb_json_set(truth, "weights", mb_json_from_numbers(model->mode_masses, model->mode_count));
    mb_json_set(truth, "means", mb_json_from_numbers(model->means, dim));
    mb_json_set(truth, "second_moments", mb_json_from_numbers(model->second_moments, dim));
    mb_json_set(truth, "variances", mb_json_from_numbers(experiment->variances, dim));
    mb_json_set_number(truth, "log_z", model->log_z);
    return object;
}

static mb_json *describe_result(const mb_entry *entry) {
    mb_json *object = mb_json_new_object();
    mb_json_set_text(object, "experiment", entry->experiment->name);
    mb_json_set_text(object, "target", entry->experiment->target->unit.name);
    mb_json_set_text(object, "kernel", entry->label);
    const mb_library *library = entry->worker ? mb_find_library(entry->kernel->unit.name) : NULL;
    /* The help of a caller's own kernel may be its fingerprint. */
    if (library || !entry->foreign ||
        (!entry->worker && entry->kernel->unit.help &&
         mb_json_get(entry->identity, "the kernel's plug-in")))
        mb_json_set_text(object, "about", library ? library->help : entry->kernel->unit.help);
    mb_json_add_bool(object, "matched", entry->matched);
    mb_json_add_bool(object, "reference", (entry->kernel->flags & MB_KERNEL_REFERENCE) != 0);
    mb_json_set_number(mb_json_add_object(object, "budget"), mb_budget_unit(entry->budget.form),
                       entry->leader ? NAN : entry->budget.amount);
    mb_json_set(object, "sweep", mb_json_copy(entry->sweep));
    if (entry->worker)
        mb_json_set(object, "libraries", mb_json_copy(mb_json_get(entry->worker, "libraries")));
    if (mb_json_is_true(mb_json_get(entry->worker, "needs_prior")))
        mb_json_add_bool(object, "box_as_prior", !entry->experiment->parts.priors);
    return object;
}

static mb_json *start_summary(const mb_plan *plan) {
    mb_json *summary = mb_json_new_object();
    mb_json_set_number(summary, "format", MB_FORMAT);
    mb_json_set_text(summary, "version", MB_VERSION);
    mb_json_set_number(summary, "seed", (double)plan->seed);
    mb_json_add_bool(summary, "complete", false);
    mb_json_set(summary, "suite", mb_json_copy(plan->suite));
    mb_json_set(summary, "skipped", mb_json_copy(plan->skipped));
    mb_json *experiments = mb_json_add_list(summary, "experiments"),
            *results = mb_json_add_list(summary, "results");
    for (int e = 0; e < plan->experiment_count; e++)
        mb_json_append(experiments, describe_experiment(&plan->experiments[e]));
    for (int i = 0; i < plan->entry_count; i++)
        mb_json_append(results, describe_result(plan->entries[i]));
    return summary;
}

mb_json *mb_manifest(const mb_plan *plan) {
    mb_json *manifest = mb_json_new_object();
    mb_json_set_number(manifest, "format", MB_FORMAT);
    mb_json_set(manifest, "shard",
                plan->shards ? mb_json_from_integers((const int[]){plan->shard, plan->shards}, 2)
                             : NULL);
    mb_json_set(manifest, "summary", start_summary(plan));
    mb_arithmetic arithmetic = mb_arithmetic_of(plan);
    mb_json_set_text(manifest, "arithmetic", arithmetic.built_in.text);
    mb_json_set_text(manifest, "other_arithmetic", arithmetic.other.text);
    mb_json *identities = mb_json_add_object(manifest, "identities"),
            *entries = mb_json_add_list(manifest, "entries");
    for (int e = 0; e < plan->experiment_count; e++)
        mb_json_add(identities, plan->experiments[e].name,
                    mb_json_copy(plan->experiments[e].identity));
    for (int i = 0; i < plan->entry_count; i++) {
        const mb_entry *entry = plan->entries[i];
        mb_json *item = mb_json_new_object();
        mb_json_append(entries, item);
        mb_json_set_text(item, "id", entry->id);
        if (entry->until)
            mb_json_set_text(item, "until", entry->until);
        mb_json_set_number(item, "replicates", entry->experiment->replicates);
        mb_json_set_number(item, "leader", entry->leader ? (double)entry->leader->index : NAN);
        mb_json_set(item, "identity", mb_json_copy(entry->identity));
    }
    return manifest;
}

/* An entry of a manifest, with the result that names it. */
typedef struct cursor {
    const mb_json *entry, *result;
} cursor;

static cursor first_of(const mb_json *manifest) {
    return (cursor){mb_json_first(manifest, "entries"),
                    mb_json_first(mb_json_get(manifest, "summary"), "results")};
}

static cursor next_of(cursor at) {
    return (cursor){mb_json_next(at.entry), mb_json_next(at.result)};
}

static int by_names(const void *a, const void *b) {
    const mb_json *first = ((const cursor *)a)->result, *second = ((const cursor *)b)->result;
    int order = strcmp(mb_json_text(first, "experiment"), mb_json_text(second, "experiment"));
    return order ? order : strcmp(mb_json_text(first, "kernel"), mb_json_text(second, "kernel"));
}

static bool entries_agree(const mb_json *then, const mb_json *now, mb_error *error) {
    size_t count = 0;
    cursor *sorted = calloc((size_t)mb_json_count(mb_json_get(now, "entries")) + 1, sizeof *sorted);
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

static mb_arithmetic arithmetic_in(const mb_json *manifest) {
    mb_arithmetic arithmetic;
    snprintf(arithmetic.built_in.text, sizeof(mb_digest), "%s",
             mb_json_text(manifest, "arithmetic"));
    snprintf(arithmetic.other.text, sizeof(mb_digest), "%s",
             mb_json_text(manifest, "other_arithmetic"));
    return arithmetic;
}

bool mb_manifests_agree(const mb_json *then, const mb_json *now, mb_error *error) {
    for (const mb_json *old = mb_json_first(then, "identities"); old; old = old->next) {
        const mb_json *new = mb_json_get(mb_json_get(now, "identities"), old->key);
        if (new && !mb_same_identity(old, new, error))
            return mb_error_at(error, "experiment '%s'", old->key);
    }
    return entries_agree(then, now, error) &&
           mb_same_arithmetic(arithmetic_in(then), arithmetic_in(now), error);
}

void mb_manifest_take_arithmetic(mb_json *manifest, const mb_json *other) {
    static const char *const keys[] = {"arithmetic", "other_arithmetic"};
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++)
        if (!*mb_json_text(manifest, keys[i]) && *mb_json_text(other, keys[i]))
            mb_json_set_text(manifest, keys[i], mb_json_text(other, keys[i]));
}
