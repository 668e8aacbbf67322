#include "support/lines.h"

#include <string.h>

#include "support/dates.h"
#include "support/text.h"

const char *mb_next_line(const char *line) {
    const char *end = strchr(line, '\n');
    return end ? end + 1 : NULL;
}

int mb_count_numbers(const mb_cells *cells, int *filled) {
    int numbers = 0;
    double number;
    *filled = 0;
    for (int c = 0; c < cells->count && c < MB_MOST_CELLS; c++) {
        *filled += !mb_cell_is_missing(cells->text[c]);
        numbers += mb_cell_number(cells->text[c], '.', &number) ||
                   mb_cell_number(cells->text[c], ',', &number) ||
                   mb_parse_date(cells->text[c], &number);
    }
    return numbers;
}

bool mb_is_blank_or_rule(const mb_cells *cells) {
    for (int c = 0; c < cells->count && c < MB_MOST_CELLS; c++)
        if (cells->text[c][strspn(cells->text[c], "=-: ")])
            return false;
    return true;
}

int mb_trimmed_count(const mb_cells *cells, int least) {
    int count = cells->count;
    while (count > least && count <= MB_MOST_CELLS && !*cells->text[count - 1])
        count--;
    return count;
}

const char *mb_filled_line(const char *line) {
    while (line && mb_line_is_empty(line))
        line = mb_next_line(line);
    return line;
}

/* Tabs that line columns up leave single empty cells, and as many words in every line. An image
 * that is missing leaves two empty cells. */
bool mb_tabs_only_align(const char *text, mb_cells *cells) {
    int words = 0, seen = 0;
    bool doubled = false;
    for (const char *line = mb_filled_line(text); line && seen++ < MB_SNIFFED_LINES;
         line = mb_filled_line(mb_next_line(line))) {
        mb_split_line(line, '\t', cells);
        if (cells->count == 1 || cells->count > MB_MOST_CELLS || mb_is_blank_or_rule(cells))
            continue;
        for (int c = 0; c + 1 < cells->count; c++) {
            if (!*cells->text[c] && !*cells->text[c + 1])
                return false;
            doubled |= !*cells->text[c];
        }
        mb_split_line(line, ' ', cells);
        if (words && cells->count != words)
            return false;
        words = cells->count;
    }
    return doubled;
}

bool mb_starts_with_number(const char *line) {
    line += strspn(line, " \t,;|\"");
    size_t length = strspn(line, "0123456789.-");
    return strcspn(line, "0123456789") < length && strchr(" \t,;|\"\n", line[length]);
}

bool mb_is_wordy(const char *cell) {
    double number;
    return !mb_cell_is_missing(cell) && !strchr("0123456789+-.", *cell) &&
           !mb_is_failed_formula(cell) && !mb_cell_number(cell, '.', &number) &&
           !mb_cell_number(cell, ',', &number);
}

void mb_rejoin_words(mb_cells *headings, bool letters) {
    int count = 1;
    for (int c = 1; c < headings->count; c++) {
        const char *word = headings->text[c];
        char *last = headings->text[count - 1];
        size_t used = strlen(last);
        if (letters && strlen(word) == 1 && used + 2 < MB_CELL_BYTES)
            memcpy(last + used, (char[]){' ', *word, '\0'}, 3);
        else if (*word != '(' && *word != '[')
            memmove(headings->text[count++], word, MB_CELL_BYTES);
        else if (used + strlen(word) < MB_CELL_BYTES)
            memcpy(last + used, word, strlen(word) + 1);
    }
    headings->count = count;
}

bool mb_numbers_the_columns(const mb_cells *cells) {
    if (cells->count > MB_MOST_CELLS)
        return false;
    int first = !*cells->text[0], start = strcmp(cells->text[first], "0") != 0;
    for (int c = first; c < cells->count; c++)
        if (strcmp(cells->text[c], mb_format_number(start + c - first).text) != 0)
            return false;
    return true;
}
