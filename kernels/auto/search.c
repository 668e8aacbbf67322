#include "kernels/auto/search.h"

#include "kernels/auto/barrier.h"

enum { LANDINGS_PER_PEAK = 30 }; /* before the search slackens */
#define QUIET_SHARE (2.0 / 3)

mb_search *mb_search_create(mb_chain *chain, mb_cover *cover, int most_peaks) {
    mb_search *s = MB_NEW(chain->host, mb_search, 1);
    s->chain = chain;
    s->heights = MB_NEW(chain->host, double, mb_search_longest_ask(chain));
    mb_copy(s->highest = MB_NEW(chain->host, double, chain->dim), chain->x, chain->dim);
    s->greatest = chain->log_density;
    s->cover = cover;
    s->peaks = mb_peaks_create(chain->host, chain->dim, most_peaks);
    s->scouts = mb_scouts_create(chain, &s->peaks);
    s->climber = mb_climber_create(chain, &s->scouts, cover);
    return s;
}

int mb_search_ask(mb_search *s, const double **points) {
    s->scouting = s->owed > 0;
    int ask = s->scouting ? mb_scouts_ask(&s->scouts, points) : mb_climber_ask(s->climber, points);
    s->asked = ask == MB_ASK_GRADIENTS ? s->chain->gradient_count : ask;
    s->points = *points;
    return ask;
}

void mb_search_tell(mb_search *s, const double *log_densities, double cost) {
    for (int i = 0; i < s->asked; i++) {
        const double *x = s->points + (size_t)i * s->chain->dim;
        s->heights[i] = log_densities[i] + mb_barrier(s->chain, x, NULL);
        if (log_densities[i] > s->greatest)
            mb_copy(s->highest, x, s->chain->dim);
        s->greatest = mb_max(s->greatest, log_densities[i]);
    }
    if (s->scouting)
        mb_scouts_tell(&s->scouts, s->heights);
    else
        mb_climber_tell(s->climber, s->heights);
    double share = !s->peaks.count ? 0.03 : mb_scouts_meet_many_peaks(&s->scouts) ? 0.6 : 0.2;
    s->owed += cost * (share - s->scouting);
}

bool mb_search_is_rugged(const mb_search *s) {
    return mb_scouts_meet_many_peaks(&s->scouts) && s->peaks.novelty > 0.25;
}

/* If eight climbs all reach one peak, a second with as wide a basin is missed once in 128 runs. */
mb_search_state mb_search_judge(const mb_search *s) {
    const mb_peaks *peaks = &s->peaks;
    if (mb_search_is_rugged(s) && mb_peaks_best_hits(peaks) < 4)
        return MB_RUGGED;
    if (s->cover->gaps > 0.15)
        return MB_GAPS;
    if (mb_climber_finished(s->climber) < (peaks->count > 1 ? 12 : 8))
        return MB_FEW_CLIMBS;
    return mb_peaks_unseen(peaks, s->cover->log_z) > 0.05 ? MB_LONELY_PEAKS : MB_SEARCHED;
}

/* Where modes are many, some have far smaller basins than the rest. */
static int heavy_peaks(const mb_search *s) {
    int count = 0;
    while (count < s->peaks.count && count < 24 &&
           mb_peak_odds(&s->peaks.items[count], s->peaks.items) > -4)
        count++;
    return count;
}

/* Where climbs seldom come to a typical height, as for a period, a long run with no news must do.
 */
double mb_search_progress(const mb_search *s, double since_news) {
    double by_landings = s->cover->landings / (LANDINGS_PER_PEAK * mb_max(1, heavy_peaks(s))),
           by_quiet = mb_min(since_news / QUIET_SHARE,
                             (double)mb_climber_finished(s->climber) / LANDINGS_PER_PEAK);
    return mb_min(mb_max(by_landings, by_quiet), mb_search_judge(s) == MB_SEARCHED ? 1 : 0.8);
}

double mb_search_share(const mb_search *s) {
    mb_search_state state = mb_search_judge(s);
    if (state != MB_SEARCHED)
        return state == MB_RUGGED ? 0.6 : 0.55;
    bool eager = mb_search_is_rugged(s) || s->cover->landings < LANDINGS_PER_PEAK * heavy_peaks(s);
    return mb_clamp(6 * s->cover->gaps, eager ? 0.35 : 0.06, 0.55);
}
