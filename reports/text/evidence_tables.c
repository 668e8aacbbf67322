#include "reports/text/evidence_tables.h"

#include <math.h>
#include <string.h>

#include "reports/summary/honesty.h"
#include "reports/summary/statistic.h"
#include "reports/summary/verdict.h"
#include "reports/text/figure_tables.h"
#include "reports/text/table.h"
#include "support/rounding.h"

static const mb_json *log_z_of(const mb_json *result) {
    return mb_json_get(mb_json_get(result, "estimates"), "log_z");
}

static void add_count(mb_json *row, const mb_json *honesty, const char *key, const char *of) {
    if (mb_json_number(honesty, of) > 0)
        mb_json_append_text(row, "%.0f of %.0f", mb_json_number(honesty, key),
                            mb_json_number(honesty, of));
    else
        mb_json_append_text(row, "-");
}

void mb_note_boxes(mb_json *table, mb_section section) {
    MB_EACH_RESULT (result, section)
        if (mb_json_is_true(mb_json_get(result, "box_as_prior")))
            mb_table_note(table,
                          "The target has no priors, so %s took its box as the prior, and saw "
                          "nothing outside it.",
                          mb_json_text(result, "kernel"));
}

static void add_answers(mb_json *tables, mb_section section) {
    double truth = mb_json_number(mb_json_get(section.experiment, "truth"), "log_z");
    mb_json *table =
        mb_table_add(tables, 1, "%s: log Z%s%s, and honesty",
                     mb_json_text(section.experiment, "name"), isnan(truth) ? "" : " against ",
                     isnan(truth) ? "" : mb_rounded_to(truth, mb_digits_by_sd(truth, 0.1)).text);
    mb_table_columns(table, (const char *[]){"kernel", "log Z", "stated error", "covers", "wrong",
                                             "silently", "weights' ESS", NULL});
    for (const mb_json *level = mb_json_first(section.first, "log_z_reach"); level;
         level = level->next)
        mb_table_column(table, "to %g", mb_json_number(level, "tolerance"));
    bool judged = false;
    MB_EACH_RESULT (result, section) {
        const mb_json *honesty = mb_json_get(result, "honesty");
        mb_json *row = mb_result_row(table, result);
        judged |= honesty != NULL;
        if (mb_json_get(log_z_of(result), "se"))
            mb_cell_statistic(row, log_z_of(result), 0);
        else
            mb_cell_statistic(row, log_z_of(result),
                              mb_digits_by_sd(mb_json_number(log_z_of(result), "mean"), 1));
        mb_cell_statistic(row, mb_json_get(mb_json_get(result, "estimates"), "log_z_se"), 2);
        add_count(row, honesty, "covered", "stated");
        add_count(row, honesty, "wrong", "judged");
        add_count(row, honesty, "silent_failures", "judged");
        mb_cell_statistic(row, mb_json_get(result, "weights_ess"), 2);
        for (const mb_json *level = mb_json_first(result, "log_z_reach"); level;
             level = level->next)
            mb_cell_reach(row, level, log_z_of(result));
    }
    mb_table_drop_empty_columns(table);
    if (judged)
        mb_table_note(table,
                      "Wrong: log Z off by %g and by %d stated errors, or a mass off by %g. "
                      "Silently: with no warning.",
                      MB_WRONG_LOG_Z, MB_WRONG_STATED_ERRORS, MB_WRONG_MASS);
    mb_note_boxes(table, section);
    if (mb_json_count(mb_json_get(table, "columns")) == 1 && !mb_json_first(table, "notes"))
        mb_json_free(mb_json_detach(tables, table));
}

static mb_rounded duration(double seconds) {
    static const char *const units[] = {"s", "ms", "µs", "ns"};
    int unit = 0;
    for (; unit < 3 && seconds < 1; unit++)
        seconds *= 1000;
    mb_rounded words = mb_rounded_to(seconds, 2);
    size_t used = strlen(words.text);
    if (!isnan(seconds))
        snprintf(words.text + used, sizeof words.text - used, " %s", units[unit]);
    return words;
}

static void note_fastest(mb_json *table, const mb_json *level) {
    const mb_json *leader = mb_json_first(level, "kernels");
    char later[1024] = "";
    if (!leader)
        return;
    for (const mb_json *next = leader->next; next; next = next->next) {
        size_t used = strlen(later);
        snprintf(later + used, sizeof later - used, "; %s if an evaluation costs over %s",
                 mb_json_text(next, "kernel"), duration(mb_json_number(next, "from_seconds")).text);
    }
    mb_table_note(table, "Soonest to %g in %s: %s%s.", mb_json_number(level, "tolerance"),
                  mb_metric_words(mb_json_text(level, "metric")), mb_json_text(leader, "kernel"),
                  *later ? later : ", whatever an evaluation costs");
}

static void add_times(mb_json *tables, mb_section section) {
    mb_json *table = mb_table_add(tables, 2, "%s: time for a replicate",
                                  mb_json_text(section.experiment, "name"));
    mb_table_columns(
        table, (const char *[]){"kernel", "runs on", "in the density", "in the sampler", NULL});
    MB_EACH_RESULT (result, section) {
        mb_json *row = mb_result_row(table, result);
        char libraries[256] = "";
        for (const mb_json *item = mb_json_first(result, "libraries"); item; item = item->next) {
            size_t used = strlen(libraries);
            if (mb_json_is_text(item) && item->key && strcmp(item->key, "numpy") != 0)
                snprintf(libraries + used, sizeof libraries - used, "%s%s %s", used ? ", " : "",
                         item->key, item->text);
        }
        mb_json_append_text(row, "%s", *libraries ? libraries : "-");
        for (int own = 0; own < 2; own++)
            mb_json_append_text(
                row, "%s",
                duration(mb_json_number(mb_json_get(result, "timing"),
                                        own ? "sampler_seconds" : "density_seconds") /
                         mb_json_number(result, "replicates"))
                    .text);
    }
    for (const mb_json *level = mb_json_first(mb_json_get(section.verdict, "timing"), "fastest");
         level && section.first->next != section.end; level = level->next)
        note_fastest(table, level);
}

void mb_evidence_tables(mb_json *tables, mb_section section) {
    bool estimates = false, outside = false;
    MB_EACH_RESULT (result, section) {
        estimates |= log_z_of(result) != NULL;
        outside |= mb_json_get(result, "libraries") || mb_json_get(result, "weights_ess");
    }
    if (estimates || outside)
        add_answers(tables, section);
    if (outside || strcmp(mb_json_text(section.settings, "metric"), "log_z_error") == 0)
        add_times(tables, section);
}
