#include "harness/plan/budget.h"

#include "support/limits.h"

static bool read_seconds(const mb_planner *planner, mb_json *node, double *amount) {
    if (!mb_json_check_number(&planner->document, node, MB_POSITIVE, MB_MAX_SECONDS, false))
        return false;
    if (planner->options->budget_scale > 0)
        node->number *= planner->options->budget_scale;
    *amount = node->number;
    return mb_json_check_number(&planner->document, node, MB_POSITIVE, MB_MAX_SECONDS, false);
}

bool mb_plan_draws_for_ess(const mb_planner *planner, mb_experiment *experiment, mb_json *object) {
    mb_json *budget = mb_json_get(object, "budget"), *ess = mb_json_get(budget, "ess");
    if (!ess)
        return true;
    if (!mb_json_check_number(&planner->document, ess, 1, MB_MAX_ESS, false))
        return false;
    double each = ceil(ess->number / experiment->replicates);
    if ((experiment->usual_cap = mb_json_count(budget) == 1))
        mb_json_set_number(budget, "evaluations", MB_USUAL_CAP);
    if (!mb_json_get(object, "draws"))
        mb_json_set_number(object, "draws", fmax(MB_USUAL_DRAWS, 4 * each));
    return mb_json_number(object, "draws") >= 2 * each ||
           mb_json_fault(&planner->document, mb_json_get(object, "draws"),
                         "%d chains of %.0f draws cannot show an ESS of %.0f: keep %.0f or more",
                         experiment->replicates, mb_json_number(object, "draws"), ess->number,
                         2 * each);
}

double mb_pace_of(const mb_experiment *experiment, const mb_json *budget) {
    double cap = mb_json_number(budget, "evaluations");
    if (mb_json_get(budget, "pace"))
        return mb_json_number(budget, "pace");
    return mb_json_get(budget, "ess") ? fmin(cap, 1e4 * fmax(2, experiment->model.dim)) : cap;
}

void mb_set_sampling_budget(mb_entry *entry, const mb_json *budget) {
    const mb_kernel *kernel = entry->kernel;
    bool stops = kernel->flags & MB_KERNEL_STOPS_ITSELF, given = mb_json_get(budget, "pace");
    double pace = mb_pace_of(entry->experiment, budget),
           ess = mb_json_number(budget, "ess") / entry->experiment->replicates;
    entry->budget = (mb_budget){MB_BY_EVALUATIONS, mb_json_number(budget, "evaluations")};
    entry->matched = isnan(ess) || entry->experiment->entry_count == 1;
    if (stops || (isnan(ess) && !given))
        return;
    entry->budget.pace = kernel->readiness ? 0 : pace;
    entry->budget.ess = fmax(0, ess);
    if (ess > 0)
        entry->budget.least = fmax(kernel->readiness ? 0 : pace, mb_json_number(budget, "least"));
}

/* With 'ess', 'pace' or 'least'. */
static bool read_sampling_budget(const mb_planner *planner, mb_experiment *experiment,
                                 mb_json *node) {
    const mb_document *document = &planner->document;
    mb_json *evaluations = mb_json_get(node, "evaluations");
    double cap, amount;
    if (!evaluations || mb_json_get(node, "match") || mb_json_get(node, "iterations") ||
        mb_json_get(node, "seconds"))
        return mb_json_fault(document, node,
                             "'ess', 'pace' and 'least' go with 'evaluations' alone");
    if (!mb_read_amount(planner, document, evaluations, &cap))
        return false;
    for (int i = 0; i < 2; i++) {
        mb_json *part = mb_json_get(node, i ? "least" : "pace");
        if (part && !mb_read_amount(planner, document, part, &amount))
            return false;
        if (part && amount > cap)
            return mb_json_fault(document, part, "must be at most the 'evaluations'");
    }
    for (int k = 0; k < experiment->entry_count; k++)
        if (!(experiment->entries[k].budget.amount > 0))
            mb_set_sampling_budget(&experiment->entries[k], node);
    return true;
}

bool mb_plan_budget(mb_planner *planner, mb_experiment *experiment, mb_json *object) {
    static const char *const keys[] = {"evaluations", "iterations", "match", "seconds",
                                       "ess",         "pace",       "least", NULL};
    const mb_document *document = &planner->document;
    mb_json *node = mb_require(planner, object, "budget");
    if (!node)
        return false;
    if (mb_json_is_number(node))
        return mb_json_fault(document, node, "give its unit, as in {\"evaluations\": %.15g}",
                             node->number);
    if (!mb_json_check_keys(document, node, keys))
        return false;
    if (mb_json_get(node, "ess") || mb_json_get(node, "pace") || mb_json_get(node, "least"))
        return read_sampling_budget(planner, experiment, node);
    mb_json *evaluations = mb_json_get(node, "evaluations"),
            *iterations = mb_json_get(node, "iterations"), *seconds = mb_json_get(node, "seconds"),
            *match = mb_json_get(node, "match");
    int amounts = !!evaluations + !!iterations + !!seconds;
    if (amounts > 1 || (!amounts && !match))
        return mb_json_fault(document, node,
                             "give one of 'evaluations', 'iterations' and 'seconds'; or 'match'");
    if (match && seconds)
        return mb_json_fault(document, match,
                             "goes with 'iterations' or 'evaluations', or stands alone");

    mb_budget budget = {.form = seconds      ? MB_BY_SECONDS
                                : iterations ? MB_BY_ITERATIONS
                                             : MB_BY_EVALUATIONS,
                        INFINITY};
    if (seconds ? !read_seconds(planner, seconds, &budget.amount)
                : amounts && !mb_read_amount(planner, document,
                                             iterations ? iterations : evaluations, &budget.amount))
        return false;
    mb_entry *leader =
        match ? mb_find_entry(planner, experiment, mb_json_as_text(match), match) : NULL;
    if (match && !leader)
        return false;
    if (leader && leader->budget.amount > 0)
        return mb_json_fault(document, match,
                             "the kernel '%s' has 'iterations' of its own, so it cannot be matched",
                             leader->label);

    if (leader && !amounts && !(leader->kernel->flags & MB_KERNEL_STOPS_ITSELF))
        return mb_json_fault(document, match,
                             "the kernel '%s' does not stop itself, so it has no cost to match: "
                             "give a number of evaluations, or in a suite its 'iterations'",
                             leader->label);
    for (int k = 0; k < experiment->entry_count; k++) {
        mb_entry *entry = &experiment->entries[k];
        if (entry->budget.amount > 0)
            continue;
        entry->matched = leader || !iterations;
        if (leader && entry != leader) {
            entry->budget.form = MB_BY_EVALUATIONS;
            entry->leader = leader;
            leader->leads = true;
        } else {
            entry->budget = budget;
        }
    }
    return true;
}
