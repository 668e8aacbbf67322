#include "support/schema.h"

#include <math.h>

static bool is_of_type(const cJSON *node, const cJSON *type) {
    if (cJSON_IsArray(type)) {
        for (const cJSON *one = type->child; one; one = one->next)
            if (is_of_type(node, one))
                return true;
        return false;
    }
    const char *name = type->valuestring;
    if (cJSON_IsNumber(node))
        return isfinite(node->valuedouble) &&
               (strcmp(name, "number") == 0 ||
                (strcmp(name, "integer") == 0 && node->valuedouble == floor(node->valuedouble)));
    return strcmp(name, cJSON_IsString(node)   ? "string"
                        : cJSON_IsArray(node)  ? "array"
                        : cJSON_IsObject(node) ? "object"
                        : cJSON_IsBool(node)   ? "boolean"
                                               : "null") == 0;
}

static bool check(const mb_document *document, const cJSON *definitions, const cJSON *schema,
                  const cJSON *node) {
    if (!schema)
        return true;
    const char *reference = strrchr(mb_json_text(schema, "$ref"), '/');
    if (reference && !check(document, definitions, mb_json_get(definitions, reference + 1), node))
        return false;
    const cJSON *type = mb_json_get(schema, "type");
    if (type && !is_of_type(node, type))
        return mb_json_fault(document, node, "expected type %s",
                             (type->child ? type->child : type)->valuestring);
    if (cJSON_GetNumberValue(node) < mb_json_number(schema, "minimum"))
        return mb_json_fault(document, node, "must be at least %g",
                             mb_json_number(schema, "minimum"));
    if (cJSON_GetNumberValue(node) > mb_json_number(schema, "maximum"))
        return mb_json_fault(document, node, "must be at most %g",
                             mb_json_number(schema, "maximum"));
    for (const cJSON *key = cJSON_IsObject(node) ? mb_json_first(schema, "required") : NULL; key;
         key = key->next)
        if (!cJSON_GetObjectItemCaseSensitive(node, key->valuestring))
            return mb_json_fault(document, node, "'%s' is missing", key->valuestring);
    if (!node->child)
        return true;
    const cJSON *properties = mb_json_get(schema, "properties"),
                *others =
                    mb_json_get(schema, cJSON_IsArray(node) ? "items" : "additionalProperties");
    for (const cJSON *child = node->child; child && (properties || others); child = child->next) {
        const cJSON *own = child->string ? mb_json_get(properties, child->string) : NULL;
        if (!check(document, definitions, own ? own : others, child))
            return false;
    }
    return true;
}

bool mb_check_schema(const mb_document *document, const cJSON *schema, const cJSON *part) {
    return check(document, mb_json_get(schema, "$defs"), part, document->root);
}
