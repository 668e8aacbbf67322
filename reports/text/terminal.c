/* Tables for a terminal. One that is too wide first gets headings of two lines, and then goes on
 * below, with its first column again. */
#include <stdlib.h>

#include "reports/text/render.h"
#include "reports/text/table.h"
#include "support/text.h"
#include "support/wrapping.h"

enum { GAP = 2 };

typedef struct layout {
    FILE *stream;
    int width, count, labels;
    int *widths;
    int first, end; /* the columns that are shown beside column 0 */
} layout;

/* Breaks each heading where that leaves it narrowest, unless its column is wide enough. */
static mb_json *headings_in_two_lines(const mb_json *columns, const int *widths) {
    mb_json *lines = mb_json_new_list(), *upper = mb_json_new_list(), *lower = mb_json_new_list();
    mb_json_append(lines, upper);
    mb_json_append(lines, lower);
    for (const mb_json *cell = columns->child; cell; cell = cell->next, widths++) {
        const char *text = cell->text, *best = NULL;
        int whole = mb_printable_width(text), least = whole > *widths ? whole : 0;
        for (const char *space = text; (space = strchr(space, ' ')); space++) {
            int after = mb_printable_width(space + 1), before = whole - after - 1;
            if (before < least && after < least) {
                least = before > after ? before : after;
                best = space;
            }
        }
        mb_json_append_text(upper, "%.*s", best ? (int)(best - text) : 0, text);
        mb_json_append_text(lower, "%s", best ? best + 1 : text);
    }
    return lines;
}

static void measure(layout *l, const mb_json *row) {
    const mb_json *cell = row->child;
    for (int c = 0; c < l->count && cell; c++, cell = cell->next) {
        int width = mb_printable_width(cell->text);
        if (width > l->widths[c] && (c >= l->labels || width <= l->width / 2))
            l->widths[c] = width;
    }
}

/* A label that is too long ends its line, and the row goes on below. So may any last column of
 * words. */
static void write_row(const layout *l, const mb_json *row) {
    const mb_json *cell = row->child;
    int at = 0, start = GAP;
    for (int c = 0; c < l->end && cell; c++, cell = cell->next) {
        const char *text = cell->text;
        int width = mb_printable_width(text);
        if (c > 0 && c < l->first)
            continue;
        if (*text) {
            int place = c < l->labels ? start : start + l->widths[c] - width;
            fprintf(l->stream, "%*s", place - at, "");
            if (c == l->labels - 1 && c == l->count - 1 && c > 0) {
                mb_write_wrapped(l->stream, text, start, start, l->width);
                return;
            }
            bool alone = width > l->widths[c];
            if (alone)
                mb_write_wrapped(l->stream, text, start, start + GAP, l->width);
            else
                mb_write_printable(l->stream, text, false);
            at = alone ? 0 : place + width;
        }
        start += l->widths[c] + GAP;
    }
    if (at)
        fputc('\n', l->stream);
}

/* Takes the columns from `first` that fit, and one at least. */
static void choose_columns(layout *l) {
    int used = GAP + l->widths[0];
    for (l->end = l->first; l->end < l->count; l->end++)
        if ((used += GAP + l->widths[l->end]) > l->width && l->end > l->first &&
            l->labels < l->count)
            break;
}

static void write_grid(layout *l, const mb_json *columns, const mb_json *rows) {
    const mb_json *row = NULL;
    MB_EACH_ITEM (row, rows)
        measure(l, row);
    int *of_cells = memcpy(l->widths + l->count, l->widths, l->count * sizeof *l->widths);
    measure(l, columns);
    choose_columns(l);
    mb_json *headings = l->end < l->count ? headings_in_two_lines(columns, of_cells) : NULL;
    if (headings)
        memcpy(l->widths, of_cells, l->count * sizeof *l->widths);
    MB_EACH_ITEM (row, headings)
        measure(l, row);
    do {
        choose_columns(l);
        if (l->first > 1)
            fputc('\n', l->stream);
        MB_EACH_ITEM (row, headings)
            write_row(l, row);
        if (!headings)
            write_row(l, columns);
        MB_EACH_ITEM (row, rows)
            write_row(l, row);
    } while ((l->first = l->end) < l->count);
    mb_json_free(headings);
}

void mb_write_terminal(FILE *stream, const mb_json *tables, int fallback_width) {
    const mb_json *table = NULL, *note = NULL;
    MB_EACH_ITEM (table, tables) {
        const mb_json *columns = mb_json_get(table, "columns");
        layout l = {stream, mb_terminal_width(stream, fallback_width), mb_json_count(columns),
                    (int)mb_json_number(table, "labels"), .first = 1};
        mb_write_wrapped(stream, mb_json_text(table, "title"), 0, 0, l.width);
        if (l.count && (l.widths = calloc(2 * (size_t)l.count, sizeof(int))))
            write_grid(&l, columns, mb_json_get(table, "rows"));
        free(l.widths);
        MB_EACH_ITEM (note, mb_json_get(table, "notes")) {
            fprintf(stream, "%*s", GAP, "");
            mb_write_wrapped(stream, note->text, GAP, GAP, l.width);
        }
        if (table->next)
            fputc('\n', stream);
    }
}
