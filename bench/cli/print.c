#include "bench/cli/print.h"

#include "bench/cli/messages.h"
#include "reports/report.h"
#include "reports/summary/summary.h"
#include "support/files.h"
#include "support/warnings.h"

enum { MOST_PLACES_NAMED = 8 };

/* A warning that is like an earlier one only adds its place to that one's list. */
static void gather_warnings(cJSON *kinds, const cJSON *list, const char *first_key,
                            const char *second_key) {
    const cJSON *item = NULL, *warning = NULL;
    cJSON_ArrayForEach (item, list) {
        cJSON_ArrayForEach (warning, mb_json_get(item, "warnings")) {
            cJSON *places = kinds->child;
            while (places && !mb_are_alike(places->string, warning->valuestring))
                places = places->next;
            mb_json_append_text(places ? places
                                       : cJSON_AddArrayToObject(kinds, warning->valuestring),
                                "%s%s%s", mb_json_text(item, first_key), second_key ? ", " : "",
                                second_key ? mb_json_text(item, second_key) : "");
        }
    }
}

static void print_warning(const cJSON *places) {
    int others = cJSON_GetArraySize(places) - 1, named = 0;
    mb_path line = mb_path_format("%s: %s", places->child->valuestring, places->string);
    if (others)
        line = mb_path_format("%s%s Likewise %d more:", line.text,
                              line.text[strlen(line.text) - 1] == '.' ? "" : ".", others);
    for (const cJSON *place = places->child->next; place && named < MOST_PLACES_NAMED;
         place = place->next)
        line = mb_path_format("%s%s %s", line.text, named++ ? ";" : "", place->valuestring);
    say("warning", mb_path_format("%s%s", line.text, others > named ? "; ..." : "").text);
}

void print_warnings(const cJSON *summary) {
    cJSON *kinds = cJSON_CreateObject();
    if (!kinds)
        return;
    gather_warnings(kinds, mb_json_get(summary, "experiments"), "name", NULL);
    gather_warnings(kinds, mb_json_get(summary, "results"), "experiment", "kernel");
    for (const cJSON *places = kinds->child; places && places->child; places = places->next)
        print_warning(places);
    cJSON_Delete(kinds);
}

static void name_files(const char *folder) {
    if (!mb_file_exists(mb_path_format("%s/summary.json", folder).text))
        return;
    say("report", mb_path_format("%s/report.html", folder).text);
    say("summary", mb_path_format("%s/summary.json", folder).text);
    if (mb_file_exists(mb_path_format("%s/chain-1.csv", folder).text))
        say("draws", mb_path_format("%s/chain-*.csv", folder).text);
}

void print_summary(const cJSON *summary, const char *format, const char *folder) {
    if (strcmp(format, "json") == 0) {
        mb_json_write(stdout, summary, MB_SUMMARY_DEPTH);
        putchar('\n');
    } else {
        mb_error ignored;
        mb_write_report(stdout, summary, NULL, format, &ignored);
    }
    fflush(stdout);
    const cJSON *skipped = NULL;
    cJSON_ArrayForEach (skipped, mb_json_get(summary, "skipped")) {
        say("skipped", mb_path_format("%s: %s", mb_json_text(skipped, "experiment"),
                                      mb_json_text(skipped, "reason"))
                           .text);
    }
    print_warnings(summary);
    if (folder)
        name_files(folder);
}
