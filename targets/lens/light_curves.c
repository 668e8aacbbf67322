/* Reading the rows of a table of light curves. Every line is data, a comment, blank, or the subject
 * of a message. */
#include "targets/lens/light_curves.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "support/dates.h"
#include "support/typeset.h"
#include "targets/lens/light_curve_layout.h"
#include "targets/lens/light_curve_times.h"

enum { FEWEST_OBSERVATIONS = 3 };

typedef struct reader {
    const char *name;
    mb_host *host;
    mb_error *error;
    mb_curve_layout layout;
    mb_cells *cells;
    int number; /* of the line that they are from */
    int empty_rows;
    mb_word labels[2];    /* of the two images, where a column names them */
    bool dated, numbered; /* some time was a date; a number */
} reader;

#define fault(r, format, ...)                                                                      \
    mb_bad_input((r)->error, "%s: line %d" format, (r)->name, (r)->number, __VA_ARGS__)

static bool read_cell(const reader *r, int column, const char *what, double limit, double *number) {
    const char *cell = r->cells->text[column];
    if (mb_cell_is_missing(cell))
        return fault(r, ", column %d: the %s is missing", column + 1, what);
    if (!mb_cell_number(cell, r->layout.mark, number))
        return fault(r, ", column %d: the %s '%s' is not a number", column + 1, what, cell);
    return fabs(*number) < limit ||
           fault(r, ", column %d: %s is too large for a %s; write NA where there is none",
                 column + 1, cell, what);
}

static bool read_time(reader *r, int column, double *time) {
    const char *cell = r->cells->text[column];
    if (mb_parse_date(cell, time))
        return r->dated = true;
    if (mb_is_ambiguous_date(cell))
        return fault(r,
                     ", column %d: in the date '%s' the day and the month could be either way "
                     "round; write YYYY-MM-DD",
                     column + 1, cell);
    r->numbered = true;
    return read_cell(r, column, "time", 1e15, time);
}

static bool read_observation(reader *r, int i, mb_light_curves *curves) {
    const mb_curve_columns *columns = &r->layout.columns;
    mb_observation seen;
    if (!read_time(r, columns->times[i], &seen.time) ||
        !read_cell(r, columns->magnitudes[i], "magnitude", 90, &seen.magnitude) ||
        !read_cell(r, columns->errors[i], "magnitude's error", 1e6, &seen.sd))
        return false;
    if (r->dated && r->numbered)
        return fault(
            r, ", column %d: some times are dates and some are numbers; give them all in one form",
            columns->times[i] + 1);
    if (seen.sd < 1e-12)
        return fault(r, ", column %d: an error bar must be positive (at least 1e-12), not %g",
                     columns->errors[i] + 1, seen.sd);
    if (curves->counts[i] == MB_MOST_OBSERVATIONS)
        return fault(r, ": more than the limit of %d observations", MB_MOST_OBSERVATIONS);
    curves->observations[i][curves->counts[i]++] = seen;
    return true;
}

static int width_of_row(const reader *r) {
    int count = mb_trimmed_count(r->cells, r->layout.width);
    if (!r->layout.ends_in_words || count > MB_MOST_CELLS)
        return count;
    const mb_curve_columns *c = &r->layout.columns;
    int needed = 1 + (int)fmax(fmax(c->errors[0], c->errors[1]),
                               fmax(fmax(c->magnitudes[0], c->magnitudes[1]),
                                    fmax(fmax(c->times[0], c->times[1]), c->label)));
    /* A short row must still end in a word, or a number may be what it lacks. */
    return count > needed && mb_is_wordy(r->cells->text[count - 1]) ? r->layout.width : count;
}

static bool read_row(reader *r, mb_light_curves *curves) {
    const mb_curve_columns *columns = &r->layout.columns;
    int width = r->layout.width, count = width_of_row(r);
    if (r->cells->unclosed)
        return fault(r, ": %s", "a quote is not closed");
    if (count != width)
        return fault(r, ", column %d: a ragged row of %s%d cells, where %d were expected",
                     (count < width ? count : width) + 1, count > MB_MOST_CELLS ? "at least " : "",
                     count, width);
    if (columns->label >= 0 && mb_cell_is_missing(r->cells->text[columns->label]))
        return fault(r, ", column %d: the image is missing", columns->label + 1);
    bool any = false;
    for (int i = 0; i < 2; i++) {
        if (mb_cell_is_missing(r->cells->text[columns->magnitudes[i]]))
            continue;
        any = true;
        if ((columns->label < 0 ||
             strcasecmp(r->cells->text[columns->label], r->labels[i].text) == 0) &&
            !read_observation(r, i, curves))
            return false;
    }
    r->empty_rows += !any;
    return true;
}

/* A note, or a row of sums. A damaged row is not one: it has digits where the time is. */
static bool is_note(const reader *r, const char *line) {
    int filled, time = r->layout.columns.times[0];
    if (mb_starts_with_number(line) || r->cells->count > MB_MOST_CELLS)
        return false;
    if (width_of_row(r) == r->layout.width)
        return mb_is_wordy(r->cells->text[time]) && !strpbrk(r->cells->text[time], "0123456789");
    return 2 * mb_count_numbers(r->cells, &filled) < filled;
}

/* Leaves the next line that has something in it in r->cells, and returns it; or NULL. */
static const char *next_row(reader *r, const char *line) {
    for (; line; line = mb_next_line(line), r->number++) {
        if (mb_line_is_empty(line))
            continue;
        mb_split_line(line, r->layout.separator, r->cells);
        if (!mb_is_blank_or_rule(r->cells))
            break;
    }
    return line;
}

static const char *first_row(reader *r) {
    r->number = r->layout.first_number;
    return next_row(r, r->layout.first_row);
}

static const char *row_after(reader *r, const char *line) {
    r->number++;
    return next_row(r, mb_next_line(line));
}

/* The two that are wanted; else A and B; else the first two in the alphabet, so that the order of
 * the rows cannot change the sign of the delay. */
static bool choose_labels(reader *r, const char *const *wanted) {
    int column = r->layout.columns.label;
    const char *const *names = wanted ? wanted : (const char *const[]){"A", "B"};
    mb_word least[2] = {{""}, {""}};
    bool found[2] = {false, false};
    for (const char *line = first_row(r); line; line = row_after(r, line)) {
        const char *label = r->cells->text[column];
        if (is_note(r, line) || column >= r->cells->count || mb_cell_is_missing(label))
            continue;
        for (int i = 0; i < 2; i++)
            found[i] |= strcasecmp(label, names[i]) == 0;
        int order = *least[0].text ? strcasecmp(label, least[0].text) : -1;
        if (order < 0)
            least[1] = least[0];
        if (order < 0 || (order > 0 && (!*least[1].text || strcasecmp(label, least[1].text) < 0)))
            memcpy(least[order > 0].text, label, MB_CELL_BYTES);
    }
    for (int i = 0; i < 2; i++) {
        if (wanted && !found[i])
            return mb_bad_input(r->error, "%s: there is no image '%.100s' in column %d", r->name,
                                wanted[i], column + 1);
        snprintf(r->labels[i].text, MB_CELL_BYTES, "%.*s", MB_CELL_BYTES - 1,
                 found[0] && found[1] ? names[i] : least[i].text);
    }
    if (!*r->labels[1].text)
        return mb_bad_input(r->error, "%s: column %d names only one image, and two are needed",
                            r->name, column + 1);
    return strcasecmp(r->labels[0].text, r->labels[1].text) != 0 ||
           mb_bad_input(r->error, "%s: images: the two must differ", r->name);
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
                r->name, r->layout.columns.magnitudes[i] + 1, count, count == 1 ? "" : "s",
                FEWEST_OBSERVATIONS);
        qsort(observations, (size_t)count, sizeof *observations, by_time);
        for (int k = 0; k < count; k++)
            wide += observations[k].sd > 1;
        if (2 * wide > count)
            r->host->warn(r->host,
                          "%s: most error bars in column %d are over one magnitude: is each "
                          "magnitude followed by its error?",
                          r->name, r->layout.columns.errors[i] + 1);
    }
    return true;
}

/* The observations are in order. */
static bool mostly_apart(const mb_light_curves *curves) {
    const mb_observation *a = curves->observations[0], *b = curves->observations[1];
    int shared = 0;
    for (int i = 0, k = 0; i < curves->counts[0]; i++) {
        while (k + 1 < curves->counts[1] && b[k].time < a[i].time)
            k++;
        shared += b[k].time == a[i].time;
    }
    return 2 * shared < curves->counts[0] && 2 * shared < curves->counts[1];
}

static bool parse(const char *text, const char *name, const char *const *images, mb_host *host,
                  mb_light_curves *curves, mb_error *error) {
    mb_cells cells;
    reader r = {name, host, error, .cells = &cells};
    if (!mb_find_curve_layout(text, name, images, host, &r.layout, error))
        return false;
    int rows = 0;
    for (const char *line = r.layout.first_row; line && rows < MB_MOST_OBSERVATIONS;
         line = mb_next_line(line))
        rows++;
    *curves = (mb_light_curves){
        .observations = {MB_NEW(host, mb_observation, rows), MB_NEW(host, mb_observation, rows)}};
    if (r.layout.columns.label >= 0 && !choose_labels(&r, images))
        return false;
    int footer = 0; /* the first of the notes that have come since the last row */
    mb_error as_a_row;
    for (const char *line = first_row(&r); line; line = row_after(&r, line)) {
        if (is_note(&r, line)) {
            if (!footer && !read_row(&r, curves)) {
                footer = r.number;
                as_a_row = *error;
            }
        } else if (footer) {
            *error = as_a_row;
            return false;
        } else if (!read_row(&r, curves)) {
            return false;
        }
    }
    if (footer)
        host->warn(host,
                   "%s: from line %d on there are no observations, and that was read as a footer",
                   name, footer);
    if (!r.dated)
        mb_times_to_days(curves, r.layout.units, name, host);
    if (!finish(&r, curves))
        return false;
    const mb_curve_columns *columns = &r.layout.columns;
    curves->apart =
        (columns->label >= 0 || columns->times[0] != columns->times[1]) && mostly_apart(curves);
    return true;
}

bool mb_parse_light_curves(const char *text, const char *name, const char *const *images,
                           mb_host *host, mb_light_curves *curves, mb_error *error) {
    if (!mb_is_typeset(text))
        return parse(text, name, images, host, curves, error);
    char *plain = mb_plain_table(text);
    bool ok = plain ? parse(plain, name, images, host, curves, error) : mb_out_of_memory(error);
    free(plain);
    return ok;
}
