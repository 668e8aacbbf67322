#include "reports/text/table.h"

#include <stdarg.h>
#include <stdlib.h>

mb_json *mb_table_add(mb_json *tables, int labels, const char *title, ...) {
    char *text;
    va_list arguments;
    va_start(arguments, title);
    if (vasprintf(&text, title, arguments) < 0)
        text = NULL;
    va_end(arguments);
    mb_json *table = mb_json_new_object();
    mb_json_set_text(table, "title", text ? text : "");
    free(text);
    mb_json_set_number(table, "labels", labels);
    mb_json_add_list(table, "columns");
    mb_json_add_list(table, "rows");
    mb_json_add_list(table, "notes");
    mb_json_append(tables, table);
    return table;
}

mb_json *mb_table_row(mb_json *table) {
    mb_json *row = mb_json_new_list();
    mb_json_append(mb_json_get(table, "rows"), row);
    return row;
}

mb_json *mb_result_row(mb_json *table, const mb_json *result) {
    mb_json *row = mb_table_row(table);
    bool reference = mb_json_is_true(mb_json_get(result, "reference")),
         matched = mb_json_is_true(mb_json_get(result, "matched"));
    mb_json_append_text(row, "%s%s%s", mb_json_text(result, "kernel"),
                        reference ? " (reference)" : "", matched ? "" : " *");
    return row;
}

void mb_table_columns(mb_json *table, const char *const *headings) {
    for (; *headings; headings++)
        mb_table_column(table, "%s", *headings);
}

void mb_table_drop_empty_columns(mb_json *table) {
    mb_json *columns = mb_json_get(table, "columns"), *rows = mb_json_get(table, "rows"),
            *row = NULL;
    for (int c = mb_json_count(columns) - 1; c >= mb_json_number(table, "labels"); c--) {
        bool empty = true;
        MB_EACH_ITEM (row, rows) {
            const char *cell = mb_json_as_text(mb_json_item(row, c));
            empty &= !cell || !*cell || strcmp(cell, "-") == 0;
        }
        if (!empty)
            continue;
        mb_json_free(mb_json_detach(columns, mb_json_item(columns, c)));
        MB_EACH_ITEM (row, rows)
            mb_json_free(mb_json_detach(row, mb_json_item(row, c)));
    }
}

void mb_cell_statistic(mb_json *row, const mb_json *statistic, int digits) {
    double mean = mb_json_number(statistic, "mean");
    mb_rounded figure = digits ? mb_rounded_to(mean, digits)
                               : mb_rounded_with_error(mean, mb_json_number(statistic, "se"));
    mb_json_append_text(row, "%s", figure.text);
}

void mb_cell_rounded(mb_json *row, double number, int digits) {
    mb_json_append_text(row, "%s", mb_rounded_to(number, digits).text);
}
