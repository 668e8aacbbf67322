/* Checking a parsed document, with messages that name the place. */
#include "support/json.h"
#include "support/limits.h"

/* Extends `path` from `parent` down to `node`, if it lies below. */
static bool find_path(const mb_json *parent, const mb_json *node, char *path, size_t size) {
    size_t used = strlen(path);
    int index = 0;
    for (const mb_json *child = parent->child; child; child = child->next, index++) {
        if (child != node && !child->child)
            continue;
        if (child->key)
            snprintf(path + used, size - used, "%s%.60s", used ? "." : "", child->key);
        else
            snprintf(path + used, size - used, "[%d]", index);
        if (child == node || find_path(child, node, path, size))
            return true;
    }
    path[used] = '\0';
    return false;
}

void mb_json_locate(const mb_document *document, const mb_json *node) {
    char path[512] = "";
    if (!document->name) {
        if (node && node->key)
            mb_error_prefix(document->error, "%.100s", node->key);
    } else if (node && find_path(document->root, node, path, sizeof path)) {
        mb_error_prefix(document->error, "%s:%d: %s", document->name, node->line, path);
    } else {
        mb_error_prefix(document->error, "%s", document->name);
    }
}

bool mb_json_check_keys(const mb_document *document, const mb_json *object,
                        const char *const *keys) {
    if (!mb_json_is_object(object))
        return mb_json_fault(document, object, "expected an object in { }");
    for (const mb_json *member = object->child; member; member = member->next) {
        int i = 0;
        while (keys[i] && strcmp(keys[i], member->key) != 0)
            i++;
        if (keys[i])
            continue;
        mb_error_unknown(document->error, "key", member->key, keys, i);
        mb_json_locate(document, member);
        return false;
    }
    return true;
}

bool mb_json_check_number(const mb_document *document, const mb_json *node, double min, double max,
                          bool whole) {
    if (mb_json_is_text(node))
        return mb_json_fault(document, node, "expected a number, not the text '%.100s'",
                             node->text);
    if (!mb_json_is_number(node))
        return mb_json_fault(document, node, "expected a number");
    double number = node->number;
    if (!isfinite(number))
        return mb_json_fault(document, node, "the number is too large");
    if (number < min && min == MB_POSITIVE)
        return mb_json_fault(document, node, "must be above 0, not %.15g", number);
    if (number < min)
        return mb_json_fault(document, node, "must be at least %.16g, not %.15g", min, number);
    if (number > max)
        return mb_json_fault(document, node, "must be at most %.16g, not %.15g", max, number);
    if (whole && number != floor(number))
        return mb_json_fault(document, node, "must be a whole number, not %.15g", number);
    return true;
}

bool mb_json_read_numbers(const mb_document *document, const mb_json *node, int count,
                          double *out) {
    const char *plural = count == 1 ? "" : "s";
    if (!mb_json_is_list(node))
        return mb_json_fault(document, node, "expected a list of %d number%s in [ ]", count,
                             plural);
    if (mb_json_count(node) != count)
        return mb_json_fault(document, node, "expected %d number%s, found %d", count, plural,
                             mb_json_count(node));
    for (const mb_json *item = node->child; item; item = item->next) {
        if (!mb_json_check_number(document, item, -DBL_MAX, DBL_MAX, false))
            return false;
        *out++ = item->number;
    }
    return true;
}
