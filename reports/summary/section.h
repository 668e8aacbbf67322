/* Walking a summary. Its lists of experiments, settings, verdicts and results are in one order. */
#ifndef MB_REPORTS_SUMMARY_SECTION_H
#define MB_REPORTS_SUMMARY_SECTION_H

#include "support/json.h"

/* The parts of a summary that are about one experiment. */
typedef struct mb_section {
    const mb_json *experiment; /* NULL past the last */
    const mb_json *settings;   /* its entry in the suite */
    const mb_json *verdict;
    mb_json *first, *end; /* of its results */
} mb_section;

mb_section mb_first_section(const mb_json *summary);
mb_section mb_next_section(mb_section section);

/* Whether it is one kernel's draws, which are no contest. */
static inline bool mb_is_lone_sample(mb_section section) {
    return section.first && section.first->next == section.end &&
           mb_json_number(section.settings, "draws") > 0;
}

#define MB_EACH_SECTION(section, summary)                                                          \
    for (mb_section section = mb_first_section(summary); (section).experiment;                     \
         (section) = mb_next_section(section))
/* NOLINTBEGIN(bugprone-macro-parentheses): the argument is being declared */
#define MB_EACH_RESULT(result, section)                                                            \
    for (mb_json *result = (section).first; (result) != (section).end; (result) = (result)->next)
/* NOLINTEND(bugprone-macro-parentheses) */

#endif
