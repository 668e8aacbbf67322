#include "support/warnings.h"

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

/* Passes over a number, or a list of them, unless its digits are part of a name such as x2. */
static const char *past_numbers(const char *start, const char *at) {
    if (!is_digit(at[*at == '-']) || (at > start && !strchr(" ([=:", at[-1])))
        return at;
    for (at++;; at++) {
        if (at[0] == 'e' && (at[1] == '-' || at[1] == '+') && is_digit(at[2]))
            at++;
        else if (at[0] == ',' && at[1] == ' ' && is_digit(at[2 + (at[2] == '-')]))
            at += 2;
        else if (strncmp(at, ", ...)", 6) == 0)
            return at + 5;
        else if (!is_digit(*at) && !((*at == '.' || *at == ',') && is_digit(at[1])))
            return at;
    }
}

bool mb_are_alike(const char *one, const char *other) {
    for (const char *a = one, *b = other;; a++, b++) {
        a = past_numbers(one, a);
        b = past_numbers(other, b);
        if (*a != *b || !*a)
            return *a == *b;
    }
}

mb_json *mb_find_alike(const mb_json *list, const char *text) {
    mb_json *item = NULL;
    MB_EACH_ITEM (item, list) {
        if (mb_json_is_text(item) && mb_are_alike(item->text, text))
            return item;
    }
    return NULL;
}
