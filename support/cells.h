/* Cutting a line of a table into cells, whatever separates them. */
#ifndef MB_SUPPORT_CELLS_H
#define MB_SUPPORT_CELLS_H

#include <stdbool.h>

enum { MB_MOST_CELLS = 200, MB_CELL_BYTES = 80 };

typedef struct mb_cells {
    int count;     /* MB_MOST_CELLS + 1 if there are too many */
    bool unclosed; /* a quote */
    char text[MB_MOST_CELLS]
             [MB_CELL_BYTES]; /* without quotes and outer spaces; a cut ends in "..." */
} mb_cells;

/* A spreadsheet saves a failed formula as a word such as #DIV/0!. Taken for a comment or for a
 * heading, it would hide its row. */
bool mb_is_failed_formula(const char *at);

/* The line ends at '\n', NUL, or a '#' outside quotes that does not start a failed formula.
 * The separator ' ' is any run of spaces and tabs. */
void mb_split_line(const char *line, char separator, mb_cells *cells);

/* Whether a line has no more than separators and a comment. Far quicker than splitting it. */
bool mb_line_is_empty(const char *line);

/* Reads a number whose decimal mark is `mark`. It may have a typographic minus sign, or Fortran's
 * exponent. */
bool mb_cell_number(const char *cell, char mark, double *number);

/* Whether a cell is empty, or one of the usual words for "no value". */
bool mb_cell_is_missing(const char *cell);

#endif
