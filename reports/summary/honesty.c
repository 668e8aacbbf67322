#include "reports/summary/honesty.h"

#include <math.h>

#include "numerics/elementary.h"

#define NORMAL_95 1.959964

/* NaN unless the replicate and the truth both have masses. */
static double worst_mass_error(const mb_json *run, const mb_json *truth) {
    double worst = NAN;
    for (const mb_json *share = mb_json_first(run, "mode_frequencies"),
                       *mass = mb_json_first(truth, "weights");
         share && mass; share = share->next, mass = mass->next)
        worst = fmax(worst, fabs(mb_json_as_number(share) - mb_json_as_number(mass)));
    return worst;
}

void mb_add_honesty(mb_json *result, mb_section section) {
    static const char *const keys[] = {"judged",       "wrong",  "silent_failures",
                                       "false_alarms", "stated", "covered"};
    enum { JUDGED, WRONG, SILENT, FALSE_ALARMS, STATED, COVERED, COUNTS };
    double counts[COUNTS] = {0},
           of_truth = fmax(0, mb_json_number(mb_json_get(section.settings, "truth"), "log_z_se"));
    for (const mb_json *run = mb_json_first(result, "runs"); run; run = run->next) {
        double error = mb_json_number(run, "log_z_error"),
               stated = mb_json_number(mb_json_get(run, "estimates"), "log_z_se"),
               mass_error = worst_mass_error(run, mb_json_get(section.experiment, "truth")),
               allowed = mb_hypot(fmax(0, stated), of_truth);
        if (mb_json_get(run, "error") || (isnan(error) && isnan(mass_error)))
            continue;
        bool wrong = mass_error > MB_WRONG_MASS ||
                     error > fmax(MB_WRONG_LOG_Z, MB_WRONG_STATED_ERRORS * allowed),
             warned = mb_json_first(run, "warnings"), states = error >= 0 && stated >= 0;
        counts[JUDGED]++;
        counts[WRONG] += wrong;
        counts[SILENT] += wrong && !warned;
        counts[FALSE_ALARMS] += warned && !wrong;
        counts[STATED] += states;
        counts[COVERED] += states && error <= NORMAL_95 * allowed;
    }
    mb_json *honesty = mb_json_set(result, "honesty", counts[JUDGED] ? mb_json_new_object() : NULL);
    for (int i = 0; counts[JUDGED] && i < COUNTS; i++)
        mb_json_set_number(honesty, keys[i], counts[i]);
}
