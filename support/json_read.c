/* Parsing and checking JSON. */
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <strings.h>

#include "support/json.h"
#include "support/limits.h"
#include "support/text.h"

static bool fault_at(const char *text, const char *at, const char *name, const char *cause,
                     mb_error *error) {
    int line = 1, column = 1;
    for (; text < at; text++) {
        line += *text == '\n';
        column = *text == '\n' ? 1 : column + ((*text & 0xc0) != 0x80);
    }
    return mb_bad_input(error, "%s: line %d, column %d: %s", name, line, column, cause);
}

static const char *past_string(const char *quote) {
    const char *at = quote + 1;
    while (*at && *at != '"')
        at += at[0] == '\\' && at[1] ? 2 : 1;
    return *at ? at + 1 : at;
}

static bool check_depth(const char *text, const char *name, mb_error *error) {
    int depth = 0;
    for (const char *at = text; *at; at = *at == '"' ? past_string(at) : at + 1) {
        depth += (*at == '[' || *at == '{') - (*at == ']' || *at == '}');
        if (depth > MB_MAX_JSON_DEPTH) {
            char cause[64];
            snprintf(cause, sizeof cause, "nested deeper than the limit of %d levels",
                     MB_MAX_JSON_DEPTH);
            return fault_at(text, at, name, cause, error);
        }
    }
    return true;
}

static const char *fault_in_string(const char *at) {
    if (*at == '\n')
        return "malformed JSON: a double quote is not closed on its line";
    if (!mb_utf8_length(at))
        return "the text is not valid UTF-8";
    if (*at != '\\' || strchr("\"\\/bfnrt", at[1]))
        return NULL;
    if (at[1] != 'u' || strspn(at + 2, "0123456789abcdefABCDEF") < 4)
        return "malformed JSON: a backslash in text is written \\\\; in a path, use /";
    return strncmp(at + 2, "0000", 4) == 0 ? "text cannot hold a NUL character" : NULL;
}

/* Checks the strings that open before `end`. cJSON lets one run over lines, and silently cuts it
 * short at a \u without four digits, as in "data\users". */
static bool check_strings(const char *text, const char *end, const char *name, mb_error *error) {
    for (const char *at = strchr(text, '"'); at && at < end; at = strchr(at, '"')) {
        const char *past = past_string(at);
        for (at++; at < past; at += *at == '\\' && at[1] ? 2 : mb_utf8_length(at)) {
            const char *cause = fault_in_string(at);
            if (cause)
                return fault_at(text, at, name, cause, error);
        }
    }
    return true;
}

static bool starts_with(const char *text, const char *word) {
    return strncasecmp(text, word, strlen(word)) == 0;
}

/* cJSON gives only a position, which is one too far where it expected a key. */
static void explain_syntax(const char *text, const char *at, const char *name, mb_error *error) {
    const char *cause =
        "malformed JSON: a comma, colon, bracket or double quote is missing or stray";
    if (at > text && !strchr(" \t\n\",:[{", at[-1])) {
        const char *before = at - 1;
        while (before > text && strchr(" \t\n", before[-1]))
            before--;
        if (before > text && strchr(",{", before[-1]) && !strchr("0123456789", at[-1]))
            at--;
    }
    const char *before = at;
    while (before > text && strchr(" \t\n", before[-1]))
        before--;
    /* A word before a colon is a key without its quotes, whatever it spells. */
    bool is_value = before > text && strchr(":,[", before[-1]) && at[strcspn(at, ":,]}")] != ':';
    if (!text[strspn(text, " \t\n")])
        cause = "the file is empty";
    else if (!at[strspn(at, " \t\n")])
        cause = "malformed JSON: the text ends before its brackets close";
    else if (strchr("]}", *at) && before > text && before[-1] == ',')
        cause = "malformed JSON: a comma before a closing bracket";
    else if (*at == '/' || *at == '#')
        cause = "malformed JSON: comments are not allowed";
    else if (*at == '\'' || strncmp(at, "\xe2\x80", 2) == 0)
        cause = "malformed JSON: text goes in straight double quotes";
    else if (*at == '`')
        cause = "malformed JSON: remove the ``` lines around it";
    else if (is_value && (starts_with(at, "nan") || starts_with(at + (*at == '-'), "inf")))
        cause = "malformed JSON: a number must be finite, not NaN or Infinity";
    else if (is_value &&
             (starts_with(at, "true") || starts_with(at, "false") || starts_with(at, "none")))
        cause = "malformed JSON: write true, false or null, in lower case";
    fault_at(text, at, name, cause, error);
}

/* Walks the text beside its tree, and keeps each node's line in `valueint`, which nothing reads. */
static const char *mark_lines(cJSON *node, const char *at, int *line) {
    for (bool key = node->string != NULL;; key = false) {
        for (; *at && ((unsigned char)*at <= ' ' || strchr(",:]}", *at)); at++)
            *line += *at == '\n';
        if (!key)
            break;
        at = past_string(at);
    }
    node->valueint = *line;
    if (*at == '"')
        return past_string(at);
    if (*at != '[' && *at != '{')
        return at + strcspn(at, ",]} \t\n");
    at++;
    for (cJSON *child = node->child; child; child = child->next)
        at = mark_lines(child, at, line);
    return at;
}

static int by_key_then_line(const void *a, const void *b) {
    const cJSON *first = *(const cJSON *const *)a, *second = *(const cJSON *const *)b;
    int order = strcmp(first->string, second->string);
    return order ? order : first->valueint - second->valueint;
}

static bool check_duplicates(const mb_document *document, const cJSON *node) {
    for (const cJSON *child = node->child; child; child = child->next)
        if (!check_duplicates(document, child))
            return false;
    size_t count = cJSON_IsObject(node) ? (size_t)cJSON_GetArraySize(node) : 0;
    if (count < 2)
        return true;
    const cJSON **members = calloc(count, sizeof(const cJSON *));
    if (!members)
        return mb_out_of_memory(document->error);
    count = 0;
    for (const cJSON *child = node->child; child; child = child->next)
        members[count++] = child;
    qsort(members, count, sizeof(const cJSON *), by_key_then_line);
    bool ok = true;
    for (size_t i = 1; ok && i < count; i++)
        if (strcmp(members[i - 1]->string, members[i]->string) == 0)
            ok = mb_json_fault(document, members[i], "duplicate key '%.100s'", members[i]->string);
    free(members);
    return ok;
}

cJSON *mb_json_parse(const char *text, const char *name, mb_error *error) {
    if (!check_depth(text, name, error))
        return NULL;
    const char *end = text;
    cJSON *root = NULL;
    static pthread_mutex_t lock =
        PTHREAD_MUTEX_INITIALIZER; /* cJSON keeps its last error in a global */
    pthread_mutex_lock(&lock);
    root = cJSON_ParseWithOpts(text, &end, true);
    pthread_mutex_unlock(&lock);
    if (!check_strings(text, end, name, error)) {
        cJSON_Delete(root);
        return NULL;
    }
    if (!root) {
        explain_syntax(text, end, name, error);
        return NULL;
    }
    int line = 1;
    mark_lines(root, text, &line);
    if (check_duplicates(&(mb_document){root, name, error}, root))
        return root;
    cJSON_Delete(root);
    return NULL;
}

/* A value of two bytes takes eighty as a node, so they are counted first. */
cJSON *mb_json_parse_input(const char *text, const char *name, mb_error *error) {
    int values = 0;
    for (const char *at = text; *at; at = *at == '"' ? past_string(at) : at + 1) {
        values += *at == ',' || *at == '[' || *at == '{';
        if (values > MB_MAX_JSON_VALUES) {
            mb_error_set(error, MB_BAD_INPUT, "%s: more than the limit of %d values", name,
                         MB_MAX_JSON_VALUES);
            return NULL;
        }
    }
    return mb_json_parse(text, name, error);
}

cJSON *mb_json_read(const char *path, mb_error *error) {
    char *text = mb_read_text(path, MB_LEGACY_REFUSED, error);
    cJSON *root = text ? mb_json_parse_input(text, path, error) : NULL;
    free(text);
    return root;
}

/* Extends `path` from `parent` down to `node`, if it lies below. */
static bool find_path(const cJSON *parent, const cJSON *node, char *path, size_t size) {
    size_t used = strlen(path);
    int index = 0;
    for (const cJSON *child = parent->child; child; child = child->next, index++) {
        if (child != node && !child->child)
            continue;
        if (child->string)
            snprintf(path + used, size - used, "%s%.60s", used ? "." : "", child->string);
        else
            snprintf(path + used, size - used, "[%d]", index);
        if (child == node || find_path(child, node, path, size))
            return true;
    }
    path[used] = '\0';
    return false;
}

void mb_json_locate(const mb_document *document, const cJSON *node) {
    char path[512] = "";
    if (!document->name) {
        if (node && node->string)
            mb_error_prefix(document->error, "%.100s", node->string);
    } else if (node && find_path(document->root, node, path, sizeof path)) {
        mb_error_prefix(document->error, "%s:%d: %s", document->name, node->valueint, path);
    } else {
        mb_error_prefix(document->error, "%s", document->name);
    }
}

bool mb_json_check_keys(const mb_document *document, const cJSON *object, const char *const *keys) {
    if (!cJSON_IsObject(object))
        return mb_json_fault(document, object, "expected an object in { }");
    for (const cJSON *member = object->child; member; member = member->next) {
        int i = 0;
        while (keys[i] && strcmp(keys[i], member->string) != 0)
            i++;
        if (keys[i])
            continue;
        mb_error_unknown(document->error, "key", member->string, keys, i);
        mb_json_locate(document, member);
        return false;
    }
    return true;
}

bool mb_json_check_number(const mb_document *document, const cJSON *node, double min, double max,
                          bool whole) {
    if (cJSON_IsString(node))
        return mb_json_fault(document, node, "expected a number, not the text '%.100s'",
                             node->valuestring);
    if (!cJSON_IsNumber(node))
        return mb_json_fault(document, node, "expected a number");
    double number = node->valuedouble;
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

bool mb_json_read_numbers(const mb_document *document, const cJSON *node, int count, double *out) {
    const char *plural = count == 1 ? "" : "s";
    if (!cJSON_IsArray(node))
        return mb_json_fault(document, node, "expected a list of %d number%s in [ ]", count,
                             plural);
    if (cJSON_GetArraySize(node) != count)
        return mb_json_fault(document, node, "expected %d number%s, found %d", count, plural,
                             cJSON_GetArraySize(node));
    for (const cJSON *item = node->child; item; item = item->next) {
        if (!mb_json_check_number(document, item, -DBL_MAX, DBL_MAX, false))
            return false;
        *out++ = item->valuedouble;
    }
    return true;
}

cJSON *mb_json_get(const cJSON *object, const char *key) {
    /* Summaries spend their time here, and most keys differ in their first letter. */
    cJSON *member = object ? object->child : NULL;
    while (member &&
           !(member->string && *member->string == *key && strcmp(member->string, key) == 0))
        member = member->next;
    return member && !(member->type & cJSON_NULL) && object->type & cJSON_Object ? member : NULL;
}

cJSON *mb_json_first(const cJSON *object, const char *key) {
    const cJSON *list = mb_json_get(object, key);
    return list ? list->child : NULL;
}

double mb_json_number(const cJSON *object, const char *key) {
    return cJSON_GetNumberValue(mb_json_get(object, key));
}

const char *mb_json_text(const cJSON *object, const char *key) {
    const char *text = cJSON_GetStringValue(mb_json_get(object, key));
    return text ? text : "";
}

cJSON *mb_json_find(const cJSON *list, const char *key, const char *text) {
    cJSON *item = NULL;
    cJSON_ArrayForEach (item, list)
        if (strcmp(mb_json_text(item, key), text) == 0)
            break;
    return item;
}
