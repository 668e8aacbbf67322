#include "reports/text/figure_tables.h"

#include <math.h>

#include "reports/summary/posterior.h"
#include "reports/summary/published.h"
#include "reports/summary/verdict.h"
#include "reports/text/table.h"

static double rounded(double number) {
    double unit = pow(10, floor(log10(number)) - 1);
    return number >= 100 ? round(number / unit) * unit : number;
}

void mb_cell_reach(mb_json *row, const mb_json *level, bool tried) {
    if (mb_json_get(level, "evaluations") || !tried)
        mb_cell_rounded(row, rounded(mb_json_number(level, "evaluations")), 2);
    else
        mb_json_append_text(row, "not reached");
}

void mb_efficiency_table(mb_json *tables, mb_section section) {
    const mb_json *levels = mb_json_first(section.first, "reach");
    mb_json *table = mb_table_add(tables, 1, "%s: effective sample size (ESS)%s%s",
                                  mb_json_text(section.experiment, "name"),
                                  levels ? ", and median evaluations to a given " : "",
                                  mb_metric_words(mb_json_text(levels, "metric")));
    mb_table_columns(table, (const char *[]){"kernel", "ESS/eval", "ESS/s", "of modes: ESS/eval",
                                             "ESS/s", NULL});
    for (const mb_json *level = levels; level; level = level->next)
        mb_table_column(table, "to %g", mb_json_number(level, "tolerance"));
    MB_EACH_RESULT (result, section) {
        mb_json *row = mb_result_row(table, result);
        for (int k = 0; k < 2; k++) {
            const mb_json *ess =
                mb_json_get(mb_json_get(result, "ess"), k ? "modes" : "coordinates");
            mb_cell_rounded(row, mb_json_number(ess, "per_evaluation"), 2);
            mb_cell_rounded(row, rounded(mb_json_number(mb_json_get(ess, "timing"), "per_second")),
                            2);
        }
        for (const mb_json *level = mb_json_first(result, "reach"); level; level = level->next)
            mb_cell_reach(row, level, mb_json_get(result, "evaluations"));
    }
    mb_table_drop_empty_columns(table);
    if (mb_json_count(mb_json_get(table, "columns")) == 1)
        mb_json_free(mb_json_detach(tables, table));
}

void mb_published_table(mb_json *tables, mb_section section) {
    static const char *const headings[] = {"kernel",   "metric", "printed",
                                           "measured", "agrees", NULL};
    const mb_json *settings = section.settings, *published = mb_json_get(settings, "published"),
                  *item = NULL;
    if (!published)
        return;
    const char *source = mb_json_text(published, "source");
    mb_json *table =
        mb_table_add(tables, 2, "%s: beside %s", mb_json_text(section.experiment, "name"),
                     *source ? source : "the published values");
    mb_table_columns(table, headings);
    MB_EACH_RESULT (result, section) {
        MB_EACH_ITEM (item, mb_json_get(result, "published")) {
            const mb_json *agrees = mb_json_get(item, "agrees");
            const char *metric = mb_json_text(item, "metric"),
                       *text = mb_json_text(mb_published_values(result, settings), metric);
            mb_json *row = mb_table_row(table);
            mb_json_append_text(row, "%s", mb_json_text(result, "kernel"));
            mb_json_append_text(row, "%s", metric);
            mb_json_append_text(
                row, "%s", *text ? text : mb_rounded_to(mb_json_number(item, "printed"), 4).text);
            mb_json_append_text(
                row, "%s",
                mb_rounded_with_error(mb_json_number(item, "measured"), mb_json_number(item, "se"))
                    .text);
            mb_json_append_text(row, "%s", !agrees ? "-" : mb_json_is_true(agrees) ? "yes" : "no");
        }
    }
    mb_table_note(
        table,
        "They agree within %d standard errors of their difference, and the rounding in print.",
        MB_AGREEMENT);
}

/* As a field's digits: enough to show a hundredth of the sd, however far the value is from 0. */
enum { BY_SD = 0 };

static const struct {
    const char *key, *heading;
    int digits;
    bool fine; /* too much so for a brief table */
} fields[] = {
    {"mean", "mean", BY_SD}, {"mcse_mean", "MCSE", 2, true}, {"sd", "sd", 3},
    {"q5", "5%", BY_SD},     {"median", "50%", BY_SD},       {"q95", "95%", BY_SD},
    {"rhat", "R-hat", 4},    {"ess_bulk", "bulk ESS", 1},    {"ess_tail", "tail ESS", 1, true},
};

enum { FIELDS = sizeof fields / sizeof *fields };

void mb_diagnostics_table(mb_json *tables, const mb_json *result, const mb_json *experiment,
                          bool brief) {
    const mb_json *diagnostics = mb_json_get(result, "diagnostics"), *parameter = NULL;
    if (!diagnostics)
        return;
    double chains = mb_json_number(diagnostics, "chains");
    mb_json *table = mb_table_add(tables, 1, "%s by %s: %.0f chain%s of %s draws",
                                  mb_json_text(result, "experiment"),
                                  mb_json_text(result, "kernel"), chains, chains == 1 ? "" : "s",
                                  mb_rounded_to(mb_json_number(diagnostics, "draws"), 1).text);
    mb_table_column(table, "parameter");
    for (int f = 0; f < FIELDS; f++)
        if (!brief || !fields[f].fine)
            mb_table_column(table, "%s", fields[f].heading);
    int room = brief ? MB_BRIEF_ROWS
                     : 1 + (int)mb_json_number(experiment, "dim") + MB_MOST_DERIVED_SHOWN,
        left = mb_json_count(mb_json_get(diagnostics, "parameters"));
    if (mb_json_count(mb_json_get(mb_json_get(result, "posterior"), "modes")) > 1)
        mb_table_note(table, "These are over all modes, so a mean may lie where there is no mass.");
    if (mb_json_get(experiment, "angles"))
        mb_table_note(table, "An angle's mean is its mean direction, and its other figures are "
                             "taken within half a turn of that.");
    MB_EACH_ITEM (parameter, mb_json_get(diagnostics, "parameters")) {
        left--;
        if (brief && parameter == mb_json_first(diagnostics, "parameters")) /* lp__ */
            continue;
        if (room-- == 0) {
            mb_table_note(table, "%d more %sare in the summary and the draws.", left + 1,
                          brief ? "" : "derived quantities ");
            break;
        }
        mb_json *row = mb_table_row(table);
        mb_json_append_text(row, "%s", mb_json_text(parameter, "name"));
        double sd = mb_json_number(parameter, "sd");
        for (int f = 0; f < FIELDS; f++) {
            double value = mb_json_number(parameter, fields[f].key);
            int digits = fields[f].digits == BY_SD ? mb_digits_by_sd(value, sd) : fields[f].digits;
            if (!brief || !fields[f].fine)
                mb_cell_rounded(row, value, digits);
        }
    }
}
