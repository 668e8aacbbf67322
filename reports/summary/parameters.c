#include "reports/summary/parameters.h"

#include <limits.h>

mb_circle mb_circle_of(const cJSON *experiment, int index) {
    for (const cJSON *angle = mb_json_first(experiment, "angles"); angle; angle = angle->next)
        if (mb_json_number(angle, "index") == index)
            return (mb_circle){mb_json_number(angle, "low"), mb_json_number(angle, "period")};
    return (mb_circle){0, 0};
}

bool mb_is_held_fixed(const cJSON *experiment, int index) {
    const cJSON *item = mb_json_first(experiment, "fixed");
    while (item && item->valuedouble != index)
        item = item->next;
    return item;
}

cJSON *mb_column_names(const cJSON *experiment) {
    cJSON *names = cJSON_Duplicate(mb_json_get(experiment, "names"), true);
    for (const cJSON *name = mb_json_first(experiment, "derived"); names && name; name = name->next)
        cJSON_AddItemToArray(names, cJSON_Duplicate(name, false));
    return names;
}

static cJSON *item_of(const cJSON *holder, const char *key, int index) {
    return cJSON_GetArrayItem(mb_json_get(holder, key), index);
}

const char *mb_column_name(const cJSON *experiment, int column) {
    int dim = cJSON_GetArraySize(mb_json_get(experiment, "names"));
    const char *name =
        cJSON_GetStringValue(column < dim ? item_of(experiment, "names", column)
                                          : item_of(experiment, "derived", column - dim));
    return name ? name : "";
}

int mb_plotted_column(const cJSON *experiment, int place) {
    if (!mb_json_get(experiment, "plotted"))
        return place;
    const cJSON *column = item_of(experiment, "plotted", place);
    return column ? (int)mb_min(column->valuedouble, INT_MAX) : -1;
}

mb_resultant mb_resultant_in(const cJSON *holder, int index, double period) {
    return mb_resultant_of(cJSON_GetNumberValue(item_of(holder, "means", index)),
                           cJSON_GetNumberValue(item_of(holder, "variances", index)), period);
}

static mb_resultant mean_resultant(const cJSON *runs, int index, double period) {
    mb_resultant sum = {0, 0};
    double count = 0;
    for (const cJSON *run = runs ? runs->child : NULL; run; run = run->next) {
        mb_resultant own = mb_resultant_in(run, index, period);
        if (isnan(own.sine) || mb_json_get(run, "error"))
            continue;
        sum = (mb_resultant){sum.sine + own.sine, sum.versine + own.versine};
        count++;
    }
    return (mb_resultant){sum.sine / count, sum.versine / count};
}

mb_resultant mb_pooled_resultant(const cJSON *result, int index, double period) {
    return mean_resultant(mb_json_get(result, "runs"), index, period);
}

void mb_gather_angles(cJSON *runs, const cJSON *experiment) {
    for (const cJSON *angle = mb_json_first(experiment, "angles"); angle; angle = angle->next) {
        int j = (int)mb_min(mb_json_number(angle, "index"), INT_MAX);
        mb_circle circle = mb_circle_of(experiment, j);
        double centre = cJSON_GetNumberValue(item_of(mb_json_get(experiment, "truth"), "means", j));
        if (isnan(centre))
            centre = mb_wrapped(
                mb_circular_mean(mean_resultant(runs, j, circle.period), circle.period), circle);
        for (const cJSON *run = runs ? runs->child : NULL; run; run = run->next) {
            cJSON *mean = item_of(run, "means", j), *square = item_of(run, "second_moments", j);
            if (!cJSON_IsNumber(mean) || !cJSON_IsNumber(square) ||
                !(2 * fabs(mean->valuedouble - centre) > circle.period))
                continue;
            double turned = centre + mb_shortest(mean->valuedouble - centre, circle.period);
            square->valuedouble += mb_square(turned) - mb_square(mean->valuedouble);
            mean->valuedouble = turned;
        }
    }
}
