/* Printing JSON. */
#include <math.h>
#include <stdlib.h>

#include "support/json.h"
#include "support/text.h"

static void write_string(FILE *stream, const char *text) {
    fputc('"', stream);
    const char *plain = text; /* a run of characters that need no escape, written at once */
    while (*text) {
        int length = mb_utf8_length(text);
        unsigned char first = (unsigned char)*text;
        bool quoted = first == '"' || first == '\\',
             coded = first < 0x20 || first == 0x7f || first == '<' ||
                     (first == 0xc2 && (unsigned char)text[1] < 0xa0);
        if (length && !quoted && !coded) {
            text += length;
            continue;
        }
        fwrite(plain, 1, (size_t)(text - plain), stream);
        if (!length)
            fputs("\xef\xbf\xbd", stream); /* U+FFFD, as it reads back */
        else if (quoted)
            fprintf(stream, "\\%c", first);
        else
            fprintf(stream, "\\u%04x", (unsigned char)text[length - 1]);
        plain = text += length ? length : 1;
    }
    fputs(plain, stream);
    fputc('"', stream);
}

/* Lists of plain values and small objects of them, such as {mean, sd, se}, stay on one line. */
static bool is_flat(const mb_json *node) {
    int count = 0;
    for (const mb_json *child = node->child; child; child = child->next, count++)
        if (child->child)
            return false;
    return mb_json_is_list(node) || count <= 4;
}

static void write_node(FILE *stream, const mb_json *node, int level, int depth) {
    if (mb_json_is_text(node)) {
        write_string(stream, node->text);
    } else if (mb_json_is_number(node) && isfinite(node->number)) {
        fputs(mb_format_number(node->number).text, stream);
    } else if (mb_json_is_bool(node)) {
        fputs(mb_json_is_true(node) ? "true" : "false", stream);
    } else if (mb_json_is_list(node) || mb_json_is_object(node)) {
        bool object = mb_json_is_object(node), broken = level < depth && !is_flat(node);
        bool spaced = depth > 0 && level <= depth;
        fputc(object ? '{' : '[', stream);
        for (const mb_json *child = node->child; child; child = child->next) {
            if (broken)
                fprintf(stream, "\n%*s", 2 * level + 2, "");
            if (object) {
                write_string(stream, child->key);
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

void mb_json_write(FILE *stream, const mb_json *node, int depth) {
    write_node(stream, node, 0, depth);
}

char *mb_json_print(const mb_json *node, int depth) {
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
