#include "reports/text/mode_tables.h"

#include "reports/summary/parameters.h"
#include "reports/summary/posterior.h"
#include "reports/summary/statistic.h"
#include "reports/summary/telling.h"
#include "reports/text/table.h"
#include "support/files.h"

/* Up to so many quantities fit beside a mode's mass. */
enum { FEW_COLUMNS = 3 };

static const mb_json *modes_of(const mb_json *result) {
    return mb_json_get(mb_json_get(result, "posterior"), "modes");
}

static int shown_columns(const mb_json *experiment) {
    return (int)(mb_json_number(experiment, "dim") +
                 fmin(MB_MOST_DERIVED_SHOWN, mb_json_count(mb_json_get(experiment, "derived"))));
}

static bool has_few_columns(const mb_json *experiment) {
    return shown_columns(experiment) - mb_json_count(mb_json_get(experiment, "fixed")) <=
           FEW_COLUMNS;
}

static double figure_of(const mb_json *mode, const char *key, int column) {
    int dim = mb_json_count(mb_json_get(mode, key));
    return mb_json_as_number(
        column < dim ? mb_json_item(mb_json_get(mode, key), column)
                     : mb_json_item(mb_json_get(mb_json_get(mode, "derived"), key), column - dim));
}

static void add_spread(mb_json *row, const mb_json *mode, int column) {
    mb_json_append_text(
        row, "%s",
        mb_rounded_with_error(figure_of(mode, "location", column), figure_of(mode, "sd", column))
            .text);
}

/* Adds the headings of the quantities that best tell modes apart, and returns their number. */
static int add_telling_headings(mb_json *table, const mb_json *experiment, const mb_json *modes,
                                int columns[FEW_COLUMNS]) {
    int count = 0;
    if (!has_few_columns(experiment))
        count = mb_telling_parameters(modes, experiment, columns, 2);
    for (int j = 0; has_few_columns(experiment) && j < shown_columns(experiment); j++)
        if (!mb_is_held_fixed(experiment, j) && count < FEW_COLUMNS &&
            !isnan(figure_of(modes->child, "location", j)))
            columns[count++] = j;
    for (int c = 0; c < count; c++)
        mb_table_column(table, "%s", mb_column_name(experiment, columns[c]));
    return count;
}

static void list_modes(mb_json *table, const mb_json *experiment, const mb_json *modes, int most) {
    int columns[FEW_COLUMNS], number = 0;
    double rest = 0;
    bool rugged = false;
    for (const mb_json *mode = modes->child; mode; mode = mode->next)
        rugged |= mb_json_get(mode, "peaks") != NULL;
    mb_table_columns(table, (const char *[]){"mode", "mass", rugged ? "peaks" : NULL, NULL});
    int count = add_telling_headings(table, experiment, modes, columns);
    for (const mb_json *mode = modes->child; mode; mode = mode->next) {
        if (++number > most) {
            rest += mb_json_number(mode, "mass");
            continue;
        }
        mb_json *row = mb_table_row(table);
        mb_json_append_text(row, "%d", number);
        mb_json_append_text(
            row, "%s",
            mb_rounded_with_error(mb_json_number(mode, "mass"), mb_json_number(mode, "mass_se"))
                .text);
        if (rugged)
            mb_cell_rounded(row, fmax(1, mb_json_count(mb_json_get(mode, "peaks"))), 1);
        for (int c = 0; c < count; c++)
            add_spread(row, mode, columns[c]);
    }
    if (number > most)
        mb_table_note(table, "%d more modes hold %s of the mass.", number - most,
                      mb_rounded_to(rest, 2).text);
    mb_table_note(table, "A mass has its standard error; a parameter, its mean ± sd in the mode.%s",
                  rugged ? " The summary lists the peaks within a mode." : "");
}

void mb_answer_table(mb_json *tables, mb_section section, const mb_json *result, bool brief) {
    const mb_json *posterior = mb_json_get(result, "posterior"), *modes = modes_of(result);
    if (!posterior)
        return;
    const char *kernel = mb_json_text(result, "kernel");
    int count = mb_json_count(modes), warnings = mb_json_count(mb_json_get(result, "warnings"));
    double log_z = mb_json_number(posterior, "log_z"), ess = mb_json_number(posterior, "ess"),
           chains = mb_json_number(mb_json_get(result, "diagnostics"), "chains");
    bool alone = section.first->next == section.end;
    mb_json *table = mb_table_add(
        tables, 1, "%s%s%s: %d mode%s%s%s%s", mb_json_text(result, "experiment"),
        alone ? "" : " by ", alone ? "" : kernel, count, count == 1 ? "" : "s",
        isnan(log_z) ? "" : ", and log Z = ",
        isnan(log_z) ? ""
                     : mb_rounded_with_error(log_z, mb_json_number(posterior, "log_z_se")).text,
        warnings ? mb_path_format("; but see the warning%s", warnings == 1 ? "" : "s").text : "");
    if (count > 1)
        list_modes(table, section.experiment, modes, brief ? 20 : count);
    else if (count && mb_json_get(modes->child, "peaks"))
        mb_table_note(table, "It has %d peaks, which the summary lists.",
                      mb_json_count(mb_json_get(modes->child, "peaks")));
    mb_table_note(table, "%s evaluations, in %.0f chain%s of %s%s%s%s.%s",
                  mb_rounded_to(round(chains * mb_mean_of(result, "evaluations")), 1).text, chains,
                  chains == 1 ? "" : "s", kernel, ess > 0 ? ", are worth " : "",
                  ess > 0 ? mb_rounded_to(round(ess), 1).text : "",
                  ess > 0 ? " independent draws" : "", isnan(log_z) ? " It gave no log Z." : "");
    mb_table_note(table,
                  "A mode that no chain reached would not show; a longer run searches more.");
}

void mb_parameters_by_mode_table(mb_json *tables, mb_section section, const mb_json *result,
                                 bool brief) {
    const mb_json *modes = modes_of(result), *experiment = section.experiment;
    int count = mb_json_count(modes), shown = (int)fmin(count, brief ? 6 : 12),
        room = brief ? MB_BRIEF_ROWS : INT_MAX;
    if (count < 2 || has_few_columns(experiment))
        return;
    mb_json *table =
        mb_table_add(tables, 1, "%s: mean ± sd in each %s", mb_json_text(experiment, "name"),
                     shown < count ? "of the heaviest modes" : "mode");
    mb_table_column(table, "parameter");
    for (int k = 0; k < shown; k++)
        mb_table_column(table, "mode %d", k + 1);
    for (int j = 0; j < shown_columns(experiment); j++) {
        if (mb_is_held_fixed(experiment, j) || room-- <= 0)
            continue;
        mb_json *row = mb_table_row(table);
        mb_json_append_text(row, "%s", mb_column_name(experiment, j));
        for (int k = 0; k < shown; k++)
            add_spread(row, mb_json_item(modes, k), j);
    }
    if (room < 0)
        mb_table_note(table, "%d more are in the report.", -room);
}

void mb_quantiles_by_mode_table(mb_json *tables, mb_section section, const mb_json *result) {
    enum { MOST_ROWS = 400 };
    const mb_json *modes = modes_of(result), *experiment = section.experiment, *mode = NULL;
    if (mb_json_count(modes) < 2)
        return;
    mb_json *table =
        mb_table_add(tables, 2, "%s: quantiles in each mode", mb_json_text(experiment, "name"));
    mb_table_columns(table, (const char *[]){"mode", "parameter", "5%", "50%", "95%", NULL});
    int number = 0;
    MB_EACH_ITEM (mode, modes) {
        if (number++ * shown_columns(experiment) > MOST_ROWS) {
            mb_table_note(table, "Those of the lighter modes are in the summary.");
            break;
        }
        for (int j = 0; j < shown_columns(experiment); j++) {
            if (mb_is_held_fixed(experiment, j))
                continue;
            mb_json *row = mb_table_row(table);
            mb_json_append_text(row, "%d", number);
            mb_json_append_text(row, "%s", mb_column_name(experiment, j));
            for (int q = 0; q < 3; q++) {
                double value = figure_of(mode, (const char *[]){"q5", "median", "q95"}[q], j);
                mb_cell_rounded(row, value, mb_digits_by_sd(value, figure_of(mode, "sd", j)));
            }
        }
    }
}

void mb_found_modes_table(mb_json *tables, mb_section section, bool brief) {
    const mb_json *modes = mb_json_get(section.experiment, "found_modes");
    if (!modes || !modes->child)
        return;
    mb_json *table = mb_table_add(tables, 2, "%s: the modes that were found, as mean ± sd",
                                  mb_json_text(section.experiment, "name"));
    mb_table_columns(table, (const char *[]){"mode", "missed by", NULL});
    int columns[FEW_COLUMNS],
        count = add_telling_headings(table, section.experiment, modes, columns), number = 0;
    for (const mb_json *mode = modes->child; mode && (!brief || number < 8); mode = mode->next) {
        mb_json *row = mb_table_row(table);
        mb_path names = {""};
        for (const mb_json *label = mb_json_first(mode, "missed_by"); label; label = label->next)
            names = mb_path_format("%s%s%s", names.text, *names.text ? ", " : "", label->text);
        mb_json_append_text(row, "%d", ++number);
        if (strlen(names.text) > 50)
            mb_json_append_text(row, "%d of the kernels",
                                mb_json_count(mb_json_get(mode, "missed_by")));
        else
            mb_json_append_text(row, "%s", *names.text ? names.text : "-");
        for (int c = 0; c < count; c++)
            add_spread(row, mode, columns[c]);
    }
    if (number < mb_json_count(modes))
        mb_table_note(table, "%d more are in the report.", mb_json_count(modes) - number);
}
