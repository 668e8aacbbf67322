#include "reports/text/tables.h"

#include <math.h>
#include <string.h>

#include "reports/summary/found_modes.h"
#include "reports/summary/statistic.h"
#include "reports/text/evidence_tables.h"
#include "reports/text/figure_tables.h"
#include "reports/text/mode_tables.h"
#include "reports/text/verdict_tables.h"

static mb_path describe_budget(const mb_json *budget) {
    mb_rounded iterations = mb_rounded_to(mb_json_number(budget, "iterations"), 3),
               evaluations = mb_rounded_to(mb_json_number(budget, "evaluations"), 3);
    if (mb_json_get(budget, "match") && !mb_json_get(budget, "iterations"))
        return mb_path_format("the cost of %s", mb_json_text(budget, "match"));
    if (mb_json_get(budget, "match"))
        return mb_path_format("the cost of %s iterations of %s", iterations.text,
                              mb_json_text(budget, "match"));
    if (mb_json_get(budget, "iterations"))
        return mb_path_format("%s iterations", iterations.text);
    if (mb_json_get(budget, "seconds"))
        return mb_path_format("%g s of work", mb_json_number(budget, "seconds"));
    if (mb_json_get(budget, "ess"))
        return mb_path_format("an ESS of %s in all, or %s evaluations each",
                              mb_rounded_to(mb_json_number(budget, "ess"), 3).text,
                              evaluations.text);
    return mb_path_format("%s evaluations", evaluations.text);
}

mb_path mb_setting_words(mb_section section) {
    double replicates = mb_json_number(section.settings, "replicates");
    int modes = mb_modes_of(section.experiment);
    return mb_path_format(
        "%.0f replicate%s at %s; dimension %.0f%s", replicates, replicates == 1 ? "" : "s",
        describe_budget(mb_json_get(section.settings, "budget")).text,
        mb_json_number(section.experiment, "dim"),
        modes ? mb_path_format(", %d mode%s", modes, modes == 1 ? "" : "s").text : "");
}

void mb_note_gaps(mb_json *table, mb_section section) {
    double replicates = mb_json_number(section.settings, "replicates");
    bool unmatched = false;
    MB_EACH_RESULT (result, section) {
        unmatched |= !mb_json_is_true(mb_json_get(result, "matched"));
        double failed = mb_json_number(result, "failed"),
               left = replicates - mb_json_number(result, "replicates");
        if (failed > 0)
            mb_table_note(table, "%s: %.0f of %.0f replicates failed, and are left out.",
                          mb_json_text(result, "kernel"), failed, replicates);
        if (mb_json_number(result, "unfinished") > 0)
            mb_table_note(
                table, "%s: %.0f of %.0f replicates are unfinished: the budget cut them short.",
                mb_json_text(result, "kernel"), mb_json_number(result, "unfinished"), replicates);
        if (left > 0)
            mb_table_note(table, "%s: %.0f of %.0f replicates did not finish.",
                          mb_json_text(result, "kernel"), left, replicates);
    }
    if (unmatched && !mb_is_lone_sample(section))
        mb_table_note(table, "* Ran %s: its cost is not matched to the others'.",
                      mb_json_get(mb_json_get(section.settings, "budget"), "ess")
                          ? "to an ESS"
                          : "a set number of iterations");
}

static void add_comparison(mb_json *tables, mb_section section) {
    static const struct {
        const char *key, *heading;
        int digits;
        const char *unless; /* the part of the truth that gives a better column */
    } columns[] = {
        {"evaluations", "evaluations", 1},
        {"gradients", "gradients", 1},
        {"n_pi", "N_pi", 3},
        {"acceptance", "acceptance", 3},
        {"jumps", "jumps", 3},
        {"modes_found", "modes", 3},
        {"modes_discovered", "discovered", 3},
        {"frequency_error", "frequency error", 0},
        {"frequency_disagreement", "frequency disagreement", 0, "weights"},
        {"mean_error", "error of means", 2},
        {"mean_disagreement", "disagreement of means", 2, "second_moments"},
        {"wasserstein", "distance", 2},
        {"log_z_error", "error of log Z", 2},
    };
    enum { COLUMNS = sizeof columns / sizeof *columns };
    mb_json *table = mb_table_add(tables, 1, "%s: %s", mb_json_text(section.experiment, "name"),
                                  mb_setting_words(section).text);
    mb_table_column(table, "kernel");
    for (int c = 0; c < COLUMNS; c++)
        mb_table_column(table, "%s", columns[c].heading);
    mb_table_column(table, "ns/eval");
    MB_EACH_RESULT (result, section) {
        mb_json *row = mb_result_row(table, result);
        for (int c = 0; c < COLUMNS; c++) {
            bool needless = columns[c].unless
                                ? mb_json_get(mb_json_get(section.experiment, "truth"),
                                              columns[c].unless) != NULL
                                : strcmp(columns[c].key, "gradients") == 0 &&
                                      mb_mean_of(result, "gradients") == 0;
            mb_cell_statistic(row, needless ? NULL : mb_json_get(result, columns[c].key),
                              columns[c].digits);
        }
        mb_json_append_text(
            row, "%s",
            mb_rounded_to(mb_json_number(mb_json_get(result, "timing"), "ns_per_evaluation"), 2)
                .text);
    }
    mb_note_gaps(table, section);
    mb_table_drop_empty_columns(table);
}

/* Four digits, or as many as reach the first of the statistic's sd. */
static mb_rounded moment_text(double value, const mb_json *statistic) {
    int digits = mb_digits_by_sd(value, mb_json_number(statistic, "sd")) - 2;
    return mb_rounded_to(value, digits > 4 ? digits : 4);
}

/* In the manner of the RAM paper's Table 2, for the first two coordinates. */
static void add_moments(mb_json *tables, mb_section section, const char *baseline) {
    static const char *const keys[] = {"means", "second_moments"};
    const mb_json *names = mb_json_get(section.experiment, "names");
    int shown = mb_json_count(names) < 2 ? mb_json_count(names) : 2;
    mb_json *table = mb_table_add(
        tables, 1, "%s: moments as mean (sd over replicates), and MSE as a ratio to %s's",
        mb_json_text(section.experiment, "name"), baseline);
    mb_table_column(table, "kernel");
    mb_json *row = mb_table_row(table);
    mb_json_append_text(row, "truth");
    for (int i = 0; i < 2 * shown; i++) {
        const char *name = mb_json_as_text(mb_json_item(names, i % shown));
        mb_table_column(table, "E %s%s", name ? name : "", i < shown ? "" : "^2");
        mb_table_column(table, "ratio");
        const mb_json *truth = mb_json_item(
            mb_json_get(mb_json_get(section.experiment, "truth"), keys[i / shown]), i % shown);
        mb_json_append_text(
            row, "%s",
            moment_text(mb_json_as_number(truth),
                        mb_json_item(mb_json_get(section.first, keys[i / shown]), i % shown))
                .text);
        mb_json_append_text(row, "%s", "");
    }
    MB_EACH_RESULT (result, section) {
        row = mb_result_row(table, result);
        for (int i = 0; i < 2 * shown; i++) {
            const mb_json *moment = mb_json_item(mb_json_get(result, keys[i / shown]), i % shown);
            const mb_json *ratio = mb_json_item(
                mb_json_get(mb_json_get(result, "mse_ratio"), keys[i / shown]), i % shown);
            mb_json_append_text(row, "%s (%s)",
                                moment_text(mb_json_number(moment, "mean"), moment).text,
                                mb_rounded_to(mb_json_number(moment, "sd"), 2).text);
            mb_json_append_text(row, "%s", mb_rounded_to(mb_json_as_number(ratio), 2).text);
        }
    }
    mb_table_drop_empty_columns(table);
}

static void add_blocks(mb_json *tables, mb_section section) {
    const mb_json *block = NULL, *counter = NULL;
    mb_json *table = NULL;
    MB_EACH_RESULT (result, section) {
        if (mb_json_count(mb_json_get(result, "blocks")) < 2)
            continue;
        if (!table) {
            table = mb_table_add(tables, 1, "%s: Gibbs blocks",
                                 mb_json_text(section.experiment, "name"));
            mb_table_columns(
                table, (const char *[]){"kernel", "block", "acceptance", "per iteration", NULL});
        }
        int number = 0;
        MB_EACH_ITEM (block, mb_json_get(result, "blocks")) {
            mb_json *row = mb_result_row(table, result);
            mb_json_append_text(row, "%d", number++);
            mb_cell_statistic(row, mb_json_get(block, "acceptance"), 0);
            char counts[512] = "";
            MB_EACH_ITEM (counter, mb_json_get(block, "counters")) {
                size_t used = strlen(counts);
                snprintf(counts + used, sizeof counts - used, "%s%s %.2f", used ? ", " : "",
                         counter->key, mb_json_number(counter, "mean"));
            }
            mb_json_append_text(row, "%s", counts);
        }
    }
    if (table)
        mb_table_drop_empty_columns(table);
}

/* Without a truth to score them against, the shares themselves are what a user came for. */
static void add_mode_shares(mb_json *tables, mb_section section) {
    int modes = mb_modes_of(section.experiment);
    if (!(modes >= 2 && modes <= 6) ||
        mb_json_get(mb_json_get(section.experiment, "truth"), "weights"))
        return;
    mb_json *table = mb_table_add(tables, 1, "%s: each mode's share of the draws",
                                  mb_json_text(section.experiment, "name"));
    mb_table_column(table, "kernel");
    for (int k = 0; k < modes; k++)
        mb_table_column(table, "mode %d", k + !!mb_json_get(section.experiment, "found_modes"));

    MB_EACH_RESULT (result, section) {
        mb_json *row = mb_result_row(table, result);
        for (int k = 0; k < modes; k++)
            mb_cell_statistic(row, mb_json_item(mb_json_get(result, "mode_frequencies"), k), 0);
    }
}

void mb_experiment_tables(mb_json *tables, mb_section section) {
    const char *baseline = mb_json_text(section.settings, "baseline");
    MB_EACH_RESULT (result, section) {
        mb_answer_table(tables, section, result, false);
        mb_parameters_by_mode_table(tables, section, result, false);
        mb_quantiles_by_mode_table(tables, section, result);
        mb_diagnostics_table(tables, result, section.experiment, false);
    }
    add_comparison(tables, section);
    mb_found_modes_table(tables, section, false);
    add_mode_shares(tables, section);
    if (*baseline)
        add_moments(tables, section, baseline);
    add_blocks(tables, section);
    mb_published_table(tables, section);
    if (!mb_json_get(section.settings, "draws"))
        mb_efficiency_table(tables, section);
    mb_evidence_tables(tables, section);
    mb_sweep_table(tables, section);
}

mb_json *mb_summary_tables(const mb_json *summary) {
    mb_json *tables = mb_json_new_list();
    mb_ranking_table(tables, summary);
    MB_EACH_SECTION (section, summary) {
        mb_verdict_table(tables, section);
        mb_experiment_tables(tables, section);
    }
    return tables;
}
