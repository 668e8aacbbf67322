#include "harness/store/record_table.h"

#include <math.h>
#include <stdlib.h>

static int by_id(const void *a, const void *b) {
    return strcmp((*(mb_record_row *const *)a)->id, (*(mb_record_row *const *)b)->id);
}

static bool allocate(void *context) {
    mb_record_table *table = context;
    int count = mb_json_count(mb_json_get(table->manifest, "entries"));
    table->rows = MB_ARRAY(&table->arena, mb_record_row, count);
    table->by_id = MB_ARRAY(&table->arena, mb_record_row *, count);
    for (const mb_json *entry = mb_json_first(table->manifest, "entries"); entry;
         entry = entry->next) {
        int replicates = (int)mb_json_number(entry, "replicates");
        double leader = mb_json_number(entry, "leader");
        mb_record_row *row = table->by_id[table->count] = &table->rows[table->count];
        *row = (mb_record_row){mb_json_text(entry, "id"),
                               mb_json_text(entry, "until"),
                               MB_ARRAY(&table->arena, mb_json *, replicates),
                               replicates,
                               .leader = leader < count ? &table->rows[(int)leader] : NULL,
                               .matched = NAN};
        table->count++;
    }
    qsort(table->by_id, (size_t)count, sizeof(mb_record_row *), by_id);
    return true;
}

bool mb_record_table_create(mb_record_table *table, mb_json *manifest, mb_error *error) {
    *table = (mb_record_table){.manifest = manifest};
    return mb_arena_guard(&table->arena, allocate, table, error);
}

void mb_record_table_free(mb_record_table *table) {
    for (int i = 0; i < table->count; i++) {
        for (int r = 0; r < table->rows[i].replicates; r++)
            mb_json_free(table->rows[i].records[r]);
        mb_json_free(table->rows[i].offers);
    }
    mb_json_free(table->manifest);
    mb_arena_free(&table->arena);
    *table = (mb_record_table){0};
}

mb_record_row *mb_record_table_find(const mb_record_table *table, const char *id) {
    const mb_record_row wanted = {.id = id}, *key = &wanted;
    mb_record_row **found =
        bsearch(&key, table->by_id, (size_t)table->count, sizeof(mb_record_row *), by_id);
    return found ? *found : NULL;
}

bool mb_record_fits(const mb_record_row *row, const mb_json *record, mb_error *error) {
    return !row->floorless || !(mb_json_number(record, "floor_evaluations") > 0) ||
           mb_bad_input(error, "the target says impossible with a huge negative number, or a "
                               "masked entry. The stored replicates "
                               "took that for a density, so new ones cannot join them: give the "
                               "experiment a new name, or start again with --force");
}

bool mb_record_is_due(const mb_record_row *row, int replicate) {
    const mb_json *record = row->records[replicate];
    return !record || (mb_json_is_false(mb_json_get(record, "capped")) &&
                       fmax(mb_json_number(record, "evaluations"),
                            mb_json_number(record, "least")) < row->least);
}

void mb_record_row_put(mb_record_row *row, int replicate, mb_json *record) {
    row->least = fmax(row->least, mb_json_number(record, "least"));
    row->floorless |= mb_json_get(record, "timing") && !mb_json_get(record, "floor_evaluations");
    row->count += (record != NULL) - (row->records[replicate] != NULL);
    mb_json_free(row->records[replicate]);
    row->records[replicate] = record;
}

mb_json *mb_record_line(const mb_record_row *row, const mb_json *record) {
    mb_json *entry = mb_json_new_object();
    mb_json_set_text(entry, "id", row->id);
    if (*row->until)
        mb_json_set_text(entry, "until", row->until);
    mb_json_set_number(entry, "matched", row->leader ? row->leader->matched : NAN);
    mb_json_set(entry, "run", mb_json_borrow(record));
    return entry;
}

static void take_record(mb_record_row *row, mb_json *entry) {
    double replicate = mb_json_number(mb_json_get(entry, "run"), "replicate");
    if (replicate >= 0 && replicate < row->replicates)
        mb_record_row_put(row, (int)replicate, mb_json_take(entry, "run"));
}

void mb_record_table_offer(mb_record_table *table, mb_json *entry) {
    mb_record_row *row = mb_record_table_find(table, mb_json_text(entry, "id"));
    if (row && !row->leader && strcmp(row->until, mb_json_text(entry, "until")) == 0)
        take_record(row, entry);
    if (!row || !row->leader)
        return;
    if (!row->offers)
        row->offers = mb_json_new_list();
    mb_json *offer = mb_json_new_object();
    mb_json_set_number(offer, "matched", mb_json_number(entry, "matched"));
    mb_json_set(offer, "run", mb_json_take(entry, "run"));
    if (!mb_json_append(row->offers, offer))
        mb_json_free(offer);
}

static double mean_cost(const mb_record_row *row) {
    double total = 0, count = 0;
    for (int r = 0; r < row->replicates; r++) {
        if (mb_json_get(row->records[r], "error"))
            continue;
        total += mb_json_number(row->records[r], "evaluations");
        count++;
    }
    return count > 0 ? round(total / count) : 0;
}

double mb_matched_budget(mb_record_row *row) {
    mb_record_row *leader = row->leader;
    if (isnan(leader->matched) && leader->count == leader->replicates)
        leader->matched = mean_cost(leader);
    if (isnan(leader->matched))
        return NAN;
    mb_json *offer = NULL;
    MB_EACH_ITEM (offer, row->offers) {
        if (mb_json_number(offer, "matched") == leader->matched)
            take_record(row, offer);
    }
    mb_json_free(row->offers);
    row->offers = NULL;
    return leader->matched;
}

bool mb_record_table_is_complete(mb_record_table *table) {
    bool complete = true;
    for (mb_record_row *row = table->rows; row < table->rows + table->count; row++) {
        if (row->leader)
            mb_matched_budget(row);
        for (int r = 0; r < row->replicates; r++)
            complete &= !mb_record_is_due(row, r);
    }
    return complete;
}

mb_json *mb_record_table_summary(mb_record_table *table) {
    mb_json *summary = mb_json_copy(mb_json_get(table->manifest, "summary")),
            *result = mb_json_first(summary, "results");
    mb_json_set(summary, "complete", mb_json_from_bool(mb_record_table_is_complete(table)));
    for (mb_record_row *row = table->rows; result; row++, result = result->next) {
        if (row->leader && row->leader->matched > 0)
            mb_json_set_number(mb_json_get(result, "budget"), "evaluations", row->leader->matched);
        mb_json *runs = mb_json_set(result, "runs", mb_json_new_list());
        for (int r = 0; r < row->replicates; r++)
            if (mb_json_append(runs, row->records[r]))
                row->records[r] = NULL;
        row->count = 0;
    }
    return summary;
}
