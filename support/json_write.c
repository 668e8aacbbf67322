/* Building and printing JSON. */
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>

#include "support/json.h"
#include "support/text.h"

cJSON *mb_json_from_number(double number) {
    return isfinite(number) ? cJSON_CreateNumber(number) : cJSON_CreateNull();
}

cJSON *mb_json_from_numbers(const double *numbers, int count) {
    if (!numbers)
        return cJSON_CreateNull();
    cJSON *list = cJSON_CreateArray();
    for (int i = 0; i < count; i++)
        cJSON_AddItemToArray(list, mb_json_from_number(numbers[i]));
    return list;
}

cJSON *mb_json_set(cJSON *object, const char *key, cJSON *value) {
    if (!value)
        value = cJSON_CreateNull();
    bool added = cJSON_GetObjectItemCaseSensitive(object, key)
                     ? cJSON_ReplaceItemInObjectCaseSensitive(object, key, value)
                     : cJSON_AddItemToObject(object, key, value);
    if (added)
        return value;
    cJSON_Delete(value);
    return NULL;
}

void mb_json_set_number(cJSON *object, const char *key, double number) {
    mb_json_set(object, key, mb_json_from_number(number));
}

void mb_json_set_text(cJSON *object, const char *key, const char *text) {
    mb_json_set(object, key, text ? cJSON_CreateString(text) : NULL);
}

void mb_json_append_text(cJSON *list, const char *format, ...) {
    char text[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    cJSON_AddItemToArray(list, cJSON_CreateString(text));
}

static void write_string(FILE *stream, const char *text) {
    fputc('"', stream);
    while (*text) {
        int length = mb_utf8_length(text);
        unsigned char first = (unsigned char)*text;
        if (!length)
            fputs("\xef\xbf\xbd", stream); /* U+FFFD, as it reads back */
        else if (first == '"' || first == '\\')
            fprintf(stream, "\\%c", first);
        else if (first < 0x20 || first == 0x7f || first == '<')
            fprintf(stream, "\\u%04x", first);
        else if (first == 0xc2 && (unsigned char)text[1] < 0xa0)
            fprintf(stream, "\\u%04x", (unsigned char)text[1]);
        else
            fwrite(text, 1, (size_t)length, stream);
        text += length ? length : 1;
    }
    fputc('"', stream);
}

/* Lists of plain values and small objects of them, such as {mean, sd, se}, stay on one line. */
static bool is_flat(const cJSON *node) {
    int count = 0;
    for (const cJSON *child = node->child; child; child = child->next, count++)
        if (child->child)
            return false;
    return cJSON_IsArray(node) || count <= 4;
}

static void write_node(FILE *stream, const cJSON *node, int level, int depth) {
    if (cJSON_IsString(node)) {
        write_string(stream, node->valuestring);
    } else if (cJSON_IsNumber(node) && isfinite(node->valuedouble)) {
        fputs(mb_format_number(node->valuedouble).text, stream);
    } else if (cJSON_IsBool(node)) {
        fputs(cJSON_IsTrue(node) ? "true" : "false", stream);
    } else if (cJSON_IsArray(node) || cJSON_IsObject(node)) {
        bool object = cJSON_IsObject(node), broken = level < depth && !is_flat(node);
        bool spaced = depth > 0 && level <= depth;
        fputc(object ? '{' : '[', stream);
        for (const cJSON *child = node->child; child; child = child->next) {
            if (broken)
                fprintf(stream, "\n%*s", 2 * level + 2, "");
            if (object) {
                write_string(stream, child->string);
                fputs(spaced ? ": " : ":", stream);
            }
            write_node(stream, child, level + 1, depth);
            if (child->next)
                fputs(spaced && !broken ? ", " : ",", stream);
        }
        if (broken)
            fprintf(stream, "\n%*s", 2 * level, "");
        fputc(object ? '}' : ']', stream);
    } else {
        fputs("null", stream);
    }
}

void mb_json_write(FILE *stream, const cJSON *node, int depth) {
    write_node(stream, node, 0, depth);
}

char *mb_json_print(const cJSON *node, int depth) {
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    if (!stream)
        return NULL;
    mb_json_write(stream, node, depth);
    if (depth > 0)
        fputc('\n', stream);
    bool failed = ferror(stream);
    if (fclose(stream) == 0 && !failed)
        return text;
    free(text);
    return NULL;
}
