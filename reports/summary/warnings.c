#include "reports/summary/warnings.h"

#include <math.h>

#include "support/text.h"
#include "support/warnings.h"

enum { MOST_WARNINGS = 12 };

static void count_warning(mb_json *counts, const char *prefix, const char *text, int *unlisted) {
    char key[1536];
    snprintf(key, sizeof key, "%s%s", prefix, text);
    mb_json *count = counts->child;
    while (count && !mb_are_alike(count->key, key))
        count = count->next;
    if (count)
        count->number++;
    else if (mb_json_count(counts) < MOST_WARNINGS)
        mb_json_set_number(counts, key, 1);
    else
        ++*unlisted;
}

/* Adds up the points of some kind in all replicates, and gives one of them. */
static double count_odd_points(const mb_json *runs, const char *count_key, const char *example_key,
                               mb_point_text *text) {
    const mb_json *run = NULL, *example = NULL, *item = NULL;
    double total = 0, x[32];
    MB_EACH_ITEM (run, runs) {
        if (!mb_json_get(run, example_key))
            continue;
        total += mb_json_number(run, count_key);
        if (!example)
            example = mb_json_get(run, example_key);
    }
    int dim = 0;
    MB_EACH_ITEM (item, example) {
        if (dim < 32)
            x[dim++] = mb_json_as_number(item);
    }
    *text = mb_format_point(x, dim);
    return total;
}

static void warn_of_odd_points(mb_json *warnings, const mb_json *runs) {
    mb_point_text example;
    double count = count_odd_points(runs, "nan_evaluations", "nan_example", &example);
    if (count > 0)
        mb_json_append_text(
            warnings,
            "the log density was NaN at %.0f points, which count as zero density; one was %s",
            count, example.text);
    count = count_odd_points(runs, "bad_gradients", "bad_gradient_example", &example);
    if (count > 0)
        mb_json_append_text(warnings,
                            "the gradient was NaN or infinite at %.0f points, which were rejected "
                            "with the paths through them; one was %s",
                            count, example.text);
}

static void announce_differences(mb_json *warnings, const mb_json *runs) {
    double cost = NAN;
    for (const mb_json *run = runs ? runs->child : NULL; run; run = run->next)
        cost = fmax(cost, mb_json_number(run, "difference_cost"));
    if (cost > 0)
        mb_json_append_text(
            warnings,
            "the target has no gradient, so it was taken by differences, at %.0f evaluations each. "
            "A model's file can define log_density_gradient, or with priors "
            "log_likelihood_gradient; in the Python package, give gradient=",
            cost);
}

mb_json *mb_merge_warnings(const mb_json *runs) {
    mb_json *counts = mb_json_new_object(), *warnings = mb_json_new_list();
    const mb_json *run = NULL, *item = NULL;
    int unlisted = 0, replicates = mb_json_count(runs);
    MB_EACH_ITEM (run, runs) {
        if (mb_json_get(run, "error"))
            count_warning(counts, "failed: ", mb_json_text(run, "error"), &unlisted);
        MB_EACH_ITEM (item, mb_json_get(run, "warnings")) {
            if (mb_json_is_text(item))
                count_warning(counts, "", item->text, &unlisted);
        }
    }
    MB_EACH_ITEM (item, counts) {
        mb_json_append_text(warnings, "%s (%.0f of %d replicate%s)", item->key, item->number,
                            replicates, replicates == 1 ? "" : "s");
    }
    if (unlisted)
        mb_json_append_text(warnings, "%d further messages are in the replicates' records",
                            unlisted);
    mb_json_free(counts);
    warn_of_odd_points(warnings, runs);
    announce_differences(warnings, runs);
    return warnings;
}

static void drop_advice(const mb_json *holder) {
    mb_json *warnings = mb_json_get(holder, "warnings");
    for (mb_json *item = mb_json_first(holder, "warnings"), *next; item; item = next) {
        const char *text = mb_json_is_text(item) ? item->text : "";
        next = item->next;
        if (strcasestr(text, "raise the budget") || strstr(text, "the budget forced"))
            mb_json_free(mb_json_detach(warnings, item));
    }
}

void mb_blame_noise(mb_section section) {
    double gap = NAN;
    MB_EACH_RESULT (result, section)
        for (const mb_json *run = mb_json_first(result, "runs"); run; run = run->next)
            gap = fmax(gap, mb_json_number(run, "repeat_gap"));
    if (isnan(gap))
        return;
    MB_EACH_RESULT (result, section) {
        drop_advice(result);
        for (const mb_json *run = mb_json_first(result, "runs"); run; run = run->next)
            drop_advice(run);
        mb_json_append_text(mb_json_get(result, "warnings"),
                            "the density is not repeatable: at one point it gave log densities "
                            "%.2g apart. Chains stick at lucky values, "
                            "so do not trust these results. Give any simulation in it a fixed "
                            "seed; if it keeps work space between calls, "
                            "say thread_safe=false",
                            gap);
    }
}
