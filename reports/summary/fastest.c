#include "reports/summary/fastest.h"

#include <math.h>
#include <string.h>

/* Its time is own + evaluations * cost. Both are NaN if it is not in the race. */
typedef struct runner {
    const mb_json *result;
    double evaluations, own;
} runner;

static const mb_json *level_of(const mb_json *result, mb_section section, int level) {
    bool by_log_z = strcmp(mb_json_text(section.settings, "metric"), "log_z_error") == 0;
    return mb_json_item(mb_json_get(result, by_log_z ? "log_z_reach" : "reach"), level);
}

static runner runner_of(const mb_json *result, mb_section section, int level) {
    const mb_json *timing = mb_json_get(result, "timing");
    double evaluations = mb_json_number(level_of(result, section, level), "evaluations"),
           own = evaluations * 1e-9 * mb_json_number(timing, "ns_per_evaluation") *
                 mb_json_number(timing, "sampler_seconds") / mb_json_number(timing, "cpu_seconds");
    return isnan(own) || mb_json_is_true(mb_json_get(result, "reference"))
               ? (runner){NULL, NAN, NAN}
               : (runner){result, evaluations, own};
}

/* The lower envelope of the lines: each leader gives way to the first that crosses it. */
static mb_json *leaders_at(mb_section section, int level) {
    mb_json *leaders = mb_json_new_list();
    runner leader = {NULL, INFINITY, INFINITY};
    MB_EACH_RESULT (result, section)
        if (runner_of(result, section, level).own < leader.own)
            leader = runner_of(result, section, level);
    for (double from = 0; leader.result;) {
        mb_json *item = mb_json_new_object();
        mb_json_append(leaders, item);
        mb_json_set_text(item, "kernel", mb_json_text(leader.result, "kernel"));
        mb_json_set_number(item, "from_seconds", from);
        runner next = {0};
        from = INFINITY;
        MB_EACH_RESULT (result, section) {
            runner r = runner_of(result, section, level);
            double crossing = (r.own - leader.own) / (leader.evaluations - r.evaluations);
            if (r.evaluations < leader.evaluations && crossing < from)
                next = r, from = crossing;
        }
        leader = next;
    }
    return leaders;
}

mb_json *mb_fastest_by_cost(mb_section section) {
    mb_json *timing = mb_json_new_object(), *levels = mb_json_add_list(timing, "fastest");
    const mb_json *first;
    for (int level = 0; (first = level_of(section.first, section, level)); level++) {
        mb_json *item = mb_json_new_object();
        mb_json_append(levels, item);
        mb_json_set_text(item, "metric", mb_json_text(first, "metric"));
        mb_json_set_number(item, "tolerance", mb_json_number(first, "tolerance"));
        mb_json_set(item, "kernels", leaders_at(section, level));
    }
    return timing;
}
