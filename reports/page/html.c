#include "reports/page/html.h"

#include "support/text.h"

static void write_text(FILE *stream, const char *text) {
    while (*text) {
        int length = mb_utf8_length(text);
        unsigned char first = (unsigned char)*text;
        if (!length || (first < ' ' && !strchr("\n\r\t", first)) || first == 0x7f)
            fputs("&#xfffd;", stream);
        else if (strchr("<>&\"'", first))
            fprintf(stream, "&#%d;", first);
        else
            fwrite(text, 1, (size_t)length, stream);
        text += length ? length : 1;
    }
}

void mb_html_wrap(FILE *stream, const char *before, const char *text, const char *after) {
    fputs(before, stream);
    write_text(stream, text ? text : "");
    fputs(after, stream);
}

static void write_row(FILE *stream, const mb_json *row, const char *tag, double labels) {
    int column = 0;
    fputs("<tr>", stream);
    for (const mb_json *cell = row->child; cell; cell = cell->next) {
        fprintf(stream, "<%s%s>", tag, column++ < labels ? " class=\"label\"" : "");
        write_text(stream, cell->text);
        fprintf(stream, "</%s>", tag);
    }
    fputs("</tr>\n", stream);
}

void mb_html_table(FILE *stream, const mb_json *table, const char *said) {
    double labels = mb_json_number(table, "labels");
    fputs("<div class=\"table\">\n", stream);
    if (strcmp(mb_json_text(table, "title"), said) != 0)
        mb_html_wrap(stream, "<h3>", mb_json_text(table, "title"), "</h3>\n");
    if (mb_json_first(table, "columns")) {
        fputs("<div class=\"scroll\" tabindex=\"0\"><table>\n<thead>", stream);
        write_row(stream, mb_json_get(table, "columns"), "th", labels);
        fputs("</thead>\n<tbody>\n", stream);
        for (const mb_json *row = mb_json_first(table, "rows"); row; row = row->next)
            write_row(stream, row, "td", labels);
        fputs("</tbody></table></div>\n", stream);
    }
    for (const mb_json *note = mb_json_first(table, "notes"); note; note = note->next)
        if (strcmp(note->text, said) != 0)
            mb_html_wrap(stream, "<p class=\"note\">", note->text, "</p>\n");
    fputs("</div>\n", stream);
}
