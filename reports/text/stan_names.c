#include "reports/text/stan_names.h"

#include <stdlib.h>

#include "support/files.h"

enum { MOST_INDICES = 8 };

/* "L[1,2]" and "L.1.2" are element (1, 2) of L. */
typedef struct element {
    size_t base; /* its length */
    int rank;    /* 0 for any other name */
    long indices[MOST_INDICES];
} element;

static element element_of(const char *name) {
    element e = {strcspn(name, "[.")}, none = {strlen(name)};
    const char *at = name + e.base;
    bool bracketed = *at == '[';
    while (e.base && e.rank < MOST_INDICES && *at == (!bracketed ? '.' : e.rank ? ',' : '[')) {
        at += 1 + strspn(at + 1, " ");
        size_t digits = strspn(at, "0123456789");
        if (!digits || digits > 6)
            return none;
        e.indices[e.rank++] = strtol(at, NULL, 10);
        at += digits;
    }
    return strcmp(at, bracketed ? "]" : "") == 0 ? e : none;
}

static mb_path plain(const char *name, size_t length) {
    mb_path text = {""};
    size_t used = 0;
    if (strchr("=+-@", name[strspn(name, " ")])) /* or a spreadsheet would take it for a formula */
        text.text[used++] = '\'';
    for (size_t i = 0; i < length && used < PATH_MAX / 2; i++) {
        bool odd = (unsigned char)name[i] < ' ' || strchr(".:,;\"#[]\x7f", name[i]) ||
                   (name[i] == ' ' && (i == 0 || i + 1 == length));
        if (!odd)
            text.text[used++] = name[i];
        else if (i + 1 < length && (!used || text.text[used - 1] != '_'))
            text.text[used++] = '_';
    }
    while (used > 1 && text.text[used - 1] == '_' && text.text[used - 2] == '_')
        text.text[--used] = '\0';
    /* ArviZ has these for its axes. */
    if (!used || strcmp(text.text, "chain") == 0 || strcmp(text.text, "draw") == 0)
        text.text[used] = '_';
    return text;
}

static bool has_base(const char *name, const char *base, size_t length) {
    return element_of(name).base == length && strncmp(name, base, length) == 0;
}

/* The readers take an array only whole, in one run, counted from 1, with its first index fastest.
 * Gives the number of its columns if such an array starts at `first`; else 0. */
static int array_at(const mb_json *names, const mb_json *first) {
    element e = element_of(first->text), last = e;
    int count = 0, elsewhere = 0;
    if (!e.rank || strlen(plain(first->text, e.base).text) != e.base ||
        strncmp(plain(first->text, e.base).text, first->text, e.base) != 0)
        return 0;
    for (const mb_json *name = first; name && has_base(name->text, first->text, e.base);
         name = name->next, count++)
        last = element_of(name->text);
    for (const mb_json *name = names->child; name; name = name->next)
        elsewhere += has_base(name->text, first->text, e.base);
    const mb_json *name = first;
    for (int i = 0; i < count; i++, name = name->next) {
        element own = element_of(name->text);
        long rest = i;
        for (int axis = 0; axis < last.rank; rest /= last.indices[axis++])
            if (own.rank != last.rank || last.indices[axis] < 1 ||
                own.indices[axis] != 1 + rest % last.indices[axis])
                return 0;
        if (rest || !last.rank)
            return 0;
    }
    return elsewhere == count ? count : 0;
}

static mb_path dotted(const char *name) {
    element e = element_of(name);
    mb_path text = mb_path_format("%.*s", (int)e.base, name);
    for (int axis = 0; axis < e.rank; axis++)
        text = mb_path_format("%s.%ld", text.text, e.indices[axis]);
    return text;
}

static bool is_in(const mb_json *names, const char *text) {
    for (const mb_json *name = names->child; name; name = name->next)
        if (has_base(name->text, text, strlen(text)))
            return true;
    return false;
}

mb_json *mb_stan_names(const mb_json *names) {
    mb_json *list = mb_json_new_list();
    int in_array = 0;
    for (const mb_json *name = list ? names->child : NULL; name; name = name->next) {
        const char *given = name->text;
        in_array = in_array > 1 ? in_array - 1 : array_at(names, name);
        mb_path first = in_array ? dotted(given) : plain(given, strlen(given)), text = first;
        bool changed = !in_array && strcmp(first.text, given) != 0;
        for (int number = 2; changed && (is_in(names, text.text) || is_in(list, text.text));
             number++)
            text = mb_path_format("%s_%d", first.text, number);
        mb_json_append_text(list, "%s", text.text);
    }
    return list;
}
