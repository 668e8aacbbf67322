#include "harness/ledger.h"

#include <math.h>

#include "harness/record.h"

static bool allocate(void *context) {
    mb_ledger *ledger = context;
    mb_ledger_row *rows = MB_ARRAY(&ledger->arena, mb_ledger_row, ledger->plan->entry_count);
    for (int i = 0; i < ledger->plan->entry_count; i++)
        rows[i].records =
            MB_ARRAY(&ledger->arena, cJSON *, ledger->plan->entries[i]->experiment->replicates);
    ledger->rows = rows;
    return true;
}

bool mb_ledger_create(mb_ledger *ledger, const mb_plan *plan, mb_error *error) {
    *ledger = (mb_ledger){.plan = plan};
    return mb_arena_guard(&ledger->arena, allocate, ledger, error);
}

void mb_ledger_free(mb_ledger *ledger) {
    for (int i = 0; ledger->rows && i < ledger->plan->entry_count; i++)
        for (int r = 0; r < ledger->plan->entries[i]->experiment->replicates; r++)
            cJSON_Delete(ledger->rows[i].records[r]);
    mb_arena_free(&ledger->arena);
    *ledger = (mb_ledger){0};
}

void mb_ledger_put(mb_ledger *ledger, const mb_entry *entry, int replicate, cJSON *record) {
    mb_ledger_row *row = &ledger->rows[entry->index];
    row->count += (record != NULL) - (row->records[replicate] != NULL);
    cJSON_Delete(row->records[replicate]);
    row->records[replicate] = record;
}

bool mb_ledger_budget(const mb_ledger *ledger, const mb_entry *entry, mb_budget *budget) {
    *budget = entry->budget;
    if (!entry->leader)
        return true;
    const mb_ledger_row *row = &ledger->rows[entry->leader->index];
    if (row->count < entry->experiment->replicates)
        return false;
    double total = 0, count = 0;
    for (int r = 0; r < row->count; r++) {
        if (mb_json_get(row->records[r], "error"))
            continue;
        total += mb_json_number(row->records[r], "evaluations");
        count++;
    }
    budget->amount = count > 0 ? round(total / count) : 0;
    return true;
}

static cJSON *outline_result(const mb_ledger *ledger, const mb_entry *entry) {
    static const char *const units[] = {"evaluations", "iterations", "seconds"};
    cJSON *result = mb_record_entry(entry);
    mb_budget budget;
    bool known = mb_ledger_budget(ledger, entry, &budget) && budget.amount > 0;
    mb_json_set_number(cJSON_AddObjectToObject(result, "budget"), units[budget.form],
                       known ? budget.amount : NAN);
    return result;
}

cJSON *mb_ledger_outline(mb_ledger *ledger) {
    const mb_plan *plan = ledger->plan;
    bool complete = true;
    for (int i = 0; i < plan->entry_count; i++)
        complete &= ledger->rows[i].count == plan->entries[i]->experiment->replicates;
    cJSON *summary = cJSON_CreateObject();
    mb_json_set_number(summary, "format", 1);
    mb_json_set_text(summary, "version", MB_VERSION);
    mb_json_set_number(summary, "seed", (double)plan->seed);
    cJSON_AddBoolToObject(summary, "complete", complete);
    mb_json_set(summary, "suite", cJSON_Duplicate(plan->suite, true));
    mb_json_set(summary, "skipped", cJSON_Duplicate(plan->skipped, true));
    cJSON *experiments = cJSON_AddArrayToObject(summary, "experiments"),
          *results = cJSON_AddArrayToObject(summary, "results");
    for (int e = 0; e < plan->experiment_count; e++)
        cJSON_AddItemToArray(experiments, mb_record_experiment(&plan->experiments[e]));
    for (int i = 0; i < plan->entry_count; i++)
        cJSON_AddItemToArray(results, outline_result(ledger, plan->entries[i]));

    cJSON *result = results ? results->child : NULL;
    for (int i = 0; result; i++, result = result->next) {
        mb_ledger_row *row = &ledger->rows[i];
        cJSON *runs = cJSON_AddArrayToObject(result, "runs");
        for (int r = 0; r < plan->entries[i]->experiment->replicates; r++)
            if (cJSON_AddItemToArray(runs, row->records[r]))
                row->records[r] = NULL;
        row->count = 0;
    }
    return summary;
}
