#include "harness/store/shortfall.h"

#include <stdlib.h>

#include "numerics/diagnostics.h"
#include "reports/summary/diagnostics.h"
#include "reports/summary/posterior.h"

static bool falls_short(const mb_record_row *row, mb_section section) {
    mb_json *result = mb_json_new_object(), *runs = mb_json_add_list(result, "runs");
    mb_json_add_list(result, "warnings");
    for (int r = 0; r < row->replicates; r++)
        mb_json_append(runs, mb_json_borrow(row->records[r]));
    mb_add_diagnostics(result, section.experiment);
    bool is_short = runs && mb_add_posterior(result, section);
    mb_json_free(result);
    return is_short;
}

/* Twice the length of the shortest chain that can go on, or that of the middle one; else 0. */
static double next_least(const mb_record_row *row) {
    double *lengths = calloc((size_t)row->replicates, sizeof *lengths), shortest = INFINITY;
    for (int r = 0; lengths && r < row->replicates; r++) {
        const mb_json *record = row->records[r];
        lengths[r] = fmax(mb_json_number(record, "evaluations"), mb_json_number(record, "least"));
        if (mb_record_is_due(row, r) || isnan(lengths[r])) {
            shortest = INFINITY;
            break;
        }
        if (mb_json_is_false(mb_json_get(record, "capped")))
            shortest = fmin(shortest, lengths[r]);
    }
    double least = 0;
    if (lengths && isfinite(shortest)) {
        mb_sort(lengths, (size_t)row->replicates);
        least = fmax(2 * shortest, lengths[(row->replicates - 1) / 2]);
    }
    free(lengths);
    return least;
}

void mb_make_up_shortfalls(mb_record_table *table, const mb_plan *plan) {
    int index = 0;
    MB_EACH_SECTION (section, mb_json_get(table->manifest, "summary"))
        MB_EACH_RESULT (result, section) {
            mb_record_row *row = &table->rows[index];
            mb_budget budget = plan->entries[index++]->budget;
            double least =
                budget.ess > 0 && !plan->shards ? fmin(next_least(row), budget.amount) : 0;
            if (least > row->least && falls_short(row, section))
                row->least = least;
        }
}
