/* Reading a table of light curves. Every line is data, a comment, blank, part of the header, or
 * the subject of a message. */
#include "targets/light_curves.h"

#include <math.h>
#include <stdlib.h>

#include "targets/light_curve_columns.h"

enum { FEWEST_OBSERVATIONS = 3, SNIFFED_LINES = 60, MOST_HEADER_LINES = 20 };

typedef struct reader {
    const char *name;
    mb_host *host;
    mb_error *error;
    char separator, mark;
    const char *line;
    int number; /* of that line */
    mb_cells *cells, *headings;
    mb_curve_columns columns;
    int empty_rows;
} reader;

#define fault(r, format, ...)                                                                      \
    mb_bad_input((r)->error, "%s: line %d" format, (r)->name, (r)->number, __VA_ARGS__)

static const char *next_line(const char *line) {
    const char *end = strchr(line, '\n');
    return end ? end + 1 : NULL;
}

static int count_numbers(const mb_cells *cells, int *filled) {
    int numbers = 0;
    double number;
    *filled = 0;
    for (int c = 0; c < cells->count && c < MB_MOST_CELLS; c++) {
        *filled += !mb_cell_is_missing(cells->text[c]);
        numbers += mb_cell_number(cells->text[c], '.', &number) ||
                   mb_cell_number(cells->text[c], ',', &number);
    }
    return numbers;
}

/* The separator is the one under which most cells of rows of several are numbers. */
static char find_separator(const char *text, mb_cells *cells) {
    char best = ' ';
    int most = 0;
    for (const char *separator = "\t;,| "; *separator; separator++) {
        int score = 0, seen = 0, filled;
        for (const char *line = text; line && seen < SNIFFED_LINES; line = next_line(line)) {
            mb_split_line(line, *separator, cells);
            int numbers = count_numbers(cells, &filled);
            seen += filled > 0;
            score += cells->count > 1 && 2 * numbers > filled ? numbers : 0;
        }
        if (score <= most)
            continue;
        most = score;
        best = *separator;
    }
    return best;
}

static bool is_blank_or_rule(const mb_cells *cells) {
    for (int c = 0; c < cells->count && c < MB_MOST_CELLS; c++)
        if (cells->text[c][strspn(cells->text[c], "=-: ")])
            return false;
    return true;
}

/* The cells up to the last that is not empty, but no fewer than `least`. */
static int trimmed_count(const mb_cells *cells, int least) {
    int count = cells->count;
    while (count > least && count <= MB_MOST_CELLS && !*cells->text[count - 1])
        count--;
    return count;
}

/* R's write.table has no heading over its row names, so its header is one cell short. */
static bool take_headings(reader *r, const char *line, bool commented) {
    mb_cells *headings = r->headings;
    mb_split_line(line, r->separator, headings);
    if (commented && headings->count == 1)
        mb_split_line(line, ' ', headings);
    headings->count = trimmed_count(headings, 1);
    int width = trimmed_count(r->cells, headings->count), errors = 0;
    if (r->cells->count == headings->count + 1 && trimmed_count(r->cells, 1) == r->cells->count - 2)
        width++; /* the last image is missing from this row */

    for (int c = 0; c < headings->count && c < MB_MOST_CELLS; c++)
        errors += mb_is_error_heading(headings->text[c]);
    if (headings->count > MB_MOST_CELLS ||
        (errors < 2 && (commented || headings->count < 5 || abs(width - headings->count) > 1)))
        return false;
    double first = 0;
    bool numbered = !mb_cell_number(r->cells->text[0], r->mark, &first) || first == floor(first);
    if (width == headings->count + 1 && width <= MB_MOST_CELLS && numbered) {
        memmove(headings->text[1], headings->text[0], sizeof headings->text[0] * headings->count++);
        *headings->text[0] = '\0';
    }
    return true;
}

/* Moves to the first row of data, and takes the headings from what comes before it. */
static bool read_head(reader *r, bool *named) {
    const char *lines[MOST_HEADER_LINES], *comment = NULL;
    int numbers[MOST_HEADER_LINES], count = 0, filled;
    for (; r->line; r->line = next_line(r->line), r->number++) {
        const char *start = r->line + strspn(r->line, " \t");
        if (*start == '#' && (!comment || strcspn(start, "\n") > strspn(start, "#=- \t")))
            comment = start + strspn(start, "# \t");
        mb_split_line(r->line, r->separator, r->cells);
        if (is_blank_or_rule(r->cells) || strncmp(r->line, "sep=", 4) == 0)
            continue;
        int found = count_numbers(r->cells, &filled);
        if (found >= 2 && 2 * found >= filled)
            break;
        if (count == MOST_HEADER_LINES)
            return fault(r, ": %s", "there is still no row of numbers");
        numbers[count] = r->number;
        lines[count++] = r->line;
    }
    if (!r->line)
        return mb_bad_input(r->error, "%s: too few rows: there is no row of numbers", r->name);
    if (r->cells->count > MB_MOST_CELLS)
        return fault(r, ": more than the limit of %d columns", MB_MOST_CELLS);
    double number;
    r->mark = '.';
    for (int c = 0; c < r->cells->count; c++)
        if (strchr(r->cells->text[c], ',') && mb_cell_number(r->cells->text[c], ',', &number))
            r->mark = ',';
    for (int c = 0; c < r->cells->count; c++)
        if (strchr(r->cells->text[c], '.') && mb_cell_number(r->cells->text[c], '.', &number))
            r->mark = '.';

    *named = false;
    for (int i = 0; i < count; i++) {
        if (!*named && take_headings(r, lines[i], false))
            *named = true;
        else
            r->host->warn(r->host,
                          "%s: line %d is neither headings nor numbers, and was read as a title",
                          r->name, numbers[i]);
    }
    if (!*named && comment)
        *named = take_headings(r, comment, true);
    return true;
}

static bool choose_columns(reader *r, bool named, const char *const *images) {
    mb_cells *headings = r->headings;
    int first = named && !*headings->text[0];
    if (!named) {
        /* The last image may be missing from this row, and a separator may end every row. */
        int filled = trimmed_count(r->cells, 1);
        double number = 0;
        first =
            filled % 2 == 0 && filled > 5 &&
            (!mb_cell_number(r->cells->text[0], r->mark, &number) || number == 0 || number == 1);
        memset(headings, 0, sizeof *headings);
        headings->count =
            r->cells->count - ((r->cells->count - first) % 2 == 0 && filled < r->cells->count);
    }
    return mb_choose_curve_columns(headings, first, images, &r->columns, r->error) ||
           mb_error_at(r->error, "%s: line %d", r->name, r->number);
}

static bool read_cell(const reader *r, int column, const char *what, double limit, double *number) {
    const char *cell = r->cells->text[column];
    if (mb_cell_is_missing(cell))
        return fault(r, ", column %d: the %s is missing", column + 1, what);
    if (!mb_cell_number(cell, r->mark, number))
        return fault(r, ", column %d: the %s '%s' is not a number", column + 1, what, cell);
    return fabs(*number) < limit ||
           fault(r, ", column %d: %s is too large for a %s; write NA where there is none",
                 column + 1, cell, what);
}

static bool read_row(reader *r, mb_light_curves *curves) {
    int width = r->headings->count, count = trimmed_count(r->cells, width);
    if (r->cells->unclosed)
        return fault(r, ": %s", "a quote is not closed");
    if (count != width)
        return fault(r, ", column %d: a ragged row of %s%d cells, where %d were expected",
                     (count < width ? count : width) + 1, count > MB_MOST_CELLS ? "at least " : "",
                     count, width);
    mb_observation seen;
    if (!read_cell(r, r->columns.time, "time", 1e15, &seen.time))
        return false;
    bool any = false;
    for (int i = 0; i < 2; i++) {
        if (mb_cell_is_missing(r->cells->text[r->columns.magnitudes[i]]))
            continue;
        if (!read_cell(r, r->columns.magnitudes[i], "magnitude", 90, &seen.magnitude) ||
            !read_cell(r, r->columns.errors[i], "magnitude's error", 1e6, &seen.sd))
            return false;
        if (seen.sd < 1e-12)
            return fault(r, ", column %d: an error bar must be positive (at least 1e-12), not %g",
                         r->columns.errors[i] + 1, seen.sd);
        if (curves->counts[i] == MB_MOST_OBSERVATIONS)
            return fault(r, ": more than the limit of %d observations", MB_MOST_OBSERVATIONS);
        curves->observations[i][curves->counts[i]++] = seen;
        any = true;
    }
    r->empty_rows += !any;
    return true;
}

/* Ties are ordered too, so that the order of the rows changes no bit. */
static int by_time(const void *a, const void *b) {
    const mb_observation *first = a, *second = b;
    double gap = first->time != second->time             ? first->time - second->time
                 : first->magnitude != second->magnitude ? first->magnitude - second->magnitude
                                                         : first->sd - second->sd;
    return (gap > 0) - (gap < 0);
}

static bool finish(const reader *r, mb_light_curves *curves) {
    if (r->empty_rows)
        r->host->warn(r->host, "%s: rows with a magnitude for neither image: %d", r->name,
                      r->empty_rows);
    for (int i = 0; i < 2; i++) {
        mb_observation *observations = curves->observations[i];
        int count = curves->counts[i], wide = 0;
        if (count < FEWEST_OBSERVATIONS)
            return mb_bad_input(
                r->error,
                "%s: too few rows: column %d has %d magnitude%s, and at least %d are needed",
                r->name, r->columns.magnitudes[i] + 1, count, count == 1 ? "" : "s",
                FEWEST_OBSERVATIONS);
        qsort(observations, (size_t)count, sizeof *observations, by_time);
        for (int k = 0; k < count; k++)
            wide += observations[k].sd > 1;
        if (2 * wide > count)
            r->host->warn(r->host,
                          "%s: most error bars in column %d are over one magnitude: is each "
                          "magnitude followed by its error?",
                          r->name, r->columns.errors[i] + 1);
    }
    return true;
}

bool mb_parse_light_curves(const char *text, const char *name, const char *const *images,
                           mb_host *host, mb_light_curves *curves, mb_error *error) {
    mb_cells cells, headings;
    reader r = {name,         host,        error,           find_separator(text, &cells),
                .line = text, .number = 1, .cells = &cells, .headings = &headings};
    bool named;
    if (!read_head(&r, &named) || !choose_columns(&r, named, images))
        return false;
    int rows = 0;
    for (const char *line = r.line; line && rows < MB_MOST_OBSERVATIONS; line = next_line(line))
        rows++;
    *curves = (mb_light_curves){
        .observations = {MB_NEW(host, mb_observation, rows), MB_NEW(host, mb_observation, rows)}};
    for (; r.line; r.line = next_line(r.line), r.number++) {
        mb_split_line(r.line, r.separator, &cells);
        if (!is_blank_or_rule(&cells) && !read_row(&r, curves))
            return false;
    }
    return finish(&r, curves);
}
