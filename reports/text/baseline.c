#include "reports/text/baseline.h"

#include <stdlib.h>

#include "numerics/bootstrap.h"
#include "reports/summary/section.h"
#include "reports/summary/statistic.h"
#include "reports/summary/verdict.h"
#include "reports/text/table.h"

enum { RESAMPLES = 2000 };

/* The results are walked twice: to count the comparisons, and to make them. */
typedef struct review {
    mb_json *table; /* NULL while counting */
    int comparisons, better, worse;
} review;

static mb_json *add_row(review *r, const mb_json *result, const char *what, const char *call) {
    mb_json *row = mb_table_row(r->table);
    mb_json_append_text(row, "%s", mb_json_text(result, "experiment"));
    mb_json_append_text(row, "%s", mb_json_text(result, "kernel"));
    mb_json_append_text(row, "%s", what);
    mb_json_append_text(row, "%s", call);
    r->better += strcmp(call, "better") == 0;
    r->worse += strcmp(call, "WORSE") == 0;
    return row;
}

static mb_resampled resample(const mb_json *result, const char *metric) {
    int count;
    double *values = mb_values_of(result, metric, &count);
    mb_resampled sample = mb_resample(values, count, count > 10000 ? RESAMPLES / 10 : RESAMPLES, 0);
    free(values);
    free(sample.shifts);
    sample.shifts = NULL;
    return sample;
}

static void compare_metric(review *r, const mb_json *now, const mb_json *then, const char *metric,
                           bool always) {
    if (!mb_json_get(then, metric) || (!mb_json_get(now, metric) && !always))
        return;
    if (!r->table) {
        r->comparisons++;
        return;
    }
    mb_resampled above = resample(now, metric), below = resample(then, metric);
    mb_ratio ratio = above.count
                         ? mb_ratio_of(&above, &below, (1 - MB_CONFIDENCE) / 2 / r->comparisons)
                         : (mb_ratio){NAN, NAN, NAN};
    const char *call = ratio.low > 1 || !above.count ? "WORSE"
                       : ratio.high < 1              ? "better"
                       : isnan(ratio.low)            ? "too few replicates"
                                                     : "no clear change";
    if (!always && !(ratio.low > 1 || ratio.high < 1))
        return;
    mb_json *row = add_row(r, now, mb_metric_words(metric), call);
    mb_cell_statistic(row, mb_json_get(then, metric), 0);
    mb_cell_statistic(row, mb_json_get(now, metric), 0);
    if (isnan(ratio.low))
        mb_cell_rounded(row, ratio.value, 3);
    else
        mb_json_append_text(row, "%s (%s to %s)", mb_rounded_to(ratio.value, 3).text,
                            mb_rounded_to(ratio.low, 3).text, mb_rounded_to(ratio.high, 3).text);
}

static void compare_results(review *r, const mb_json *now, const mb_json *then,
                            const char *primary) {
    static const char *const errors[] = {"frequency_error", "mean_error", "wasserstein",
                                         "log_z_error", NULL};
    compare_metric(r, now, then, primary, true);
    for (int i = 0; errors[i]; i++)
        if (strcmp(errors[i], primary) != 0)
            compare_metric(r, now, then, errors[i], false);
    if (r->table && mb_json_number(now, "failed") > 0 && mb_json_number(then, "failed") == 0) {
        mb_json *row = add_row(r, now, "failed replicates", "WORSE");
        mb_cell_rounded(row, 0, 1);
        mb_cell_rounded(row, mb_json_number(now, "failed"), 1);
        mb_json_append_text(row, "-");
    }
}

static const mb_json *result_of(mb_section section, const char *kernel) {
    MB_EACH_RESULT (result, section)
        if (strcmp(mb_json_text(result, "kernel"), kernel) == 0)
            return result;
    return NULL;
}

/* The first setting in which two experiments pose different problems, or NULL. */
static const char *difference(mb_section now, mb_section then) {
    static const char *const keys[] = {"target", "budget", "truth", NULL};
    for (int i = 0; keys[i]; i++) {
        const mb_json *a = mb_json_get(now.settings, keys[i]),
                      *b = mb_json_get(then.settings, keys[i]);
        if ((a || b) && !mb_json_alike(a, b))
            return keys[i];
    }
    return NULL;
}

static void note_absent(const review *r, mb_section section, mb_section other, const char *where) {
    MB_EACH_RESULT (result, section)
        if (r->table && !result_of(other, mb_json_text(result, "kernel")))
            mb_table_note(r->table, "%s, %s: only in %s.", mb_json_text(result, "experiment"),
                          mb_json_text(result, "kernel"), where);
}

/* Two runs are mostly in one order, so the search goes on from the last find. */
static mb_section section_named(const mb_json *summary, const char *name, mb_section *last) {
    for (int pass = 0; pass < 2; pass++) {
        for (mb_section section = pass ? mb_first_section(summary) : *last; section.experiment;
             section = mb_next_section(section))
            if (strcmp(mb_json_text(section.experiment, "name"), name) == 0)
                return *last = section;
    }
    return (mb_section){0};
}

static void walk(review *r, const mb_json *summary, const mb_json *baseline) {
    mb_section last_now = {0}, last_then = {0};
    MB_EACH_SECTION (now, summary) {
        const char *name = mb_json_text(now.experiment, "name");
        mb_section then = section_named(baseline, name, &last_then);
        const char *differs = then.experiment ? difference(now, then) : NULL;
        if (differs && r->table)
            mb_table_note(r->table, "%s: not compared, as its %s differs.", name, differs);
        note_absent(r, now, then, "the new run");
        MB_EACH_RESULT (result, now) {
            const mb_json *old = differs ? NULL : result_of(then, mb_json_text(result, "kernel"));
            if (old)
                compare_results(r, result, old, mb_json_text(now.verdict, "metric"));
        }
    }
    MB_EACH_SECTION (then, baseline)
        note_absent(r, then,
                    section_named(summary, mb_json_text(then.experiment, "name"), &last_now),
                    "the baseline");
}

bool mb_baseline_table(mb_json *tables, const mb_json *summary, const mb_json *baseline,
                       int *regressions, mb_error *error) {
    if (!mb_json_is_true(mb_json_get(summary, "complete")))
        return mb_bad_input(error, "the new run is not complete: finish it with --resume");
    review r = {0};
    walk(&r, summary, baseline);
    if (!r.comparisons)
        return mb_bad_input(error,
                            "the runs have nothing to compare: that takes a kernel of the same "
                            "label, in an experiment of the same name, target, truth and budget");
    r.table = mb_table_add(tables, 4, "Against the baseline");
    mb_table_columns(r.table, (const char *[]){"experiment", "kernel", "metric", "call", "baseline",
                                               "now", "ratio (interval)", NULL});
    walk(&r, summary, baseline);
    mb_table_note(r.table,
                  "%d better and %d worse, of %d comparison%s whose calls hold together with %g%% "
                  "confidence.",
                  r.better, r.worse, r.comparisons, r.comparisons == 1 ? "" : "s",
                  100 * MB_CONFIDENCE);
    *regressions = r.worse;
    return true;
}
