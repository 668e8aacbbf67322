/* Parsing JSON. Beyond the standard, it takes numbers such as 01 and 1., tabs in text, and any
 * control character as a space. */
#include <stdlib.h>
#include <strings.h>

#include "support/json.h"
#include "support/limits.h"
#include "support/locale.h"
#include "support/text.h"

typedef struct parser {
    const char *text, *at, *name;
    int line;
    mb_error *error;
} parser;

static bool fail(const parser *p, const char *cause) {
    int column = 1;
    for (const char *at = p->at; at > p->text && at[-1] != '\n'; at--)
        column += (at[-1] & 0xc0) != 0x80;
    return mb_bad_input(p->error, "%s: line %d, column %d: %s", p->name, p->line, column, cause);
}

static bool starts_with(const char *text, const char *word) {
    return strncasecmp(text, word, strlen(word)) == 0;
}

/* Says what the writer probably meant, where the syntax breaks. */
static bool fail_syntax(const parser *p) {
    const char *text = p->text, *at = p->at;
    const char *cause =
        "malformed JSON: a comma, colon, bracket or double quote is missing or stray";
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
    return fail(p, cause);
}

static void skip_spaces(parser *p) {
    for (; *p->at && (unsigned char)*p->at <= ' '; p->at++)
        p->line += *p->at == '\n';
}

static bool skip_token(parser *p, const char *token) {
    skip_spaces(p);
    bool found = *p->at == *token && strncmp(p->at, token, strlen(token)) == 0;
    p->at += found ? strlen(token) : 0;
    return found;
}

static const char *past_string(const char *quote) {
    const char *at = quote + 1;
    while (*at && *at != '"')
        at += at[0] == '\\' && at[1] ? 2 : 1;
    return *at ? at + 1 : at;
}

/* The UTF-16 unit of a \uXXXX, or -1. */
static long escaped_unit(const char *at) {
    char digits[5] = "";
    if (at[0] != '\\' || at[1] != 'u')
        return -1;
    memcpy(digits, at + 2, strnlen(at + 2, 4));
    return strspn(digits, "0123456789abcdefABCDEF") == 4 ? strtol(digits, NULL, 16) : -1;
}

static char *put_utf8(char *out, long code) {
    static const unsigned char leads[] = {0, 0xc0, 0xe0, 0xf0};
    int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *out++ = (char)(leads[more] | code >> 6 * more);
    while (more-- > 0)
        *out++ = (char)(0x80 | (code >> 6 * more & 0x3f));
    return out;
}

static bool parse_escape(parser *p, char **out) {
    static const char letters[] = "\"\\/bfnrt", meanings[] = "\"\\/\b\f\n\r\t";
    const char *letter = memchr(letters, p->at[1], sizeof letters - 1);
    if (letter) {
        *(*out)++ = meanings[letter - letters];
        p->at += 2;
        return true;
    }
    long code = escaped_unit(p->at);
    if (code < 0)
        return fail(p, "malformed JSON: a backslash in text is written \\\\; in a path, use /");
    if (code == 0)
        return fail(p, "text cannot hold a NUL character");
    if (code >= 0xd800 && code < 0xe000) {
        long low = escaped_unit(p->at + 6);
        if (code >= 0xdc00 || low < 0xdc00 || low >= 0xe000)
            return fail(p, "malformed JSON: this \\u is half of a surrogate pair");
        code = 0x10000 + ((code - 0xd800) << 10) + (low - 0xdc00);
        p->at += 6;
    }
    p->at += 6;
    *out = put_utf8(*out, code);
    return true;
}

/* `*text` is the caller's to free, even after a failure. */
static bool parse_string(parser *p, char **text) {
    skip_spaces(p);
    if (*p->at != '"')
        return fail_syntax(p);
    /* No escape is shorter than what it stands for. */
    char *out = *text = malloc((size_t)(past_string(p->at) - p->at));
    if (!out)
        return mb_out_of_memory(p->error);
    for (p->at++; *p->at != '"';) {
        if (!*p->at)
            return fail_syntax(p);
        if (*p->at == '\n')
            return fail(p, "malformed JSON: a double quote is not closed on its line");
        if (*p->at == '\\') {
            if (!parse_escape(p, &out))
                return false;
            continue;
        }
        int length = *p->at & 0x80 ? mb_utf8_length(p->at) : 1;
        if (!length)
            return fail(p, "the text is not valid UTF-8");
        while (length-- > 0)
            *out++ = *p->at++;
    }
    p->at++;
    *out = '\0';
    return true;
}

/* One that overflows stays infinite, for its reader to refuse by name. */
static bool parse_number(parser *p, double *number) {
    /* strtod alone would also take hexadecimals, "inf" and "nan". */
    size_t length = strspn(p->at, "0123456789+-.eE");
    char *end = NULL;
    *number = strtod(p->at, &end);
    if (end == p->at || end > p->at + length)
        return fail_syntax(p);
    p->at = end;
    return true;
}

static bool parse_value(parser *p, mb_json *node, int depth);

static bool parse_children(parser *p, mb_json *parent, int depth) {
    if (depth > MB_MAX_JSON_DEPTH) {
        char cause[64];
        snprintf(cause, sizeof cause, "nested deeper than the limit of %d levels",
                 MB_MAX_JSON_DEPTH);
        return fail(p, cause);
    }
    bool object = *p->at++ == '{';
    parent->type = object ? MB_JSON_OBJECT : MB_JSON_LIST;
    const char *closing = object ? "}" : "]";
    if (skip_token(p, closing))
        return true;
    do {
        mb_json *child = mb_json_new_null();
        if (!mb_json_append(parent, child))
            return mb_out_of_memory(p->error);
        if (object && !(parse_string(p, &child->key) && (skip_token(p, ":") || fail_syntax(p))))
            return false;
        if (!parse_value(p, child, depth))
            return false;
    } while (skip_token(p, ","));
    return skip_token(p, closing) || fail_syntax(p);
}

/* Fills in a node that is null. */
static bool parse_value(parser *p, mb_json *node, int depth) {
    skip_spaces(p);
    node->line = p->line;
    if (*p->at == '[' || *p->at == '{')
        return parse_children(p, node, depth + 1);
    if (*p->at == '"') {
        node->type = MB_JSON_TEXT;
        return parse_string(p, &node->text);
    }
    if (*p->at == '-' || (*p->at >= '0' && *p->at <= '9')) {
        node->type = MB_JSON_NUMBER;
        return parse_number(p, &node->number);
    }
    if (skip_token(p, "true"))
        node->type = MB_JSON_TRUE;
    else if (skip_token(p, "false"))
        node->type = MB_JSON_FALSE;
    else if (!skip_token(p, "null"))
        return fail_syntax(p);
    return true;
}

static int by_key_then_line(const void *a, const void *b) {
    const mb_json *first = *(const mb_json *const *)a, *second = *(const mb_json *const *)b;
    int order = strcmp(first->key, second->key);
    return order ? order : first->line - second->line;
}

static bool check_duplicates(const mb_document *document, const mb_json *node) {
    for (const mb_json *child = node->child; child; child = child->next)
        if (!check_duplicates(document, child))
            return false;
    size_t count = mb_json_is_object(node) ? (size_t)mb_json_count(node) : 0;
    if (count < 2)
        return true;
    const mb_json **members = calloc(count, sizeof(const mb_json *));
    if (!members)
        return mb_out_of_memory(document->error);
    count = 0;
    for (const mb_json *child = node->child; child; child = child->next)
        members[count++] = child;
    qsort(members, count, sizeof(const mb_json *), by_key_then_line);
    bool ok = true;
    for (size_t i = 1; ok && i < count; i++)
        if (strcmp(members[i - 1]->key, members[i]->key) == 0)
            ok = mb_json_fault(document, members[i], "duplicate key '%.100s'", members[i]->key);
    free(members);
    return ok;
}

mb_json *mb_json_parse(const char *text, const char *name, mb_error *error) {
    parser p = {text, text, name, 1, error};
    skip_token(&p, "\xef\xbb\xbf"); /* a byte-order mark */
    mb_json *root = mb_json_new_null();
    bool ok = root || mb_out_of_memory(error);
    MB_PLAINLY(ok = ok && parse_value(&p, root, 0));
    skip_spaces(&p);
    if (ok && (!*p.at || fail_syntax(&p)) &&
        check_duplicates(&(mb_document){root, name, error}, root))
        return root;
    mb_json_free(root);
    return NULL;
}

/* A value of two bytes takes sixty-four as a node, so they are counted first. */
mb_json *mb_json_parse_input(const char *text, const char *name, mb_error *error) {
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

mb_json *mb_json_read(const char *path, mb_error *error) {
    char *text = mb_read_text(path, MB_LEGACY_REFUSED, error);
    mb_json *root = text ? mb_json_parse_input(text, path, error) : NULL;
    free(text);
    return root;
}
