#include "reports/summary/summary.h"

#include <stdlib.h>

#include "numerics/scalar.h"
#include "reports/summary/diagnostics.h"
#include "reports/summary/disagreement.h"
#include "reports/summary/efficiency.h"
#include "reports/summary/fastest.h"
#include "reports/summary/found_modes.h"
#include "reports/summary/honesty.h"
#include "reports/summary/parameters.h"
#include "reports/summary/posterior.h"
#include "reports/summary/published.h"
#include "reports/summary/ranking.h"
#include "reports/summary/section.h"
#include "reports/summary/statistic.h"
#include "reports/summary/verdict.h"
#include "reports/summary/warnings.h"

/* The same part of every replicate's record; NULL where one lacks it. */
typedef struct column {
    const mb_json **cells;
    int count;
} column;

static column column_like(column model) {
    column made = {calloc((size_t)model.count + 1, sizeof(const mb_json *)), model.count};
    if (!made.cells)
        made.count = 0;
    return made;
}

static column member_of(column objects, const char *key) {
    column members = column_like(objects);
    for (int r = 0; r < members.count; r++)
        members.cells[r] = mb_json_get(objects.cells[r], key);
    return members;
}

/* Moves a column of lists to their first items, or a column of items to the next. */
static bool step(column items, bool into) {
    bool any = false;
    for (int r = 0; r < items.count; r++) {
        if (items.cells[r])
            items.cells[r] = into ? items.cells[r]->child : items.cells[r]->next;
        any |= items.cells[r] != NULL;
    }
    return any;
}

static mb_tally tally_of(column numbers) {
    mb_tally tally = {0};
    for (int r = 0; r < numbers.count; r++)
        mb_tally_add(&tally, mb_json_as_number(numbers.cells[r]));
    return tally;
}

static mb_json *aggregate_member(column objects, const char *key);

/* Gives the shape of the cells, with a statistic in place of each number. Spoils the column. */
static mb_json *aggregate(column cells) {
    const mb_json *shape = NULL;
    for (int r = 0; r < cells.count; r++) /* an object may have gained members since a release */
        if (!shape || mb_json_is_null(shape) ||
            (mb_json_is_object(shape) && mb_json_count(cells.cells[r]) > mb_json_count(shape)))
            shape = cells.cells[r];
    if (mb_json_is_list(shape)) {
        mb_json *list = mb_json_new_list();
        column items = column_like(cells);
        for (bool more = step(cells, true); more && items.cells; more = step(cells, false)) {
            memcpy(items.cells, cells.cells, items.count * sizeof(const mb_json *));
            mb_json_append(list, aggregate(items));
        }
        free(items.cells);
        return list;
    }
    if (shape && mb_json_is_object(shape)) {
        mb_json *object = mb_json_new_object();
        for (const mb_json *member = shape->child; member; member = member->next)
            mb_json_set(object, member->key, aggregate_member(cells, member->key));
        return object;
    }
    mb_tally tally = tally_of(cells);
    return mb_statistic(&tally);
}

static mb_json *aggregate_member(column objects, const char *key) {
    column members = member_of(objects, key);
    mb_json *result = aggregate(members);
    free(members.cells);
    return result;
}

static double mean_squared_error(column numbers, const mb_json *truth) {
    mb_tally tally = {0};
    for (int r = 0; r < numbers.count; r++)
        mb_tally_add(&tally,
                     mb_square(mb_json_as_number(numbers.cells[r]) - mb_json_as_number(truth)));
    return mb_tally_mean(&tally);
}

static mb_json *mean_squared_errors(column runs, const char *key, const mb_json *truths) {
    column items = member_of(runs, key);
    mb_json *list = truths && step(items, true) ? mb_json_new_list() : NULL;
    for (const mb_json *truth = list ? truths->child : NULL; truth;
         truth = truth->next, step(items, false))
        mb_json_append(list, mb_json_from_number(mean_squared_error(items, truth)));
    free(items.cells);
    return list;
}

static void add_errors(mb_json *result, column runs, const mb_json *truth) {
    mb_json *mse = mb_json_add_object(result, "mse");
    mb_json_set(mse, "means", mean_squared_errors(runs, "means", mb_json_get(truth, "means")));
    mb_json_set(mse, "second_moments",
                mean_squared_errors(runs, "second_moments", mb_json_get(truth, "second_moments")));
    mb_json_set(mse, "mode_frequencies",
                mean_squared_errors(runs, "mode_frequencies", mb_json_get(truth, "weights")));
}

static void add_timing(mb_json *result, const mb_json *runs) {
    double seconds = 0, in_density = 0, evaluations = 0;
    const mb_json *run = NULL;
    MB_EACH_ITEM (run, runs) {
        if (!mb_json_get(run, "timing"))
            continue;
        seconds += mb_json_number(mb_json_get(run, "timing"), "cpu_seconds");
        in_density += mb_json_number(mb_json_get(run, "timing"), "density_seconds");
        evaluations += mb_json_number(run, "evaluations");
    }
    mb_json *timing = mb_json_add_object(result, "timing");
    mb_json_set_number(timing, "cpu_seconds", seconds);
    mb_json_set_number(timing, "density_seconds", in_density);
    mb_json_set_number(timing, "sampler_seconds", seconds - in_density);
    mb_json_set_number(timing, "ns_per_evaluation", 1e9 * seconds / evaluations);
}

static void summarise_result(mb_json *result, const mb_json *experiment) {
    static const char *const fields[] = {"evaluations",
                                         "gradients",
                                         "iterations",
                                         "draws",
                                         "weights_ess",
                                         "n_pi",
                                         "acceptance",
                                         "jumps",
                                         "modes_found",
                                         "modes_discovered",
                                         "frequency_error",
                                         "mean_error",
                                         "wasserstein",
                                         "log_z_error",
                                         "mean_log_density",
                                         "nan_evaluations",
                                         "counters",
                                         "estimates",
                                         "blocks",
                                         "mode_frequencies",
                                         "means",
                                         "second_moments",
                                         "variances",
                                         "curve",
                                         NULL};
    mb_json *runs = mb_json_take(result, "runs");
    int replicates = mb_json_count(runs);
    mb_gather_angles(runs, experiment);
    column good = column_like((column){NULL, replicates});
    good.count = 0;
    const mb_json *run = NULL;
    int unfinished = 0;
    MB_EACH_ITEM (run, runs) {
        unfinished += mb_json_is_true(mb_json_get(run, "unfinished"));
        if (good.cells && !mb_json_get(run, "error"))
            good.cells[good.count++] = run;
    }
    mb_json_set_number(result, "replicates", replicates);
    mb_json_set_number(result, "failed", replicates - good.count);
    mb_json_set_number(result, "unfinished", unfinished);
    mb_json_set(result, "warnings", mb_merge_warnings(runs));
    for (int i = 0; fields[i]; i++)
        mb_json_set(result, fields[i], aggregate_member(good, fields[i]));
    if (!mb_json_get(result, "blocks"))
        mb_json_set(result, "blocks", mb_json_new_list());
    add_errors(result, good, mb_json_get(experiment, "truth"));
    free(good.cells);
    mb_json_set(result, "mse_ratio", NULL);
    add_timing(result, mb_json_set(result, "runs", runs));
    mb_add_disagreement(result, experiment);
}

static mb_json *ratios(const mb_json *above, const mb_json *below) {
    mb_json *list = above && below ? mb_json_new_list() : NULL;
    for (const mb_json *a = list ? above->child : NULL, *b = list ? below->child : NULL; a && b;
         a = a->next, b = b->next)
        mb_json_append(list, mb_json_from_number(mb_json_as_number(a) / mb_json_as_number(b)));
    return list;
}

static void add_mse_ratios(mb_section section) {
    const char *label = mb_json_text(section.settings, "baseline");
    const mb_json *baseline = section.first, *end = section.end;
    while (baseline != end && strcmp(mb_json_text(baseline, "kernel"), label) != 0)
        baseline = baseline->next;
    for (mb_json *result = section.first; baseline != end && result != end; result = result->next) {
        const mb_json *own = mb_json_get(result, "mse"), *base = mb_json_get(baseline, "mse");
        mb_json *ratio = mb_json_set(result, "mse_ratio", mb_json_new_object());
        mb_json_set_text(ratio, "baseline", label);
        mb_json_set(ratio, "means", ratios(mb_json_get(own, "means"), mb_json_get(base, "means")));
        mb_json_set(
            ratio, "second_moments",
            ratios(mb_json_get(own, "second_moments"), mb_json_get(base, "second_moments")));
    }
}

void mb_summarise(mb_json *summary) {
    mb_json *verdicts = mb_json_new_list();
    MB_EACH_SECTION (section, summary) {
        mb_add_found_modes(section);
        MB_EACH_RESULT (result, section)
            summarise_result(result, section.experiment);
        add_mse_ratios(section);
        MB_EACH_RESULT (result, section) {
            mb_add_efficiency(result, section);
            mb_add_honesty(result, section);
            mb_compare_published(result, section.settings);
            if (mb_json_get(section.settings, "draws"))
                mb_add_diagnostics(result, section.experiment);
            mb_add_posterior(result, section);
        }
        mb_blame_noise(section);
        mb_json *verdict = mb_verdict(section);
        mb_json_set(verdict, "timing", mb_fastest_by_cost(section));
        mb_json_append(verdicts, verdict);
    }
    mb_json_set(summary, "verdicts", verdicts);
    mb_json_set(summary, "ranking", mb_overall_ranking(verdicts));
}

void mb_drop_kept_draws(mb_json *summary) {
    mb_json *result = NULL, *run = NULL;
    MB_EACH_ITEM (result, mb_json_get(summary, "results")) {
        mb_json_free(mb_json_take(result, "labels"));
        MB_EACH_ITEM (run, mb_json_get(result, "runs")) {
            mb_json_free(mb_json_take(run, "kept"));
            mb_json_free(mb_json_take(run, "excerpt"));
            mb_json_free(mb_json_take(run, "sample"));
        }
    }
}
