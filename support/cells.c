#include "support/cells.h"

#include <string.h>
#include <strings.h>

#include "support/text.h"

bool mb_is_failed_formula(const char *at) {
    static const char *const failures[] = {"#N/A",   "#VALUE!", "#REF!", "#DIV/0!",
                                           "#NAME?", "#NUM!",   "#NULL!"};
    for (size_t i = 0; *at == '#' && i < sizeof failures / sizeof *failures; i++)
        if (strncmp(at, failures[i], strlen(failures[i])) == 0)
            return true;
    return false;
}

static bool starts_comment(const char *at) {
    return *at == '#' && !mb_is_failed_formula(at);
}

static bool ends_line(const char *at) {
    return !*at || *at == '\n' || starts_comment(at);
}

bool mb_line_is_empty(const char *line) {
    return ends_line(line + strspn(line, " \t,;|"));
}

/* The bytes of a space, tab or no-break space that is not the separator; else 0. */
static int space_at(const char *at, char separator) {
    if (*at == ' ' || (*at == '\t' && separator != '\t'))
        return 1;
    return at[0] == '\xc2' && at[1] == '\xa0' ? 2 : 0;
}

static const char *past_spaces(const char *at, char separator) {
    while (space_at(at, separator))
        at += space_at(at, separator);
    return at;
}

static const char *read_cell(const char *at, char separator, char *out, bool *unclosed) {
    size_t length = 0, kept = 0;
    char quote = *at == '"' || *at == '\'' ? *at++ : '\0';
    for (; quote ? *at && *at != '\n' : !ends_line(at) && *at != separator; at++) {
        int space = space_at(at, separator);
        if (space && !quote && separator == ' ')
            break;
        if (quote && *at == quote) {
            if (at[1] != quote) {
                quote = '\0';
                continue;
            }
            at++;
        }
        if (space && !length) {
            at += space - 1;
            continue;
        }
        if (length < MB_CELL_BYTES - 1)
            out[length] = space ? ' ' : *at;
        length++;
        if (space)
            at += space - 1;
        else
            kept = length;
    }
    *unclosed |= quote != '\0';
    if (kept < MB_CELL_BYTES)
        out[kept] = '\0';
    else
        memcpy(out + MB_CELL_BYTES - 4, "...", 4);
    return at;
}

void mb_split_line(const char *line, char separator, mb_cells *cells) {
    cells->count = 0;
    cells->unclosed = false;
    for (const char *at = past_spaces(line, separator); cells->count++ < MB_MOST_CELLS;) {
        at = past_spaces(read_cell(at, separator, cells->text[cells->count - 1], &cells->unclosed),
                         separator);
        if (ends_line(at))
            return;
        if (separator != ' ')
            at = past_spaces(at + 1, separator);
    }
}

bool mb_cell_number(const char *cell, char mark, double *number) {
    char text[MB_CELL_BYTES];
    bool minus = strncmp(cell, "\xe2\x88\x92", 3) == 0;
    snprintf(text, sizeof text, "%s%s", minus ? "-" : "", cell + (minus ? 3 : 0));
    if (mark != '.' && strchr(text, '.'))
        return false;
    char *point = strchr(text, mark);
    if (point)
        *point = '.';
    char *power = strpbrk(text, "dD"); /* Fortran's exponent of a double */
    if (power)
        *power = 'e';
    return mb_parse_number(text, number);
}

bool mb_cell_is_missing(const char *cell) {
    static const char *const words[] = {"",  "na", "nan", "n/a", "null", "none",
                                        "-", "--", "---", "...", "#n/a"};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        if (strcasecmp(cell, words[i]) == 0)
            return true;
    return false;
}
