#include "reports/summary/section.h"

static mb_section with_results(mb_section section, mb_json *first) {
    const char *name = mb_json_text(section.experiment, "name");
    section.first = section.end = first;
    while (section.end && strcmp(mb_json_text(section.end, "experiment"), name) == 0)
        section.end = section.end->next;
    return section;
}

mb_section mb_first_section(const mb_json *summary) {
    return with_results((mb_section){mb_json_first(summary, "experiments"),
                                     mb_json_first(mb_json_get(summary, "suite"), "experiments"),
                                     mb_json_first(summary, "verdicts")},
                        mb_json_first(summary, "results"));
}

mb_section mb_next_section(mb_section section) {
    return with_results((mb_section){mb_json_next(section.experiment),
                                     mb_json_next(section.settings), mb_json_next(section.verdict)},
                        section.end);
}
