#include "reports/report.h"

#include <stdlib.h>

#include "reports/page/page.h"
#include "reports/summary/validate.h"
#include "reports/text/brief.h"
#include "reports/text/csv.h"
#include "reports/text/render.h"
#include "reports/text/tables.h"
#include "support/locale.h"
#include "support/wrapping.h"

bool mb_write_tables(FILE *stream, const mb_json *tables, const char *format) {
    if (strcmp(format, "text") == 0 || strcmp(format, "brief") == 0)
        mb_write_terminal(stream, tables, MB_USUAL_WIDTH);
    else if (strcmp(format, "markdown") == 0 || strcmp(format, "md") == 0)
        mb_write_markdown(stream, tables);
    else if (strcmp(format, "latex") == 0 || strcmp(format, "tex") == 0)
        mb_write_latex(stream, tables);
    else
        return false;
    return true;
}

bool mb_write_report(FILE *stream, const mb_json *summary, const mb_json *plots, const char *format,
                     mb_error *error) {
    static const char *const formats[] = {"text",  "brief", "csv",       "markdown",
                                          "latex", "html",  "brief-html"};
    bool known = true;
    if (strcmp(format, "csv") == 0) {
        mb_write_csv(stream, summary);
    } else if (strcmp(format, "html") == 0) {
        mb_write_page(stream, summary, plots);
    } else if (strcmp(format, "brief-html") == 0) {
        mb_write_brief_html(stream, summary);
    } else {
        mb_json *tables =
            strcmp(format, "brief") == 0 ? mb_brief_tables(summary) : mb_summary_tables(summary);
        known = mb_write_tables(stream, tables, format);
        mb_json_free(tables);
    }
    if (!known)
        mb_error_unknown(error, "format", format, formats, sizeof formats / sizeof *formats);
    return known;
}

mb_status mb_report(const char *summary, const char *format, char **report, mb_error *error) {
    mb_error unwanted;
    if (!error)
        error = &unwanted;
    locale_t outer = mb_enter_library();
    size_t size;
    *report = NULL;
    *error = (mb_error){MB_OK};
    mb_json *tree = mb_parse_summary(summary, "the text given", error);
    FILE *stream = tree ? open_memstream(report, &size) : NULL;
    bool ok = stream && mb_write_report(stream, tree, NULL, format, error);
    if (tree && (!stream || fclose(stream) != 0))
        ok = mb_out_of_memory(error);
    if (!ok) {
        free(*report);
        *report = NULL;
    }
    mb_json_free(tree);
    mb_leave_library(outer);
    return error->status;
}
