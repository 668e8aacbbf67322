#include "harness/plan/planner.h"

#include <math.h>

#include "support/limits.h"

mb_json *mb_require(const mb_planner *planner, const mb_json *object, const char *key) {
    mb_json *member = mb_json_get(object, key);
    if (!member)
        (void)mb_json_fault(&planner->document, object, "'%s' is missing", key);
    return member;
}

bool mb_read_name(const mb_document *document, mb_json *object, const char *key,
                  const char *fallback, const char **name) {
    mb_json *node = mb_json_get(object, key);
    if (!node) {
        node = mb_json_set(object, key, mb_json_from_text(fallback));
        if (!node)
            return mb_out_of_memory(document->error);
    } else if (!mb_json_is_text(node) || !*node->text) {
        return mb_json_fault(document, node, "expected text that is not empty");
    } else if (strlen(node->text) > MB_MAX_NAME_BYTES) {
        return mb_json_fault(document, node, "longer than the limit of %d bytes",
                             MB_MAX_NAME_BYTES);
    }
    *name = node->text;
    return true;
}

bool mb_read_amount(const mb_planner *planner, const mb_document *document, mb_json *node,
                    double *amount) {
    if (!mb_json_check_number(document, node, 1, MB_MAX_BUDGET, true))
        return false;
    double scale = planner->options->budget_scale;
    *amount = node->number = scale > 0 ? fmax(1, round(node->number * scale)) : node->number;
    return *amount <= MB_MAX_BUDGET ||
           mb_json_fault(document, node, "times the budget scale, it passes the limit of %g",
                         MB_MAX_BUDGET);
}

mb_entry *mb_find_entry(const mb_planner *planner, const mb_experiment *experiment,
                        const char *label, const mb_json *node) {
    if (!label) {
        (void)mb_json_fault(&planner->document, node, "expected a kernel's label");
        return NULL;
    }
    const char **labels = MB_ARRAY(&planner->plan->arena, const char *, experiment->entry_count);
    for (int i = 0; i < experiment->entry_count; i++) {
        labels[i] = experiment->entries[i].label;
        if (strcmp(labels[i], label) == 0)
            return &experiment->entries[i];
    }
    mb_error_unknown(planner->document.error, "label", label, labels, experiment->entry_count);
    mb_json_locate(&planner->document, node);
    return NULL;
}

bool mb_unit_failed(const mb_planner *planner, mb_unit_kind kind, const mb_chosen_unit *choice,
                    bool placed) {
    const mb_document *document = &planner->document;
    if (choice->spec || !document->name)
        mb_error_prefix(document->error, "%s '%.300s'", mb_kind_name(kind),
                        choice->spec ? choice->spec : mb_json_text(choice->object, "name"));
    if (document->name && (choice->spec || !placed))
        mb_json_locate(document, choice->object);
    return false;
}

bool mb_read_setting(const mb_planner *planner, mb_json *object, const char *key, double min,
                     double max, double fallback, double override, double *number) {
    const mb_json *node = mb_json_get(object, key);
    if (node && !mb_json_check_number(&planner->document, node, min, max, true))
        return false;
    *number = !isnan(override) ? override : node ? node->number : fallback;
    mb_json_set_number(object, key, *number);
    return true;
}

bool mb_read_replicates(const mb_planner *planner, mb_json *object, double fallback,
                        double *replicates) {
    int override = planner->options->replicates;
    return mb_read_setting(planner, object, "replicates", 1, MB_MAX_REPLICATES, fallback,
                           override ? (double) override : NAN, replicates);
}

bool mb_check_description(const mb_planner *planner, const mb_json *object) {
    const mb_json *node = mb_json_get(object, "description");
    return !node || mb_json_is_text(node) ||
           mb_json_fault(&planner->document, node, "expected text");
}

bool mb_read_numbers(const mb_planner *planner, const mb_json *object, const char *key, int count,
                     const double **out) {
    const mb_json *node = mb_json_get(object, key);
    if (!node)
        return true;
    double *numbers = MB_ARRAY(&planner->plan->arena, double, count);
    *out = numbers;
    return mb_json_read_numbers(&planner->document, node, count, numbers);
}
