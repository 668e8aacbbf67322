#include "reports/page.h"

#include "reports/tables.h"

static void write_text(FILE *stream, const char *text) {
    for (; *text; text++) {
        if (strchr("<>&\"'", *text))
            fprintf(stream, "&#%d;", *text);
        else
            fputc(*text, stream);
    }
}

void mb_write_page(FILE *stream, const cJSON *summary, const cJSON *plots) {
    (void)plots;
    fputs("<!doctype html>\n<meta charset=\"utf-8\">\n<title>modebench</title>\n", stream);
    MB_EACH_SECTION (section, summary) {
        fputs("<p>", stream);
        write_text(stream, mb_json_text(section.verdict, "statement"));
        fputs("</p>\n", stream);
    }
}
