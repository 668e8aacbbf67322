#include "reports/text/verdict_tables.h"

#include "reports/summary/statistic.h"
#include "reports/summary/verdict.h"
#include "reports/text/table.h"

void mb_note_unranked(mb_json *table, mb_section section) {
    for (const mb_json *item = mb_json_first(section.verdict, "unranked"); item; item = item->next)
        if (!strstr(mb_json_text(item, "reason"), "reference"))
            mb_table_note(table, "%s is not ranked: %s.", mb_json_text(item, "kernel"),
                          mb_json_text(item, "reason"));
}

void mb_verdict_table(mb_json *tables, mb_section section) {
    if (!section.first || section.first->next == section.end)
        return;
    const char *words = mb_metric_words(mb_json_text(section.verdict, "metric"));
    const mb_json *item = NULL;
    mb_json *table = mb_table_add(tables, 1, "%s: verdict by %s",
                                  mb_json_text(section.experiment, "name"), words);
    if (mb_json_first(section.verdict, "ranking")) {
        mb_table_columns(table, (const char *[]){"kernel", words, "ratio to best", NULL});
        mb_table_column(table, "%g%% interval",
                        100 * mb_json_number(section.verdict, "confidence"));
        mb_table_columns(table, (const char *[]){"call", "beaten by", NULL});
    }
    MB_EACH_ITEM (item, mb_json_get(section.verdict, "ranking")) {
        mb_json *row = mb_table_row(table);

        mb_json_append_text(row, "%s", mb_json_text(item, "kernel"));
        mb_cell_rounded(row, mb_json_number(item, "value"), 3);
        mb_cell_rounded(row, mb_json_number(item, "ratio"), 3);
        if (mb_json_get(item, "low"))
            mb_json_append_text(row, "%s to %s", mb_rounded_to(mb_json_number(item, "low"), 3).text,
                                mb_rounded_to(mb_json_number(item, "high"), 3).text);
        else
            mb_json_append_text(row, "-");
        mb_json_append_text(row, "%s", mb_json_text(item, "call"));
        mb_cell_rounded(row, mb_json_number(item, "rank") - 1, 1);
    }
    mb_table_drop_empty_columns(table);
    mb_note_unranked(table, section);
    mb_table_note(table, "%s", mb_json_text(section.verdict, "statement"));
}

static const char *swept_kernel(const mb_json *result) {
    return mb_json_text(mb_json_get(result, "sweep"), "kernel");
}

/* Adds the row of the sweep whose first point is `first`, and returns its last. */
static mb_json *add_sweep(mb_json *table, mb_section section, mb_json *first) {
    const char *metric = mb_json_text(section.verdict, "metric"), *kernel = swept_kernel(first);
    const mb_json *best = NULL, *worst = NULL;
    mb_json *last = first;
    int points = 0, good = 0;
    for (mb_json *result = first;
         result != section.end && strcmp(swept_kernel(result), kernel) == 0;
         result = result->next) {
        double value = mb_mean_of(result, metric);
        if (isfinite(value) && !(value >= mb_mean_of(best, metric)))
            best = result;
        if (isfinite(value) && !(value <= mb_mean_of(worst, metric)))
            worst = result;
        last = result;
        points++;
    }
    for (const mb_json *result = first; result != last->next; result = result->next)
        good += mb_mean_of(result, metric) <= 2 * mb_mean_of(best, metric);
    mb_json *row = mb_table_row(table);
    mb_json_append_text(row, "%s", best ? mb_json_text(best, "kernel") : kernel);
    mb_json_append_text(row, "%s", mb_json_text(worst, "kernel"));
    mb_cell_statistic(row, mb_json_get(best, metric), 0);
    mb_cell_rounded(row, mb_mean_of(worst, metric) / mb_mean_of(best, metric), 3);
    mb_json_append_text(row, "%d of %d", good, points);
    return last;
}

void mb_sweep_table(mb_json *tables, mb_section section) {
    mb_json *table = NULL;
    MB_EACH_RESULT (result, section) {
        if (!mb_json_get(result, "sweep"))
            continue;
        if (!table) {
            table = mb_table_add(tables, 2, "%s: sensitivity to tuning, by %s",
                                 mb_json_text(section.experiment, "name"),
                                 mb_metric_words(mb_json_text(section.verdict, "metric")));
            mb_table_columns(table,
                             (const char *[]){"best setting", "worst setting", "at best",
                                              "worst / best", "within twice the best", NULL});
            mb_table_note(table, "The cost of finding a setting is not charged, and the best of "
                                 "many looks better than it is.");
        }
        result = add_sweep(table, section, result);
    }
}

void mb_ranking_table(mb_json *tables, const mb_json *summary) {
    int experiments = mb_json_count(mb_json_get(summary, "experiments"));
    if (experiments < 2 || !mb_json_first(summary, "ranking"))
        return;
    mb_json *table = mb_table_add(tables, 2, "Overall, in %d experiments", experiments);
    mb_table_columns(table, (const char *[]){"rank", "kernel", "score", "unbeaten in",
                                             "typical ratio to best", NULL});
    for (const mb_json *place = mb_json_first(summary, "ranking"); place; place = place->next) {
        mb_json *row = mb_table_row(table);
        mb_cell_rounded(row, mb_json_number(place, "rank"), 1);
        mb_json_append_text(row, "%s", mb_json_text(place, "kernel"));
        mb_json_append_text(row, "%.0f%%", 100 * mb_json_number(place, "score"));
        mb_json_append_text(row, "%.0f of %.0f", mb_json_number(place, "unbeaten"),
                            mb_json_number(place, "experiments"));
        mb_cell_rounded(row, mb_json_number(place, "ratio"), 3);
    }
    mb_table_note(table, "The score is the share of head-to-heads won, a tie counting half.");
}
