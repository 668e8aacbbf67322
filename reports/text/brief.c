#include "reports/text/brief.h"

#include <math.h>

#include "reports/summary/verdict.h"
#include "reports/text/evidence_tables.h"
#include "reports/text/figure_tables.h"
#include "reports/text/mode_tables.h"
#include "reports/text/tables.h"
#include "reports/text/verdict_tables.h"

static void add_kernel(mb_json *table, const mb_json *result, const mb_json *place,
                       const char *metric) {
    mb_json *row = mb_result_row(table, result);
    mb_cell_statistic(row, mb_json_get(result, metric), 0);
    mb_cell_rounded(row, mb_json_number(place, "ratio"), 3);
    mb_json_append_text(row, "%s", place ? mb_json_text(place, "call") : "-");
    for (int c = 0; c < 3; c++)
        mb_cell_statistic(
            row, mb_json_get(result, (const char *[]){"n_pi", "jumps", "modes_found"}[c]), 3);
}

static void note_published(mb_json *table, mb_section section) {
    int judged = 0, agree = 0;
    MB_EACH_RESULT (result, section)
        for (const mb_json *item = mb_json_first(result, "published"); item; item = item->next) {
            judged += mb_json_get(item, "agrees") != NULL;
            agree += mb_json_is_true(mb_json_get(item, "agrees"));
        }
    if (judged)
        mb_table_note(table, "%d of %d published values agree with these runs.", agree, judged);
}

static void add_contest(mb_json *tables, mb_section section, bool first) {
    const char *metric = mb_json_text(section.verdict, "metric");
    const mb_json *ranking = mb_json_get(section.verdict, "ranking"), *place = NULL;
    mb_json *table = mb_table_add(tables, 1, "%s: %s", mb_json_text(section.experiment, "name"),
                                  mb_json_text(section.verdict, "statement"));
    mb_table_columns(table, (const char *[]){"kernel", mb_metric_words(metric), "ratio", "call",
                                             "N_pi", "jumps", "modes", NULL});
    MB_EACH_ITEM (place, ranking)
        MB_EACH_RESULT (result, section)
            if (strcmp(mb_json_text(result, "kernel"), mb_json_text(place, "kernel")) == 0)
                add_kernel(table, result, place, metric);
    MB_EACH_RESULT (result, section)
        if (!mb_json_find(ranking, "kernel", mb_json_text(result, "kernel")))
            add_kernel(table, result, NULL, metric);
    mb_table_drop_empty_columns(table);
    mb_table_note(table, "%s.", mb_setting_words(section).text);
    if (first)
        mb_table_note(table, "N_pi is the evaluations that an iteration takes.");
    mb_note_unranked(table, section);
    mb_note_gaps(table, section);
    mb_note_boxes(table, section);
    note_published(table, section);
    mb_found_modes_table(tables, section, true);
}

static void add_sample(mb_json *tables, mb_section section, const mb_json *result) {
    if (!mb_json_get(result, "diagnostics"))
        mb_table_add(tables, 1, "%s: %s made no draws", mb_json_text(result, "experiment"),
                     mb_json_text(result, "kernel"));
    mb_answer_table(tables, section, result, true);
    mb_parameters_by_mode_table(tables, section, result, true);
    if (mb_json_count(mb_json_get(mb_json_get(result, "posterior"), "modes")) < 2)
        mb_diagnostics_table(tables, result, section.experiment, true);
    if (mb_is_lone_sample(section) && tables->child) {
        mb_note_gaps(tables->child->prev, section);
        mb_note_boxes(tables->child->prev, section);
    }
}

mb_json *mb_brief_tables(const mb_json *summary) {
    mb_json *tables = mb_json_new_list();
    int contests = 0;
    mb_ranking_table(tables, summary);
    MB_EACH_SECTION (section, summary) {
        if (!mb_is_lone_sample(section))
            add_contest(tables, section, contests++ == 0);
        MB_EACH_RESULT (result, section)
            if (mb_json_get(section.settings, "draws"))
                add_sample(tables, section, result);
    }
    return tables;
}
