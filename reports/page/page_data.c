#include "reports/page/page_data.h"

#include <stdlib.h>

#include "reports/page/plots.h"
#include "reports/summary/found_modes.h"
#include "reports/summary/section.h"
#include "reports/summary/statistic.h"
#include "reports/summary/verdict.h"

/* No figure can show more than these. */
enum { MOST_COORDINATES = 12, MOST_SHARES = 128, MOST_MODES = 1024 };

static void share(cJSON *to, const cJSON *from, const char *key) {
    cJSON *member = mb_json_get(from, key);
    if (member)
        cJSON_AddItemReferenceToObject(to, key, member);
}

static cJSON *head_of(const cJSON *list, int most) {
    cJSON *head = cJSON_CreateArray();
    for (cJSON *item = list ? list->child : NULL; item && most--; item = item->next)
        cJSON_AddItemReferenceToArray(head, item);
    return head;
}

/* One field of each of a list's first statistics. */
static cJSON *column_of(const cJSON *list, const char *field, int most, int digits) {
    cJSON *column = cJSON_CreateArray();
    for (const cJSON *item = list ? list->child : NULL; item && most--; item = item->next) {
        char text[32];
        snprintf(text, sizeof text, "%.*g", digits, mb_json_number(item, field));
        cJSON_AddItemToArray(column, mb_json_from_number(strtod(text, NULL)));
    }
    return column;
}

/* A list of statistics as {"mean": [...], spread: [...]}. */
static cJSON *columns_of(const cJSON *list, const char *spread) {
    cJSON *columns = cJSON_CreateObject();
    mb_json_set(columns, "mean", column_of(list, "mean", MOST_SHARES, 5));
    mb_json_set(columns, spread, column_of(list, spread, MOST_SHARES, 3));
    return columns;
}

/* A number for each column that is plotted, out of a list of numbers or of statistics. */
static cJSON *plotted_numbers(mb_section section, const cJSON *list, const mb_circle *charts) {
    cJSON *numbers = cJSON_CreateArray();
    for (int place = 0; place < MOST_COORDINATES; place++) {
        const cJSON *item = cJSON_GetArrayItem(list, mb_plotted_column(section.experiment, place));
        if (item)
            cJSON_AddItemToArray(numbers, mb_json_from_number(mb_wrapped(
                                              cJSON_IsObject(item) ? mb_json_number(item, "mean")
                                                                   : cJSON_GetNumberValue(item),
                                              charts[place])));
    }
    return numbers;
}

static cJSON *plotted_names(const cJSON *experiment) {
    cJSON *all = mb_column_names(experiment), *names = cJSON_CreateArray();
    for (int place = 0; place < MOST_COORDINATES; place++)
        cJSON_AddItemToArray(
            names,
            cJSON_Duplicate(cJSON_GetArrayItem(all, mb_plotted_column(experiment, place)), false));
    cJSON_Delete(all);
    return names;
}

static cJSON *result_data(mb_section section, const cJSON *result, const char *metric,
                          const mb_circle *charts) {
    static const char *const curves[] = {"evaluations", "modes_found", "frequency_error",
                                         "mean_error", "log_z_error"};
    cJSON *data = cJSON_CreateObject();
    share(data, result, "kernel");
    share(data, result, "reference");
    share(data, result, "sweep");
    cJSON_AddBoolToObject(data, "weighted", mb_json_get(result, "weights_ess") != NULL);
    mb_json_set_number(data, "evaluations", mb_mean_of(result, "evaluations"));
    mb_json_set_number(data, "value", mb_mean_of(result, metric));
    mb_json_set_number(data, "se", mb_json_number(mb_json_get(result, metric), "se"));
    mb_json_set(data, "means", plotted_numbers(section, mb_json_get(result, "means"), charts));
    mb_json_set(data, "shares", columns_of(mb_json_get(result, "mode_frequencies"), "sd"));
    cJSON *curve = cJSON_AddObjectToObject(data, "curve");
    for (size_t c = 0; c < sizeof curves / sizeof *curves; c++)
        mb_json_set(curve, curves[c],
                    columns_of(mb_json_get(mb_json_get(result, "curve"), curves[c]), "se"));
    return data;
}

static void add_truth(cJSON *data, mb_section section, const mb_circle *charts) {
    const cJSON *truth = mb_json_get(section.experiment, "truth");
    mb_json_set(data, "weights", head_of(mb_json_get(truth, "weights"), MOST_SHARES));
    mb_json_set(data, "means", plotted_numbers(section, mb_json_get(truth, "means"), charts));
    cJSON *modes = cJSON_AddArrayToObject(data, "modes");
    if (cJSON_GetArraySize(mb_json_get(truth, "modes")) > MOST_MODES)
        return;
    for (const cJSON *mode = mb_json_first(truth, "modes"); mode; mode = mode->next)
        cJSON_AddItemToArray(modes, plotted_numbers(section, mode, charts));
    for (const cJSON *mode = mb_json_first(section.experiment, "found_modes"); mode;
         mode = mode->next)
        cJSON_AddItemToArray(modes,
                             plotted_numbers(section, mb_json_get(mode, "location"), charts));
}

static cJSON *posterior_data(mb_section section, const cJSON *result, const cJSON *plotted) {
    const cJSON *modes = mb_json_get(mb_json_get(result, "posterior"), "modes");
    cJSON *data = cJSON_CreateObject(), *names = cJSON_AddArrayToObject(data, "names");
    share(data, plotted, "kernel");
    share(data, plotted, "modes");
    share(data, plotted, "ranks");
    mb_json_set(data, "masses", column_of(modes, "mass", MOST_MODES, 5));
    for (const cJSON *column = mb_json_first(plotted, "columns"); column; column = column->next)
        mb_json_append_text(names, "%s",
                            mb_column_name(section.experiment, (int)column->valuedouble));
    return data;
}

static void add_posteriors(cJSON *data, mb_section section, const cJSON *plots) {
    cJSON *posteriors = cJSON_AddArrayToObject(data, "posteriors");
    for (const cJSON *plotted = mb_json_first(plots, "posteriors"); plotted;
         plotted = plotted->next)
        MB_EACH_RESULT (result, section)
            if (strcmp(mb_json_text(plotted, "experiment"), mb_json_text(result, "experiment")) ==
                    0 &&
                strcmp(mb_json_text(plotted, "kernel"), mb_json_text(result, "kernel")) == 0)
                cJSON_AddItemToArray(posteriors, posterior_data(section, result, plotted));
}

static cJSON *experiment_data(mb_section section, const cJSON *plots) {
    const char *name = mb_json_text(section.experiment, "name"),
               *metric = mb_json_text(section.verdict, "metric");
    cJSON *data = cJSON_CreateObject();
    share(data, section.experiment, "name");
    mb_json_set_number(data, "dim",
                       mb_json_number(section.experiment, "dim") +
                           cJSON_GetArraySize(mb_json_get(section.experiment, "derived")) -
                           cJSON_GetArraySize(mb_json_get(section.experiment, "fixed")));
    mb_json_set_number(data, "mode_count", mb_modes_of(section.experiment));
    share(data, section.settings, "warmup");
    share(data, section.verdict, "metric");
    share(data, section.verdict, "confidence");
    share(data, section.verdict, "ranking");
    mb_json_set_text(data, "metric_words", mb_metric_words(metric));
    cJSON_AddBoolToObject(data, "sampling", mb_json_number(section.settings, "draws") > 0);
    mb_json_set(data, "names", plotted_names(section.experiment));
    mb_circle charts[MOST_COORDINATES];
    for (int place = 0; place < MOST_COORDINATES; place++)
        charts[place] = mb_plotted_chart(section, place);
    add_truth(data, section, charts);
    add_posteriors(data, section, plots);
    cJSON *results = cJSON_AddArrayToObject(data, "results"),
          *chains = cJSON_AddArrayToObject(data, "chains");
    MB_EACH_RESULT (result, section)
        cJSON_AddItemToArray(results, result_data(section, result, metric, charts));
    for (cJSON *chain = mb_json_first(plots, "chains"); chain; chain = chain->next)
        if (strcmp(mb_json_text(chain, "experiment"), name) == 0)
            cJSON_AddItemReferenceToArray(chains, chain);
    return data;
}

cJSON *mb_page_data(const cJSON *summary, const cJSON *plots) {
    cJSON *data = cJSON_CreateArray();
    MB_EACH_SECTION (section, summary)
        cJSON_AddItemToArray(data, experiment_data(section, plots));
    return data;
}
