#include "harness/store/extension.h"

#include "harness/plan/budget.h"
#include "harness/plan/identity.h"
#include "harness/store/run_folder.h"
#include "support/limits.h"

typedef struct extension {
    mb_plan *plan;
    const char *folder;
    const mb_json *stored; /* manifest */
    mb_error *error;
} extension;

static mb_json *settings_in(const mb_json *suite, const mb_experiment *experiment) {
    return mb_json_find(mb_json_get(suite, "experiments"), "name", experiment->name);
}

static double ess_of_each(const mb_json *suite, const mb_experiment *experiment) {
    const mb_json *settings = settings_in(suite, experiment);
    double replicates =
        mb_json_number(mb_json_get(settings, "replicates") ? settings : suite, "replicates");
    return fmax(0, mb_json_number(mb_json_get(settings, "budget"), "ess") / replicates);
}

/* The place of an entry among the stored ones; or -1. */
static int stored_place(const extension *x, const mb_entry *entry) {
    int place = 0;
    for (const mb_json *result = mb_json_first(mb_json_get(x->stored, "summary"), "results");
         result; result = result->next, place++)
        if (strcmp(mb_json_text(result, "experiment"), entry->experiment->name) == 0 &&
            strcmp(mb_json_text(result, "kernel"), entry->label) == 0)
            return place;
    return -1;
}

/* The greatest of some number in the stored records. */
static double most_stored(const extension *x, const mb_experiment *experiment, const char *key) {
    mb_record_table table;
    mb_error ignored;
    double most = 0;
    bool ok = mb_read_record_table(x->folder, &table, &ignored);
    for (int k = 0; ok && k < experiment->entry_count; k++) {
        int place = stored_place(x, &experiment->entries[k]);
        for (int r = 0; place >= 0 && place < table.count && r < table.rows[place].replicates; r++)
            most = fmax(most, mb_json_number(table.rows[place].records[r], key));
    }
    mb_record_table_free(&table);
    return most;
}

static void inherit_identities(const extension *x, mb_experiment *experiment,
                               const mb_json *budget) {
    const mb_json *identity = mb_json_get(mb_json_get(x->stored, "identities"), experiment->name);
    bool same_draws =
        strcmp(mb_json_text(identity, "draws"), mb_path_format("%d", experiment->draws).text) == 0;
    mb_json_set_text(experiment->identity, "draws", mb_json_text(identity, "draws"));
    for (int k = 0; k < experiment->entry_count; k++) {
        mb_entry *entry = &experiment->entries[k];
        const mb_json *stored =
            mb_json_item(mb_json_get(x->stored, "entries"), stored_place(x, entry));
        if (mb_is_extendable(entry))
            mb_set_sampling_budget(entry, budget);
        mb_path words = mb_budget_words(entry);
        const char *first = stored && mb_is_extendable(entry)
                                ? mb_json_text(mb_json_get(stored, "identity"), MB_BUDGET_KEY)
                                : words.text;
        mb_json_set_text(entry->identity, MB_BUDGET_KEY, first);
        entry->id = mb_entry_id(entry, &x->plan->arena);
        if (!same_draws || strcmp(first, words.text) != 0)
            entry->until =
                mb_arena_print(&x->plan->arena, "%s; %d draws", words.text, experiment->draws);
    }
}

static bool is_in_evaluations(const mb_json *settings) {
    const mb_json *budget = mb_json_get(settings, "budget");
    return mb_json_get(settings, "draws") && mb_json_number(budget, "evaluations") >= 1 &&
           !mb_json_get(budget, "match");
}

static bool extend(const extension *x, mb_experiment *experiment) {
    const mb_json *suite = mb_json_get(mb_json_get(x->stored, "summary"), "suite"),
                  *stored = settings_in(suite, experiment), *old = mb_json_get(stored, "budget");
    mb_json *settings = settings_in(x->plan->suite, experiment),
            *budget = mb_json_get(settings, "budget");
    if (!is_in_evaluations(stored) || !is_in_evaluations(settings))
        return true;
    double old_cap = mb_json_number(old, "evaluations"), old_ess = ess_of_each(suite, experiment),
           cap = mb_json_number(budget, "evaluations"),
           ess = ess_of_each(x->plan->suite, experiment), pace = mb_pace_of(experiment, old);
    if (mb_json_get(budget, "pace") && mb_json_number(budget, "pace") != pace)
        return true;
    if (experiment->usual_cap)
        mb_json_set_number(budget, "evaluations", cap = fmax(cap, old_cap));
    double had = cap < old_cap && old_ess > 0 ? most_stored(x, experiment, "evaluations") : old_cap;
    if (cap < had)
        return mb_bad_input(x->error,
                            "cannot resume %s: the budget has changed to %.0f evaluations, and its "
                            "chains have had %.0f. Give at least that, or start again with --force",
                            x->folder, cap, had);
    if (ess > 0 && ess < old_ess) { /* it is worth that already, or will be */
        mb_json_set_number(budget, "ess", (ess = old_ess) * experiment->replicates);
        experiment->draws = (int)mb_clamp(mb_json_number(stored, "draws"), 1, MB_MAX_DRAWS);
        mb_json_set_number(settings, "draws", experiment->draws);
    }
    if (cap == old_cap && ess == old_ess && experiment->draws != mb_json_number(stored, "draws"))
        return mb_bad_input(x->error,
                            "cannot resume %s: draws has changed from %.0f to %d. Undo that, or "
                            "start again with --force",
                            x->folder, mb_json_number(stored, "draws"), experiment->draws);
    if (mb_json_get(old, "pace") || pace != mb_pace_of(experiment, budget))
        mb_json_set_number(budget, "pace", fmin(pace, cap));
    /* No chain may end sooner than it did, and lose what it had found. */
    double least = fmax(mb_json_number(old, "least"), mb_json_number(budget, "least"));
    if (ess > 0 && (cap != old_cap || ess != old_ess))
        least = fmax(least, old_ess > 0 ? most_stored(x, experiment, "least") : old_cap);
    if (ess > 0 && least >= 1)
        mb_json_set_number(budget, "least", fmin(least, cap));
    inherit_identities(x, experiment, budget);
    return true;
}

static bool extend_all(void *context) {
    const extension *x = context;
    for (int e = 0; e < x->plan->experiment_count; e++)
        if (!extend(x, &x->plan->experiments[e]))
            return false;
    return true;
}

bool mb_plan_extension(mb_plan *plan, const char *folder, mb_error *error) {
    bool samples = false;
    for (int e = 0; e < plan->experiment_count; e++)
        samples |= plan->experiments[e].draws > 0;
    mb_error ignored;
    mb_json *stored = samples ? mb_read_manifest(folder, &ignored) : NULL;
    bool ok = !stored || mb_arena_guard(&plan->arena, extend_all,
                                        &(extension){plan, folder, stored, error}, error);
    mb_json_free(stored);
    return ok;
}
