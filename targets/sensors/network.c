#include "targets/sensors/network.h"

#include <math.h>

#include "support/json.h"
#include "support/limits.h"
#include "support/text.h"

enum { MOST_NODES = MB_MAX_DIM / 2 };

static const char paper_network[] =
    "{\"sensors\": 4, \"anchors\": {\"5\": [0.5, 0.3], \"6\": [0.3, 0.7]}, \"distances\": ["
    "[1, 4, 0.9266], [1, 5, 0.6103], [1, 6, 0.3631], [2, 3, 0.2970], [2, 4, 0.8524], [3, 5, "
    "0.2995], [3, 6, 0.5656]]}";

typedef struct reader {
    const mb_document *document;
    mb_host *host;
    mb_network *network;
    const char **names;
    int named;
} reader;

static char *joined(mb_host *host, const char *first, const char *second) {
    size_t size = strlen(first) + strlen(second) + 1;
    char *text = MB_NEW(host, char, size);
    snprintf(text, size, "%s%s", first, second);
    return text;
}

static int find_name(const reader *r, const char *name) {
    for (int i = 0; i < r->named; i++)
        if (strcmp(r->names[i], name) == 0)
            return i;
    return -1;
}

static bool add_name(reader *r, const mb_json *node, const char *name) {
    if (!*name || strlen(name) > MB_MAX_NAME_BYTES)
        return mb_json_fault(r->document, node, "a name is text of 1 to %d bytes",
                             MB_MAX_NAME_BYTES);
    if (find_name(r, name) >= 0)
        return mb_json_fault(r->document, node, "duplicate name '%s'", name);
    r->names[r->named++] = joined(r->host, name, "");
    return true;
}

/* A name may be written as a number. */
static const char *name_in(const mb_json *node, mb_digits *digits) {
    if (!mb_json_is_number(node))
        return mb_json_is_text(node) ? node->text : "";
    *digits = mb_format_number(node->number);
    return digits->text;
}

static bool read_nodes(reader *r, const mb_json *sensors, const mb_json *anchors) {
    mb_network *network = r->network;
    if (!mb_json_is_list(sensors) &&
        !mb_json_check_number(r->document, sensors, 1, MOST_NODES, true))
        return false;
    network->sensors = mb_json_is_list(sensors) ? mb_json_count(sensors) : (int)sensors->number;
    network->anchors = mb_json_count(anchors);
    if (network->sensors < 1 || network->sensors > MOST_NODES)
        return mb_json_fault(r->document, sensors, "expected 1 to %d sensors", MOST_NODES);
    if (!mb_json_is_object(anchors) || network->anchors < 1 || network->anchors > MOST_NODES)
        return mb_json_fault(r->document, anchors,
                             "expected 1 to %d anchors, as {\"NAME\": [x, y], ...}", MOST_NODES);
    r->names = MB_NEW(r->host, const char *, network->sensors + network->anchors);
    const mb_json *item = sensors->child;
    for (int i = 0; i < network->sensors; i++, item = item ? item->next : NULL) {
        mb_digits digits = mb_format_number(i + 1);
        if (!add_name(r, item, item ? name_in(item, &digits) : digits.text))
            return false;
    }
    double *place = network->anchor_places = MB_NEW(r->host, double, 2 * network->anchors);
    for (item = anchors->child; item; item = item->next, place += 2)
        if (!add_name(r, item, item->key) || !mb_json_read_numbers(r->document, item, 2, place))
            return false;
    return true;
}

static bool read_end(const reader *r, const mb_json *node, int *index) {
    mb_digits digits;
    const char *name = name_in(node, &digits);
    *index = find_name(r, name);
    if (*index >= 0)
        return true;
    mb_error_unknown(r->document->error, "sensor", name, r->names, r->named);
    mb_json_locate(r->document, node);
    return false;
}

static bool read_distances(const reader *r, const mb_json *list) {
    mb_network *network = r->network;
    if (!mb_json_is_list(list))
        return mb_json_fault(r->document, list, "expected a list of [NAME, NAME, distance]");
    bool *seen = MB_NEW(r->host, bool, r->named * r->named);
    network->pairs = MB_NEW(r->host, mb_link, network->sensors * r->named);
    for (const mb_json *row = list->child; row; row = row->next) {
        if (!mb_json_is_list(row) || mb_json_count(row) != 3)
            return mb_json_fault(r->document, row, "expected [NAME, NAME, distance]");
        const mb_json *distance = row->child->next->next;
        int a, b;
        if (!read_end(r, row->child, &a) || !read_end(r, row->child->next, &b) ||
            !mb_json_check_number(r->document, distance, 0, 1e100, false))
            return false;
        mb_link link = {a < b ? a : b, a < b ? b : a, distance->number};
        if (a == b)
            return mb_json_fault(r->document, row, "a distance from '%s' to itself", r->names[a]);
        if (seen[link.first * r->named + link.second])
            return mb_json_fault(r->document, row, "a second distance between '%s' and '%s'",
                                 r->names[a], r->names[b]);
        seen[link.first * r->named + link.second] = true;
        if (link.first < network->sensors)
            network->pairs[network->observed++] = link;
        else
            r->host->warn(
                r->host,
                "a distance between two anchors says nothing of the sensors, and is not used");
    }
    network->links = network->observed;
    for (int a = 0; a < network->sensors; a++)
        for (int b = a + 1; b < r->named; b++)
            if (!seen[a * r->named + b])
                network->pairs[network->links++] = (mb_link){a, b};
    return true;
}

static bool read_setting(const reader *r, const char *key, double fallback, double *value) {
    const mb_json *node = mb_json_get(r->document->root, key);
    *value = node ? node->number : fallback;
    return !node || (mb_json_check_number(r->document, node, MB_POSITIVE, 1e50, false) &&
                     mb_json_check_number(r->document, node, 1e-50, 1e50, false));
}

static bool read_network(reader *r) {
    static const char *const keys[] = {"sensors", "anchors",  "distances",   "range",
                                       "noise",   "prior_sd", "description", NULL};
    const mb_json *root = r->document->root;
    if (!mb_json_check_keys(r->document, root, keys))
        return false;
    for (int i = 0; i < 3; i++)
        if (!mb_json_get(root, keys[i]))
            return mb_json_fault(r->document, root, "'%s' is missing", keys[i]);
    return read_nodes(r, mb_json_get(root, "sensors"), mb_json_get(root, "anchors")) &&
           read_distances(r, mb_json_get(root, "distances")) &&
           read_setting(r, "range", 0.3, &r->network->range) &&
           read_setting(r, "noise", 0.02, &r->network->noise) &&
           read_setting(r, "prior_sd", 10, &r->network->prior_sd);
}

/* Starts lie about the anchors. The box reaches further, as sensors may hang on one another. */
static void describe(const reader *r, mb_model *model, bool from_paper) {
    const mb_network *network = r->network;
    int dim = model->dim = 2 * network->sensors, *blocks = MB_NEW(r->host, int, dim);
    double *ends = MB_NEW(r->host, double, 4 * dim), longest = network->range;
    const char **names = MB_NEW(r->host, const char *, dim);
    for (int i = 0; i < network->observed; i++)
        longest = fmax(longest, network->pairs[i].distance);
    for (int j = 0; j < dim; j++) {
        double low = INFINITY, high = -INFINITY;
        for (int a = 0; a < network->anchors; a++) {
            low = fmin(low, network->anchor_places[2 * a + j % 2]);
            high = fmax(high, network->anchor_places[2 * a + j % 2]);
        }
        ends[j] = from_paper ? -2 : low - 3 * longest;
        ends[dim + j] = from_paper ? 3 : high + 3 * longest;
        ends[2 * dim + j] = from_paper ? 0 : low - network->range;
        ends[3 * dim + j] = from_paper ? 1 : high + network->range;
        blocks[j] = j / 2;
        names[j] = from_paper
                       ? joined(r->host, joined(r->host, "x", r->names[j / 2]), j % 2 ? "2" : "1")
                       : joined(r->host, j % 2 ? "y_" : "x_", r->names[j / 2]);
    }
    model->box_low = ends;
    model->box_high = ends + dim;
    model->start_low = model->box_high + dim;
    model->start_high = model->start_low + dim;
    model->blocks = blocks;
    model->names = names;
}

mb_network *mb_network_read(mb_model *model, const char *path) {
    mb_error error;
    mb_json *root = path ? mb_json_read(path, &error)
                         : mb_json_parse(paper_network, "the paper's network", &error);
    reader r = {&(mb_document){root, path, &error}, model->host,
                MB_NEW(model->host, mb_network, 1)};
    bool ok = root && read_network(&r);
    mb_json_free(root);
    if (!ok)
        return model->host->fail(model->host, "%s", error.message);
    describe(&r, model, !path);
    return r.network;
}
