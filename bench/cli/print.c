#include "bench/cli/print.h"

#include "bench/cli/messages.h"
#include "reports/report.h"
#include "reports/summary/summary.h"
#include "support/files.h"
#include "support/warnings.h"

enum { MOST_PLACES_NAMED = 8 };

/* A warning that is like an earlier one only adds its place to that one's list. */
static void gather_warnings(mb_json *kinds, const mb_json *list, const char *first_key,
                            const char *second_key) {
    const mb_json *item = NULL, *warning = NULL;
    MB_EACH_ITEM (item, list) {
        MB_EACH_ITEM (warning, mb_json_get(item, "warnings")) {
            mb_json *places = kinds->child;
            while (places && !mb_are_alike(places->key, warning->text))
                places = places->next;
            mb_json_append_text(places ? places : mb_json_add_list(kinds, warning->text), "%s%s%s",
                                mb_json_text(item, first_key), second_key ? ", " : "",
                                second_key ? mb_json_text(item, second_key) : "");
        }
    }
}

static void print_warning(const mb_json *places) {
    int others = mb_json_count(places) - 1, named = 0;
    mb_path line = mb_path_format("%s: %s", places->child->text, places->key);
    if (others)
        line = mb_path_format("%s%s Likewise %d more:", line.text,
                              line.text[strlen(line.text) - 1] == '.' ? "" : ".", others);
    for (const mb_json *place = places->child->next; place && named < MOST_PLACES_NAMED;
         place = place->next)
        line = mb_path_format("%s%s %s", line.text, named++ ? ";" : "", place->text);
    say("warning", mb_path_format("%s%s", line.text, others > named ? "; ..." : "").text);
}

void print_warnings(const mb_json *summary) {
    mb_json *kinds = mb_json_new_object();
    if (!kinds)
        return;
    gather_warnings(kinds, mb_json_get(summary, "experiments"), "name", NULL);
    gather_warnings(kinds, mb_json_get(summary, "results"), "experiment", "kernel");
    for (const mb_json *places = kinds->child; places && places->child; places = places->next)
        print_warning(places);
    mb_json_free(kinds);
}

static void name_files(const char *folder) {
    if (!mb_file_exists(mb_path_format("%s/summary.json", folder).text))
        return;
    say("report", mb_path_format("%s/report.html", folder).text);
    say("summary", mb_path_format("%s/summary.json", folder).text);
    if (mb_file_exists(mb_path_format("%s/chain-1.csv", folder).text))
        say("draws", mb_path_format("%s/chain-*.csv", folder).text);
}

void print_summary(const mb_json *summary, const char *format, const char *folder) {
    if (strcmp(format, "json") == 0) {
        mb_json_write(stdout, summary, MB_SUMMARY_DEPTH);
        putchar('\n');
    } else {
        mb_error ignored;
        mb_write_report(stdout, summary, NULL, format, &ignored);
    }
    fflush(stdout);
    const mb_json *skipped = NULL;
    MB_EACH_ITEM (skipped, mb_json_get(summary, "skipped")) {
        say("skipped", mb_path_format("%s: %s", mb_json_text(skipped, "experiment"),
                                      mb_json_text(skipped, "reason"))
                           .text);
    }
    print_warnings(summary);
    if (folder)
        name_files(folder);
}
