#include "reports/page/page_data.h"

#include <stdlib.h>

#include "reports/page/plots.h"
#include "reports/summary/found_modes.h"
#include "reports/summary/section.h"
#include "reports/summary/statistic.h"
#include "reports/summary/verdict.h"

/* No figure can show more than these. */
enum { MOST_COORDINATES = 12, MOST_SHARES = 128, MOST_MODES = 1024 };

static void share(mb_json *to, const mb_json *from, const char *key) {
    mb_json *member = mb_json_get(from, key);
    if (member)
        mb_json_add(to, key, mb_json_borrow(member));
}

static mb_json *head_of(const mb_json *list, int most) {
    mb_json *head = mb_json_new_list();
    for (mb_json *item = list ? list->child : NULL; item && most--; item = item->next)
        mb_json_append(head, mb_json_borrow(item));
    return head;
}

/* One field of each of a list's first statistics. */
static mb_json *column_of(const mb_json *list, const char *field, int most, int digits) {
    mb_json *column = mb_json_new_list();
    for (const mb_json *item = list ? list->child : NULL; item && most--; item = item->next) {
        char text[32];
        snprintf(text, sizeof text, "%.*g", digits, mb_json_number(item, field));
        mb_json_append(column, mb_json_from_number(strtod(text, NULL)));
    }
    return column;
}

/* A list of statistics as {"mean": [...], spread: [...]}. */
static mb_json *columns_of(const mb_json *list, const char *spread) {
    mb_json *columns = mb_json_new_object();
    mb_json_set(columns, "mean", column_of(list, "mean", MOST_SHARES, 5));
    mb_json_set(columns, spread, column_of(list, spread, MOST_SHARES, 3));
    return columns;
}

/* A number for each column that is plotted, out of a list of numbers or of statistics. */
static mb_json *plotted_numbers(mb_section section, const mb_json *list, const mb_circle *charts) {
    mb_json *numbers = mb_json_new_list();
    for (int place = 0; place < MOST_COORDINATES; place++) {
        const mb_json *item = mb_json_item(list, mb_plotted_column(section.experiment, place));
        if (item)
            mb_json_append(numbers, mb_json_from_number(mb_wrapped(
                                        mb_json_is_object(item) ? mb_json_number(item, "mean")
                                                                : mb_json_as_number(item),
                                        charts[place])));
    }
    return numbers;
}

static mb_json *plotted_names(const mb_json *experiment) {
    mb_json *all = mb_column_names(experiment), *names = mb_json_new_list();
    for (int place = 0; place < MOST_COORDINATES; place++)
        mb_json_append(names,
                       mb_json_copy(mb_json_item(all, mb_plotted_column(experiment, place))));
    mb_json_free(all);
    return names;
}

static mb_json *result_data(mb_section section, const mb_json *result, const char *metric,
                            const mb_circle *charts) {
    static const char *const curves[] = {"evaluations", "modes_found", "frequency_error",
                                         "mean_error", "log_z_error"};
    mb_json *data = mb_json_new_object();
    share(data, result, "kernel");
    share(data, result, "reference");
    share(data, result, "sweep");
    mb_json_add_bool(data, "weighted", mb_json_get(result, "weights_ess") != NULL);
    mb_json_set_number(data, "evaluations", mb_mean_of(result, "evaluations"));
    mb_json_set_number(data, "value", mb_mean_of(result, metric));
    mb_json_set_number(data, "se", mb_json_number(mb_json_get(result, metric), "se"));
    mb_json_set(data, "means", plotted_numbers(section, mb_json_get(result, "means"), charts));
    mb_json_set(data, "shares", columns_of(mb_json_get(result, "mode_frequencies"), "sd"));
    mb_json *curve = mb_json_add_object(data, "curve");
    for (size_t c = 0; c < sizeof curves / sizeof *curves; c++)
        mb_json_set(curve, curves[c],
                    columns_of(mb_json_get(mb_json_get(result, "curve"), curves[c]), "se"));
    return data;
}

static void add_truth(mb_json *data, mb_section section, const mb_circle *charts) {
    const mb_json *truth = mb_json_get(section.experiment, "truth");
    mb_json_set(data, "weights", head_of(mb_json_get(truth, "weights"), MOST_SHARES));
    mb_json_set(data, "means", plotted_numbers(section, mb_json_get(truth, "means"), charts));
    mb_json *modes = mb_json_add_list(data, "modes");
    if (mb_json_count(mb_json_get(truth, "modes")) > MOST_MODES)
        return;
    for (const mb_json *mode = mb_json_first(truth, "modes"); mode; mode = mode->next)
        mb_json_append(modes, plotted_numbers(section, mode, charts));
    for (const mb_json *mode = mb_json_first(section.experiment, "found_modes"); mode;
         mode = mode->next)
        mb_json_append(modes, plotted_numbers(section, mb_json_get(mode, "location"), charts));
}

static mb_json *posterior_data(mb_section section, const mb_json *result, const mb_json *plotted) {
    const mb_json *modes = mb_json_get(mb_json_get(result, "posterior"), "modes");
    mb_json *data = mb_json_new_object(), *names = mb_json_add_list(data, "names");
    share(data, plotted, "kernel");
    share(data, plotted, "modes");
    share(data, plotted, "ranks");
    mb_json_set(data, "masses", column_of(modes, "mass", MOST_MODES, 5));
    for (const mb_json *column = mb_json_first(plotted, "columns"); column; column = column->next)
        mb_json_append_text(names, "%s", mb_column_name(section.experiment, (int)column->number));
    return data;
}

static void add_posteriors(mb_json *data, mb_section section, const mb_json *plots) {
    mb_json *posteriors = mb_json_add_list(data, "posteriors");
    for (const mb_json *plotted = mb_json_first(plots, "posteriors"); plotted;
         plotted = plotted->next)
        MB_EACH_RESULT (result, section)
            if (strcmp(mb_json_text(plotted, "experiment"), mb_json_text(result, "experiment")) ==
                    0 &&
                strcmp(mb_json_text(plotted, "kernel"), mb_json_text(result, "kernel")) == 0)
                mb_json_append(posteriors, posterior_data(section, result, plotted));
}

static mb_json *experiment_data(mb_section section, const mb_json *plots) {
    const char *name = mb_json_text(section.experiment, "name"),
               *metric = mb_json_text(section.verdict, "metric");
    mb_json *data = mb_json_new_object();
    share(data, section.experiment, "name");
    mb_json_set_number(data, "dim",
                       mb_json_number(section.experiment, "dim") +
                           mb_json_count(mb_json_get(section.experiment, "derived")) -
                           mb_json_count(mb_json_get(section.experiment, "fixed")));
    mb_json_set_number(data, "mode_count", mb_modes_of(section.experiment));
    share(data, section.settings, "warmup");
    share(data, section.verdict, "metric");
    share(data, section.verdict, "confidence");
    share(data, section.verdict, "ranking");
    mb_json_set_text(data, "metric_words", mb_metric_words(metric));
    mb_json_add_bool(data, "sampling", mb_json_number(section.settings, "draws") > 0);
    mb_json_set(data, "names", plotted_names(section.experiment));
    mb_circle charts[MOST_COORDINATES];
    for (int place = 0; place < MOST_COORDINATES; place++)
        charts[place] = mb_plotted_chart(section, place);
    add_truth(data, section, charts);
    add_posteriors(data, section, plots);
    mb_json *results = mb_json_add_list(data, "results"),
            *chains = mb_json_add_list(data, "chains");
    MB_EACH_RESULT (result, section)
        mb_json_append(results, result_data(section, result, metric, charts));
    for (mb_json *chain = mb_json_first(plots, "chains"); chain; chain = chain->next)
        if (strcmp(mb_json_text(chain, "experiment"), name) == 0)
            mb_json_append(chains, mb_json_borrow(chain));
    return data;
}

mb_json *mb_page_data(const mb_json *summary, const mb_json *plots) {
    mb_json *data = mb_json_new_list();
    MB_EACH_SECTION (section, summary)
        mb_json_append(data, experiment_data(section, plots));
    return data;
}
