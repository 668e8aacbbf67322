/* A table of text, apart from the format that shows it. It is a JSON object:
 * {"title": text, "columns": [text], "rows": [[text]], "notes": [text], "labels": number}.
 * The first `labels` columns are words; the others are figures, which align right. */
#ifndef MB_REPORTS_TEXT_TABLE_H
#define MB_REPORTS_TEXT_TABLE_H

#include "support/json.h"
#include "support/rounding.h"

/* The most parameters that a brief table shows. */
enum { MB_BRIEF_ROWS = 20 };

/* Adds an empty table to a list of them. */
mb_json *mb_table_add(mb_json *tables, int labels, const char *title, ...) MB_PRINTF(3);
#define mb_table_column(table, ...) mb_json_append_text(mb_json_get(table, "columns"), __VA_ARGS__)
#define mb_table_note(table, ...) mb_json_append_text(mb_json_get(table, "notes"), __VA_ARGS__)

/* Adds an empty row, to be filled with mb_json_append_text and the functions below. */
mb_json *mb_table_row(mb_json *table);

/* Adds a row that starts with a result's label, and its marks. */
mb_json *mb_result_row(mb_json *table, const mb_json *result);

/* Adds the headings in a list that ends with NULL. */
void mb_table_columns(mb_json *table, const char *const *headings);

/* Removes the columns of figures that have none. */
void mb_table_drop_empty_columns(mb_json *table);

/* A cell for the mean of {"mean", "sd", "se"}; with its standard error if `digits` is 0. */
void mb_cell_statistic(mb_json *row, const mb_json *statistic, int digits);

/* A cell for mb_rounded_to. */
void mb_cell_rounded(mb_json *row, double number, int digits);

#endif
