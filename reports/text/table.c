#include "reports/text/table.h"

#include <stdarg.h>
#include <stdlib.h>

cJSON *mb_table_add(cJSON *tables, int labels, const char *title, ...) {
    char *text;
    va_list arguments;
    va_start(arguments, title);
    if (vasprintf(&text, title, arguments) < 0)
        text = NULL;
    va_end(arguments);
    cJSON *table = cJSON_CreateObject();
    mb_json_set_text(table, "title", text ? text : "");
    free(text);
    mb_json_set_number(table, "labels", labels);
    cJSON_AddArrayToObject(table, "columns");
    cJSON_AddArrayToObject(table, "rows");
    cJSON_AddArrayToObject(table, "notes");
    cJSON_AddItemToArray(tables, table);
    return table;
}

cJSON *mb_table_row(cJSON *table) {
    cJSON *row = cJSON_CreateArray();
    cJSON_AddItemToArray(mb_json_get(table, "rows"), row);
    return row;
}

cJSON *mb_result_row(cJSON *table, const cJSON *result) {
    cJSON *row = mb_table_row(table);
    bool reference = cJSON_IsTrue(mb_json_get(result, "reference")),
         matched = cJSON_IsTrue(mb_json_get(result, "matched"));
    mb_json_append_text(row, "%s%s%s", mb_json_text(result, "kernel"),
                        reference ? " (reference)" : "", matched ? "" : " *");
    return row;
}

void mb_table_columns(cJSON *table, const char *const *headings) {
    for (; *headings; headings++)
        mb_table_column(table, "%s", *headings);
}

void mb_table_drop_empty_columns(cJSON *table) {
    cJSON *columns = mb_json_get(table, "columns"), *rows = mb_json_get(table, "rows"), *row = NULL;
    for (int c = cJSON_GetArraySize(columns) - 1; c >= mb_json_number(table, "labels"); c--) {
        bool empty = true;
        cJSON_ArrayForEach (row, rows) {
            const char *cell = cJSON_GetStringValue(cJSON_GetArrayItem(row, c));
            empty &= !cell || !*cell || strcmp(cell, "-") == 0;
        }
        if (!empty)
            continue;
        cJSON_DeleteItemFromArray(columns, c);
        cJSON_ArrayForEach (row, rows)
            cJSON_DeleteItemFromArray(row, c);
    }
}

void mb_cell_statistic(cJSON *row, const cJSON *statistic, int digits) {
    double mean = mb_json_number(statistic, "mean");
    mb_rounded figure = digits ? mb_rounded_to(mean, digits)
                               : mb_rounded_with_error(mean, mb_json_number(statistic, "se"));
    mb_json_append_text(row, "%s", figure.text);
}

void mb_cell_rounded(cJSON *row, double number, int digits) {
    mb_json_append_text(row, "%s", mb_rounded_to(number, digits).text);
}
