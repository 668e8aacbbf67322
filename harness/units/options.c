#include "harness/units/options.h"

#include <math.h>
#include <strings.h>

#include "harness/units/short_form.h"
#include "support/files.h"
#include "support/text.h"

/* JSON has no infinity, so where the range reaches one it is written as text. */
static bool read_number(const mb_option_reader *reader, const mb_option *option,
                        const mb_json *node, double *number) {
    bool any = option->min == 0 && option->max == 0;
    double min = any ? -DBL_MAX : option->min, max = any ? DBL_MAX : option->max;
    if (mb_json_is_text(node)) {
        const char *text = node->text, *word = text + (*text == '-' || *text == '+');
        *number = *text == '-' ? -INFINITY : INFINITY;
        if ((strcasecmp(word, "inf") == 0 || strcasecmp(word, "infinity") == 0) && *number >= min &&
            *number <= max)
            return true;
    }
    *number = node->number;
    return mb_json_check_number(reader->document, node, min, max, option->type == MB_INTEGER);
}

/* A bare number is a list of one, and a row of one. */
static bool read_lists(const mb_option_reader *reader, const mb_option *option, const mb_json *node,
                       mb_value *value) {
    bool listed = mb_json_is_list(node);
    const mb_json *first = listed ? node->child : node, *end = listed ? NULL : node->next;
    if (!first)
        return mb_json_fault(reader->document, node, "the list is empty");
    for (const mb_json *row = first; row != end; row = row->next, value->rows++) {
        if (mb_json_is_list(row) && (option->type != MB_ROWS || !row->child))
            return mb_json_fault(reader->document, row,
                                 row->child ? "expected a number, not a list" : "a row is empty");
        value->count += mb_json_is_list(row) ? mb_json_count(row) : 1;
    }
    double *number = MB_ARRAY(reader->arena, double, value->count);
    int *length = MB_ARRAY(reader->arena, int, value->rows);
    value->numbers = number;
    value->row_lengths = length;
    for (const mb_json *row = first; row != end; row = row->next, length++) {
        bool whole_row = mb_json_is_list(row);
        for (const mb_json *item = whole_row ? row->child : row; item;
             item = whole_row ? item->next : NULL, ++*length)
            if (!read_number(reader, option, item, number++))
                return false;
    }
    return true;
}

static bool read_text(const mb_option_reader *reader, const mb_json *node, const char **text) {
    if (!mb_json_is_text(node) || !*node->text)
        return mb_json_fault(reader->document, node, "expected text that is not empty");
    *text = node->text;
    return true;
}

static bool read_texts(const mb_option_reader *reader, const mb_json *node, mb_value *value) {
    if (!mb_json_is_list(node) || !node->child)
        return mb_json_fault(reader->document, node, "expected a list in [ ]");
    const char **texts = MB_ARRAY(reader->arena, const char *, mb_json_count(node));
    value->texts = texts;
    for (const mb_json *item = node->child; item; item = item->next) {
        if (mb_json_is_number(item))
            texts[value->count++] =
                mb_arena_print(reader->arena, "%s", mb_format_number(item->number).text);
        else if (!read_text(reader, item, &texts[value->count++]))
            return false;
    }
    return true;
}

static bool read_choice(const mb_option_reader *reader, const mb_option *option,
                        const mb_json *node, mb_value *value) {
    if (!read_text(reader, node, &value->text))
        return false;
    char *rest = mb_arena_print(reader->arena, "%s", option->choices ? option->choices : "");
    const char **words = MB_ARRAY(reader->arena, const char *, strlen(rest) + 1);
    int count = 0;
    for (; rest; count++) {
        words[count] = strsep(&rest, "|");
        if (strcasecmp(words[count], value->text) != 0)
            continue;
        value->text = words[count];
        value->number = count;
        return true;
    }
    mb_error_unknown(reader->document->error, "choice", value->text, words, count);
    mb_json_locate(reader->document, node);
    return false;
}

const char *mb_find_file(const mb_option_reader *reader, const char *name) {
    bool relative = name[0] != '/';
    const char *first = relative && reader->folder
                            ? mb_arena_print(reader->arena, "%s/%s", reader->folder, name)
                            : name;
    if (mb_file_exists(first))
        return first;
    const char *second = relative && reader->data
                             ? mb_arena_print(reader->arena, "%s/%s", reader->data, name)
                             : NULL;
    if (second && mb_file_exists(second))
        return second;
    mb_error_set(reader->document->error, MB_BAD_INPUT, "there is no file %.1000s%s%.1000s", first,
                 second ? " or " : "", second ? second : "");
    return NULL;
}

bool mb_read_option(const mb_option_reader *reader, const mb_option *option, mb_json *node,
                    mb_value *value) {
    *value = (mb_value){.name = option->name, .present = true};
    switch (option->type) {
    case MB_TEXT:
        return read_text(reader, node, &value->text);
    case MB_TEXTS:
        return read_texts(reader, node, value);
    case MB_CHOICE:
        return read_choice(reader, option, node, value);
    case MB_FILE:
        if (!read_text(reader, node, &value->text))
            return false;
        value->text = mb_find_file(reader, value->text);
        if (!value->text)
            mb_json_locate(reader->document, node);
        return value->text;
    default:
        break;
    }
    if (reader->typed)
        mb_short_form_convert(node);
    if (option->type == MB_LIST || option->type == MB_ROWS)
        return read_lists(reader, option, node, value);
    if (option->type != MB_BOOLEAN)
        return read_number(reader, option, node, &value->number);
    value->number = mb_json_is_true(node);
    return mb_json_is_bool(node) || mb_json_fault(reader->document, node, "expected true or false");
}

static bool check_names(const mb_option_reader *reader, const mb_option *declared, int count,
                        const char *const *others, const mb_json *object) {
    int total = count;
    while (others[total - count])
        total++;
    const char **names = MB_ARRAY(reader->arena, const char *, total + 1);
    int shown = 0;
    for (int i = 0; i < total; i++) {
        const char *name = i < count ? declared[i].name : others[i - count];
        if (strcmp(name, "name") != 0)
            names[shown++] = name;
    }
    for (const mb_json *member = object->child; member; member = member->next) {
        bool known = strcmp(member->key, "name") == 0;
        for (int i = 0; i < shown; i++)
            known |= strcmp(names[i], member->key) == 0;
        if (known)
            continue;
        mb_error_unknown(reader->document->error, "option", member->key, names, shown);
        if (reader->document->name)
            mb_json_locate(reader->document, member);
        return false;
    }
    return true;
}

const mb_value *mb_read_options(const mb_option_reader *reader, const mb_option *declared,
                                const char *const *others, mb_json *object) {
    int count = 0;
    while (declared && declared[count].name)
        count++;
    if (!check_names(reader, declared, count, others, object))
        return NULL;
    mb_value *values = MB_ARRAY(reader->arena, mb_value, count + 1);
    for (int i = 0; i < count; i++) {
        mb_option_reader own = *reader;
        mb_json *node = mb_json_get(object, declared[i].name);
        if (!node && declared[i].fallback) {
            node = mb_short_form_value(declared[i].fallback, reader->document->error);
            if (!node) {
                mb_error_prefix(reader->document->error, "the declared default of %s",
                                declared[i].name);
                return NULL;
            }
            node = mb_json_set(object, declared[i].name, node);
            own.typed = true;
        }
        values[i].name = declared[i].name;
        if (node && !mb_read_option(&own, &declared[i], node, &values[i]))
            return NULL;
    }
    return values;
}
