#include "harness/units/short_form.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

#include "support/text.h"

enum { DEEPEST_LIST = 4 };

typedef struct scanner {
    const char *start, *at;
    mb_error *error;
} scanner;

static mb_json *fault(const scanner *s, const char *cause) {
    mb_error_set(s->error, MB_BAD_INPUT, "at character %d: %s", (int)(s->at - s->start) + 1, cause);
    return NULL;
}

static void skip_spaces(scanner *s) {
    s->at += strspn(s->at, " \t");
}

static mb_json *text_of(const char *start, size_t length) {
    char *copy = strndup(start, length);
    mb_json *text = copy ? mb_json_from_text(copy) : NULL;
    free(copy);
    return text;
}

static mb_json *scan_value(scanner *s, int depth);

static mb_json *scan_list(scanner *s, int depth) {
    if (depth > DEEPEST_LIST)
        return fault(s, "lists are nested too deep");
    mb_json *list = mb_json_new_list();
    do {
        s->at++;
        mb_json *item = scan_value(s, depth);
        if (!item)
            goto failed;
        mb_json_append(list, item);
    } while (*s->at == ',');
    if (*s->at == ']') {
        s->at++;
        return list;
    }
    fault(s, *s->at ? "expected ',' or ']'" : "a '[' is not closed");
failed:
    mb_json_free(list);
    return NULL;
}

static mb_json *scan_value(scanner *s, int depth) {
    skip_spaces(s);
    const char *start = s->at;
    mb_json *value;
    if (*start == '[') {
        value = scan_list(s, depth + 1);
    } else if (*start == '"') {
        const char *end = strchr(start + 1, '"');
        if (!end)
            return fault(s, "a quote is not closed");
        value = text_of(start + 1, (size_t)(end - start - 1));
        s->at = end + 1;
    } else {
        size_t length = strcspn(start, depth ? ",]" : ",");
        if (depth && memchr(start, '[', length))
            return fault(s,
                         "a name with brackets goes in double quotes, as in [alpha,\"beta[1]\"]; "
                         "keep those from the shell with single quotes around the whole");
        s->at += length;
        while (length && strchr(" \t", start[length - 1]))
            length--;
        if (!length)
            return fault(s, "a value is missing");
        value = text_of(start, length);
    }
    if (value)
        skip_spaces(s);
    return value;
}

mb_json *mb_short_form_value(const char *text, mb_error *error) {
    scanner s = {text, text, error};
    mb_json *value = scan_value(&s, 0);
    if (!value || !*s.at)
        return value;
    mb_json_free(value);
    return fault(&s, "unexpected text after the value");
}

static bool scan_option(scanner *s, mb_json *object) {
    skip_spaces(s);
    char key[101];
    size_t length = strcspn(s->at, "=, \t");
    snprintf(key, sizeof key, "%.*s", (int)(length < 100 ? length : 100), s->at);
    if (!length || s->at[length + strspn(s->at + length, " \t")] != '=')
        return fault(s, "expected key=value; a list goes in brackets, as key=[1,2]");
    if (mb_json_member(object, key))
        return mb_bad_input(s->error, "duplicate option '%s'", key);
    if (mb_json_count(object) > 1000)
        return fault(s, "too many options");
    s->at = strchr(s->at, '=') + 1;
    mb_json *value = scan_value(s, 0);
    if (!value)
        return false;
    mb_json_set(object, key, value);
    return !*s->at || *s->at == ',' || fault(s, "expected ',' before the next option");
}

/* A path may hold colons: the options start at the first one that no slash follows closely. */
static const char *end_of_name(const char *spec) {
    const char *colon = strchr(spec, ':');
    while (colon && colon[1 + strcspn(colon + 1, "/=")] == '/')
        colon = strchr(colon + 1, ':');
    return colon ? colon : spec + strlen(spec);
}

mb_json *mb_short_form_parse(const char *spec, mb_error *error) {
    scanner s = {spec, end_of_name(spec), error};
    mb_json *object = mb_json_new_object();
    mb_json_set(object, "name", text_of(spec, (size_t)(s.at - spec)));
    while (*s.at) {
        s.at++;
        if (scan_option(&s, object))
            continue;
        mb_json_free(object);
        return NULL;
    }
    return object;
}

void mb_short_form_convert(mb_json *value) {
    for (mb_json *item = value->child; item; item = item->next)
        mb_short_form_convert(item);
    if (!mb_json_is_text(value))
        return;
    if (mb_parse_number(value->text, &value->number))
        value->type = MB_JSON_NUMBER;
    else if (strcasecmp(value->text, "true") == 0)
        value->type = MB_JSON_TRUE;
    else if (strcasecmp(value->text, "false") == 0)
        value->type = MB_JSON_FALSE;
}
