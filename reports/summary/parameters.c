#include "reports/summary/parameters.h"

#include <limits.h>

mb_circle mb_circle_of(const mb_json *experiment, int index) {
    for (const mb_json *angle = mb_json_first(experiment, "angles"); angle; angle = angle->next)
        if (mb_json_number(angle, "index") == index)
            return (mb_circle){mb_json_number(angle, "low"), mb_json_number(angle, "period")};
    return (mb_circle){0, 0};
}

bool mb_is_held_fixed(const mb_json *experiment, int index) {
    const mb_json *item = mb_json_first(experiment, "fixed");
    while (item && item->number != index)
        item = item->next;
    return item;
}

mb_json *mb_column_names(const mb_json *experiment) {
    mb_json *names = mb_json_copy(mb_json_get(experiment, "names"));
    for (const mb_json *name = mb_json_first(experiment, "derived"); names && name;
         name = name->next)
        mb_json_append(names, mb_json_copy(name));
    return names;
}

static mb_json *item_of(const mb_json *holder, const char *key, int index) {
    return mb_json_item(mb_json_get(holder, key), index);
}

const char *mb_column_name(const mb_json *experiment, int column) {
    int dim = mb_json_count(mb_json_get(experiment, "names"));
    const char *name = mb_json_as_text(column < dim ? item_of(experiment, "names", column)
                                                    : item_of(experiment, "derived", column - dim));
    return name ? name : "";
}

int mb_plotted_column(const mb_json *experiment, int place) {
    if (!mb_json_get(experiment, "plotted"))
        return place;
    const mb_json *column = item_of(experiment, "plotted", place);
    return column ? (int)mb_min(column->number, INT_MAX) : -1;
}

mb_resultant mb_resultant_in(const mb_json *holder, int index, double period) {
    return mb_resultant_of(mb_json_as_number(item_of(holder, "means", index)),
                           mb_json_as_number(item_of(holder, "variances", index)), period);
}

static mb_resultant mean_resultant(const mb_json *runs, int index, double period) {
    mb_resultant sum = {0, 0};
    double count = 0;
    for (const mb_json *run = runs ? runs->child : NULL; run; run = run->next) {
        mb_resultant own = mb_resultant_in(run, index, period);
        if (isnan(own.sine) || mb_json_get(run, "error"))
            continue;
        sum = (mb_resultant){sum.sine + own.sine, sum.versine + own.versine};
        count++;
    }
    return (mb_resultant){sum.sine / count, sum.versine / count};
}

mb_resultant mb_pooled_resultant(const mb_json *result, int index, double period) {
    return mean_resultant(mb_json_get(result, "runs"), index, period);
}

void mb_gather_angles(mb_json *runs, const mb_json *experiment) {
    for (const mb_json *angle = mb_json_first(experiment, "angles"); angle; angle = angle->next) {
        int j = (int)mb_min(mb_json_number(angle, "index"), INT_MAX);
        mb_circle circle = mb_circle_of(experiment, j);
        double centre = mb_json_as_number(item_of(mb_json_get(experiment, "truth"), "means", j));
        if (isnan(centre))
            centre = mb_wrapped(
                mb_circular_mean(mean_resultant(runs, j, circle.period), circle.period), circle);
        for (const mb_json *run = runs ? runs->child : NULL; run; run = run->next) {
            mb_json *mean = item_of(run, "means", j), *square = item_of(run, "second_moments", j);
            if (!mb_json_is_number(mean) || !mb_json_is_number(square) ||
                !(2 * fabs(mean->number - centre) > circle.period))
                continue;
            double turned = centre + mb_shortest(mean->number - centre, circle.period);
            square->number += mb_square(turned) - mb_square(mean->number);
            mean->number = turned;
        }
    }
}
