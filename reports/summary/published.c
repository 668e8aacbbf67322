#include "reports/summary/published.h"

#include <math.h>
#include <stdlib.h>

#include "support/text.h"

/* Follows a path such as "blocks.0.counters.uphill". */
static const mb_json *follow(const mb_json *node, const char *path) {
    char copy[256], *rest = copy;
    snprintf(copy, sizeof copy, "%s", path);
    while (node && rest) {
        char *part = strsep(&rest, "."), *end;
        long index = strtol(part, &end, 10);
        node = mb_json_is_list(node) && !*end && index < INT32_MAX ? mb_json_item(node, (int)index)
                                                                   : mb_json_get(node, part);
    }
    return node;
}

/* Half a unit of the last printed digit. A value given as a number is taken as exact. */
static double rounding_of(const mb_json *printed) {
    if (!mb_json_is_text(printed))
        return 0;
    const char *text = printed->text, *point = strchr(text, '.'), *power = strpbrk(text, "eE");
    double decimals = point ? (double)strspn(point + 1, "0123456789") : 0;
    return 0.5 * pow(10, (power ? (double)strtol(power + 1, NULL, 10) : 0) - decimals);
}

/* The printed value is taken to vary as ours does, but over its own number of chains. Sds and
 * ratios of mean squares are compared in logs, with the variances that normal errors give them. */
static mb_json *compare(const mb_json *result, const mb_json *printed, double chains) {
    const mb_json *node = follow(result, printed->key);
    double value = mb_json_as_number(printed),
           own = mb_json_number(result, "replicates") - mb_json_number(result, "failed");
    if (mb_json_is_text(printed))
        mb_parse_number(printed->text, &value);
    double measured =
        mb_json_is_object(node) ? mb_json_number(node, "mean") : mb_json_as_number(node);
    double gap = fmax(0, fabs(measured - value) - rounding_of(printed)), se, spread;
    if (mb_json_is_object(node)) {
        se = mb_json_number(node, "se");
        spread = se * sqrt(1 + own / chains);
    } else {
        double unit = strncmp(printed->key, "mse_ratio", 9) == 0 ? 4 : 0.5;
        se = measured * sqrt(unit / (own - 1));
        spread = sqrt(unit / (own - 1) + unit / fmax(1, chains - 1));
        gap = log1p(gap / fmin(measured, value));
    }
    mb_json *row = mb_json_new_object();
    mb_json_set_text(row, "metric", printed->key);
    mb_json_set_number(row, "printed", value);
    mb_json_set_number(row, "measured", measured);
    mb_json_set_number(row, "se", se);
    mb_json_set(row, "agrees",
                isfinite(measured) && isfinite(se) ? mb_json_from_bool(gap <= MB_AGREEMENT * spread)
                                                   : NULL);
    return row;
}

const mb_json *mb_published_values(const mb_json *result, const mb_json *settings) {
    return mb_json_get(mb_json_get(mb_json_get(settings, "published"), "values"),
                       mb_json_text(result, "kernel"));
}

void mb_compare_published(mb_json *result, const mb_json *settings) {
    const mb_json *values = mb_published_values(result, settings), *printed = NULL;
    if (!values)
        return;
    double chains = mb_json_number(mb_json_get(settings, "published"), "chains");
    mb_json *rows = mb_json_new_list();
    MB_EACH_ITEM (printed, values)
        mb_json_append(rows, compare(result, printed, isnan(chains) ? INFINITY : chains));
    mb_json_set(result, "published", rows);
}
