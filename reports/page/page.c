/* The page's words and tables are plain HTML. Its scripts (page/) add the figures (charts/). */
#include "reports/page/page.h"

#include "reports/page/html.h"
#include "reports/page/page_data.h"
#include "reports/summary/section.h"
#include "reports/summary/verdict.h"
#include "reports/text/brief.h"
#include "reports/text/mode_tables.h"
#include "reports/text/tables.h"
#include "reports/text/verdict_tables.h"
#include "support/embedded.h"

#define N_PI_WORDS "N_pi is the number that one iteration of a kernel takes."

/* The second is empty in a build without figures. */
extern const mb_embedded mb_page_files[], mb_page_libraries[];

/* `owner` is an experiment or a result. */
static void write_warnings_of(FILE *stream, const mb_json *owner) {
    for (const mb_json *item = mb_json_first(owner, "warnings"); item; item = item->next) {
        fputs("<li>", stream);
        if (mb_json_get(owner, "kernel"))
            mb_html_wrap(stream, "<strong>", mb_json_text(owner, "kernel"), "</strong>: ");
        mb_html_wrap(stream, "", mb_json_as_text(item), "</li>\n");
    }
}

static void write_warnings(FILE *stream, mb_section section) {
    enum { MOST_UNFOLDED = 6 };
    int count = mb_json_count(mb_json_get(section.experiment, "warnings"));
    MB_EACH_RESULT (result, section)
        count += mb_json_count(mb_json_get(result, "warnings"));
    if (!count)
        return;
    fprintf(stream, "<details class=\"notice\"%s><summary>%d warning%s</summary><ul>\n",
            count <= MOST_UNFOLDED ? " open" : "", count, count == 1 ? "" : "s");
    write_warnings_of(stream, section.experiment);
    MB_EACH_RESULT (result, section)
        write_warnings_of(stream, result);
    fputs("</ul></details>\n", stream);
}

/* A lone sampler's answer; else the verdict. For the caller to delete. */
static mb_json *headline_of(mb_section section) {
    mb_json *tables = mb_json_new_list();
    if (mb_is_lone_sample(section))
        mb_answer_table(tables, section, section.first, false);
    mb_json *headline = mb_json_from_text(mb_is_lone_sample(section)
                                              ? mb_json_text(tables ? tables->child : NULL, "title")
                                              : mb_json_text(section.verdict, "statement"));
    mb_json_free(tables);
    return headline;
}

/* Says what the labels of some results stand for: each once, and a sweep's by its kernel's. */
static void write_glossary(FILE *stream, const mb_json *first, const mb_json *end) {
    enum { MOST = 30 };
    mb_json *told = mb_json_new_object();
    for (const mb_json *result = first; result != end && mb_json_count(told) < MOST;
         result = result->next) {
        const char *label = mb_json_text(
            mb_json_get(result, "sweep") ? mb_json_get(result, "sweep") : result, "kernel");
        if (!mb_json_get(result, "about") || mb_json_get(told, label))
            continue;
        mb_html_wrap(stream,
                     told && told->child ? "; <strong>" : "<p class=\"note glossary\"><strong>",
                     label, "</strong>: ");
        mb_html_wrap(stream, "", mb_json_text(result, "about"), "");
        mb_json_add_bool(told, label, true);
    }
    fputs(told && told->child ? ".</p>\n" : "", stream);
    mb_json_free(told);
}

static void write_table(FILE *stream, const mb_json *table, const char *said) {
    mb_html_table(stream, table, said);
    for (const mb_json *heading = mb_json_first(table, "columns"); heading; heading = heading->next)
        if (strcmp(heading->text, "N_pi") == 0)
            fputs("<p class=\"note\">Evaluations are of the density. " N_PI_WORDS
                  " Jumps are changes of mode between "
                  "successive draws.</p>\n",
                  stream);
}

/* The first figures go before the tables, but after a short list of modes. */
static void write_section(FILE *stream, mb_section section, int number) {
    enum { FEW_MODES = 6 };
    mb_json *headline = headline_of(section), *tables = mb_json_new_list();
    const char *said = headline ? headline->text : "";
    fprintf(stream, "<section class=\"experiment\" id=\"experiment-%d\">\n", number);
    mb_html_wrap(stream, "<h2>", mb_json_text(section.experiment, "name"), "</h2>\n");
    if (*said)
        mb_html_wrap(stream, "<p class=\"verdict\">", said, "</p>\n");
    write_warnings(stream, section);
    mb_verdict_table(tables, section);
    mb_experiment_tables(tables, section);
    const mb_json *table = tables ? tables->child : NULL;
    if (table && strcmp(mb_json_text(table, "title"), said) == 0 &&
        mb_json_count(mb_json_get(table, "rows")) <= FEW_MODES) {
        write_table(stream, table, said);
        table = table->next;
    }
    write_glossary(stream, section.first, section.end);
    fputs("<div class=\"figures lead\"></div>\n", stream);
    for (; table; table = table->next)
        write_table(stream, table, said);
    fputs("</section>\n", stream);
    mb_json_free(tables);
    mb_json_free(headline);
}

static void write_overview(FILE *stream, const mb_json *summary) {
    if (mb_json_count(mb_json_get(summary, "experiments")) < 2)
        return;
    int number = 0;
    write_glossary(stream, mb_json_first(summary, "results"), NULL);
    fputs("<div class=\"figures lead\" id=\"overview\"></div>\n"
          "<nav aria-label=\"Contents\">\n<h2>Verdicts</h2>\n<dl>\n",
          stream);
    MB_EACH_SECTION (section, summary) {
        mb_json *headline = headline_of(section);
        fprintf(stream, "<dt><a href=\"#experiment-%d\">", ++number);
        mb_html_wrap(stream, "", mb_json_text(section.experiment, "name"), "</a></dt>");
        mb_html_wrap(stream, "<dd>", mb_json_as_text(headline), "</dd>\n");
        mb_json_free(headline);
    }
    fputs("</dl>\n</nav>\n", stream);
    mb_json *tables = mb_json_new_list();
    const mb_json *table = NULL;
    mb_ranking_table(tables, summary);
    MB_EACH_ITEM (table, tables)
        write_table(stream, table, "");
    mb_json_free(tables);
}

static void write_notices(FILE *stream, const mb_json *summary, const mb_json *plots) {
    if (!mb_json_is_true(mb_json_get(summary, "complete")))
        fputs("<p class=\"notice\"><strong>Incomplete run.</strong> It was stopped early, and this "
              "page shows only the replicates that had ended.</p>\n",
              stream);
    for (const mb_json *item = mb_json_first(summary, "skipped"); item; item = item->next) {
        mb_html_wrap(stream, "<p class=\"notice\"><strong>Skipped ",
                     mb_json_text(item, "experiment"), ":</strong> ");
        mb_html_wrap(stream, "", mb_json_text(item, "reason"), "</p>\n");
    }
    if (!mb_page_libraries->name) {
        fputs("<p class=\"notice\"><strong>No figures:</strong> this modebench was built without "
              "Vega-Lite. Build it from a release tarball, or with npm installed and "
              "<code>-Dfigures=enabled</code>. Then <code>modebench report DIR</code> writes this "
              "page again, with no new run.</p>\n",
              stream);
        return;
    }
    fputs("<noscript><p class=\"notice\">The figures need JavaScript.</p></noscript>\n", stream);
    if (!plots)
        fputs("<p class=\"notice\">Scatter plots, traces, autocorrelations and histograms need the "
              "run's <code>plots.json</code>, which this page was written without.</p>\n",
              stream);
}

static void write_head(FILE *stream, const mb_json *summary) {
    const mb_json *suite = mb_json_get(summary, "suite");
    fputs("<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
          "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
          "script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:; "
          "base-uri 'none'; form-action 'none'\">\n"
          "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
          "<link rel=\"icon\" href=\"data:,\">\n",
          stream);
    mb_html_wrap(stream, "<title>", mb_json_text(suite, "name"), " - modebench</title>\n");
    fprintf(stream, "<style>\n%s</style>\n</head>\n<body>\n<header>\n",
            mb_embedded_text(mb_page_files, "style.css"));
    mb_html_wrap(stream, "<h1>", mb_json_text(suite, "name"), "</h1>\n");
    if (*mb_json_text(suite, "description"))
        mb_html_wrap(stream, "<p>", mb_json_text(suite, "description"), "</p>\n");
    mb_html_wrap(stream, "<p class=\"note\">modebench ", mb_json_text(summary, "version"),
                 " &middot; ");
    fprintf(stream, "seed %.0f &middot; <a href=\"#guide\">How to read this page</a></p>\n",
            mb_json_number(summary, "seed"));
    if (!mb_is_lone_sample(mb_first_section(summary)))
        fputs("<p class=\"note\">Cost is counted in evaluations of the density. " N_PI_WORDS
              "</p>\n",
              stream);
    fputs("</header>\n", stream);
}

static bool has_type(const mb_embedded *file, const char *suffix) {
    const char *dot = strrchr(file->name, '.');
    return dot && strcmp(dot, suffix) == 0;
}

static void write_figures(FILE *stream, const mb_json *summary, const mb_json *plots) {
    mb_html_wrap(
        stream,
        "<footer><details><summary>The figures are drawn by Vega, Vega-Lite and Vega-Embed: their "
        "licences, and their dependencies'</summary><pre>",
        mb_embedded_text(mb_page_libraries, "licences.txt"), "</pre></details></footer>\n");
    mb_json *data = mb_page_data(summary, plots);
    fputs("<script type=\"application/json\" id=\"data\">", stream);
    mb_json_write(stream, data, 0);
    fputs("</script>\n", stream);
    mb_json_free(data);
    for (const mb_embedded *file = mb_page_files; file->name; file++)
        if (has_type(file, ".json"))
            fprintf(stream, "<script type=\"application/json\" id=\"%s\">\n%s</script>\n",
                    file->name, file->text);
    for (const mb_embedded *file = mb_page_libraries; file->name; file++)
        if (has_type(file, ".js"))
            fprintf(stream, "<script id=\"%s\">\n%s</script>\n", file->name, file->text);
    fputs("<script type=\"module\">\n", stream);
    for (const mb_embedded *file = mb_page_files; file->name; file++)
        if (has_type(file, ".js"))
            fputs(file->text, stream);
    fputs("</script>\n", stream);
}

void mb_write_page(FILE *stream, const mb_json *summary, const mb_json *plots) {
    int number = 0;
    write_head(stream, summary);
    fputs("<main>\n", stream);
    write_notices(stream, summary, plots);
    write_overview(stream, summary);
    MB_EACH_SECTION (section, summary)
        write_section(stream, section, ++number);
    fprintf(stream, "%s</main>\n", mb_embedded_text(mb_page_files, "guide.html"));
    if (mb_page_libraries->name)
        write_figures(stream, summary, plots);
    fputs("</body>\n</html>\n", stream);
}

void mb_write_brief_html(FILE *stream, const mb_json *summary) {
    mb_json *tables = mb_brief_tables(summary);
    const mb_json *table = NULL;
    MB_EACH_ITEM (table, tables)
        mb_html_table(stream, table, "");
    mb_json_free(tables);
    MB_EACH_SECTION (section, summary)
        write_warnings(stream, section);
}

bool mb_has_figures(void) {
    return mb_page_libraries->name;
}

/* A library that sees no module system puts itself in the global object. */
void mb_write_figure_script(FILE *stream, const mb_json *summary, const mb_json *plots) {
    for (int i = 0; i < 2; i++)
        fprintf(stream, "(function (exports, module) {\n%s\n}).call(globalThis);\n",
                mb_embedded_text(mb_page_libraries, i ? "vega-lite.min.js" : "vega.min.js"));
    mb_json *data = mb_page_data(summary, plots);
    fputs("const FILES = {data: ", stream);
    mb_json_write(stream, data, 0);
    mb_json_free(data);
    for (const mb_embedded *file = mb_page_files; file->name; file++)
        if (has_type(file, ".json"))
            fprintf(stream, ",\n\"%s\": %s", file->name, file->text);
    fputs("};\n", stream);
    for (const mb_embedded *file = mb_page_files; file->name; file++)
        if ((has_type(file, ".js") && strcmp(file->name, "main.js") != 0) || has_type(file, ".cjs"))
            fputs(file->text, stream);
}
