#include "support/schema.h"

#include <math.h>

static bool is_of_type(const mb_json *node, const mb_json *type) {
    if (mb_json_is_list(type)) {
        for (const mb_json *one = type->child; one; one = one->next)
            if (is_of_type(node, one))
                return true;
        return false;
    }
    const char *name = type->text;
    if (mb_json_is_number(node))
        return isfinite(node->number) &&
               (strcmp(name, "number") == 0 ||
                (strcmp(name, "integer") == 0 && node->number == floor(node->number)));
    return strcmp(name, mb_json_is_text(node)     ? "string"
                        : mb_json_is_list(node)   ? "array"
                        : mb_json_is_object(node) ? "object"
                        : mb_json_is_bool(node)   ? "boolean"
                                                  : "null") == 0;
}

static bool check(const mb_document *document, const mb_json *definitions, const mb_json *schema,
                  const mb_json *node) {
    if (!schema)
        return true;
    const char *reference = strrchr(mb_json_text(schema, "$ref"), '/');
    if (reference && !check(document, definitions, mb_json_get(definitions, reference + 1), node))
        return false;
    const mb_json *type = mb_json_get(schema, "type");
    if (type && !is_of_type(node, type))
        return mb_json_fault(document, node, "expected type %s",
                             (type->child ? type->child : type)->text);
    if (mb_json_as_number(node) < mb_json_number(schema, "minimum"))
        return mb_json_fault(document, node, "must be at least %g",
                             mb_json_number(schema, "minimum"));
    if (mb_json_as_number(node) > mb_json_number(schema, "maximum"))
        return mb_json_fault(document, node, "must be at most %g",
                             mb_json_number(schema, "maximum"));
    for (const mb_json *key = mb_json_is_object(node) ? mb_json_first(schema, "required") : NULL;
         key; key = key->next)
        if (!mb_json_member(node, key->text))
            return mb_json_fault(document, node, "'%s' is missing", key->text);
    if (!node->child)
        return true;
    const mb_json *properties = mb_json_get(schema, "properties"),
                  *others =
                      mb_json_get(schema, mb_json_is_list(node) ? "items" : "additionalProperties");
    for (const mb_json *child = node->child; child && (properties || others); child = child->next) {
        const mb_json *own = child->key ? mb_json_get(properties, child->key) : NULL;
        if (!check(document, definitions, own ? own : others, child))
            return false;
    }
    return true;
}

bool mb_check_schema(const mb_document *document, const mb_json *schema, const mb_json *part) {
    return check(document, mb_json_get(schema, "$defs"), part, document->root);
}
