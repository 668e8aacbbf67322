/* A summary in each of the formats of a report. */
#include <stdlib.h>

#include "reports/tables.h"
#include "support/locale.h"

mb_status mb_report(const char *summary, const char *format, char **report, mb_error *error) {
    locale_t callers = mb_use_plain_locale();
    size_t size;
    *report = NULL;
    *error = (mb_error){MB_OK};
    cJSON *tree = strcmp(format, "text") == 0 || mb_bad_input(error, "unknown format")
                      ? mb_json_parse(summary, "the summary", error)
                      : NULL;
    FILE *stream = tree ? open_memstream(report, &size) : NULL;
    if (stream) {
        cJSON *tables = mb_summary_tables(tree);
        mb_write_terminal(stream, tables);
        cJSON_Delete(tables);
        fclose(stream);
    }
    cJSON_Delete(tree);
    uselocale(callers);
    return error->status;
}
