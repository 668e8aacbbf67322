#include "targets/lens/light_curve_times.h"

#include <math.h>

#include "support/dates.h"

static bool convert_numbered_dates(mb_light_curves *curves) {
    for (int converting = 0; converting < 2; converting++) {
        for (int i = 0; i < 2; i++) {
            for (int k = 0; k < curves->counts[i]; k++) {
                double *time = &curves->observations[i][k].time, mjd;
                if (!mb_date_of_number(*time, &mjd))
                    return false;
                *time = converting ? mjd : *time;
            }
        }
    }
    return true;
}

void mb_times_to_days(mb_light_curves *curves, const mb_time_unit units[2], const char *name,
                      mb_host *host) {
    if ((units[0].days == 0 || units[0].days == 1) && convert_numbered_dates(curves)) {
        host->warn(host, "%s: the times were read as dates, YYYYMMDD", name);
        return;
    }
    double first = INFINITY, last = -INFINITY;
    for (int i = 0; i < 2; i++) {
        bool other = units[i].days != 0 && units[i].days != 1;
        for (mb_observation *seen = curves->observations[i];
             seen < curves->observations[i] + curves->counts[i]; seen++) {
            first = fmin(first, seen->time);
            last = fmax(last, seen->time);
            seen->time *= other ? units[i].days : 1;
        }
        if (other)
            host->warn(host,
                       "%s: the times are headed as %s, and were converted to days, in which the "
                       "delay is given",
                       name, units[i].name);
    }
    if (units[0].days == 0 && first > 1900 && last < 2100)
        host->warn(
            host,
            "%s: the times look like years, but were read as days. Head their column year, or days",
            name);
    if (units[0].days == 0 && last - first > 1e5)
        host->warn(host,
                   "%s: the times span %.3g, and were read as days. If they are seconds, head "
                   "their column time (s)",
                   name, last - first);
}
