#include "kernels/auto/warnings.h"

#include "kernels/parts/space.h"
#include "numerics/elementary.h"
#include "numerics/student_flare.h"

enum { FEWEST_DRAWS = 200, FEWEST_WITH_A_TAIL = 2000 }; /* effective ones */
#define HEAVY_TAIL 0.7
#define GREATEST_ERROR 0.12 /* of log Z */
#define MOST_DIVERGENT 0.01

const char *mb_lack_of_draws(const mb_rounds *r, mb_worth worth) {
    if (!(worth.size >= FEWEST_DRAWS))
        return "the draws are worth under 200 independent ones";
    if (worth.tail > HEAVY_TAIL && worth.size < FEWEST_WITH_A_TAIL)
        return "a few draws carry much of the weight, and heavier ones are likely to come";
    return r->chain->estimates[MB_LOG_Z_SE] > GREATEST_ERROR ? "log Z is uncertain by over 0.12"
                                                             : NULL;
}

static const char *fault_of_draws(const mb_rounds *r, mb_worth worth) {
    return r->answer.withheld && mb_walkers_divergence(&r->walkers) > MOST_DIVERGENT
               ? "trajectories diverge, and the draws may miss a narrow region"
               : mb_lack_of_draws(r, worth);
}

static const char *const faults_of_search[] = {
    [MB_FEW_CLIMBS] = "too few climbs have ended",
    [MB_LONELY_PEAKS] = "peaks are still turning up, and heavy ones were reached only once",
    [MB_GAPS] = "climbs still come to mass that the draws lack",
    [MB_RUGGED] = "peaks are many and still turning up, and a higher one may be among them"};

static bool is_beyond_the_box(const mb_chain *chain, const double *x) {
    bool beyond = false;
    for (int j = 0; !chain->log_prior && j < chain->dim; j++)
        beyond |= mb_max(chain->box_low[j] - x[j], x[j] - chain->box_high[j]) >
                  0.1 * mb_box_width(chain, j);
    return beyond;
}

static const char *cure_for(const mb_rounds *r, const mb_search *search, bool of_search) {
    const mb_chain *chain = r->chain;
    const mb_peaks *peaks = &search->peaks;
    if (4 * peaks->necks > peaks->climbs ||
        (!of_search && (mb_flare_strongest(r->learner.proposal.mixture) ||
                        mb_walkers_divergence(&r->walkers) > MOST_DIVERGENT)))
        return "The density narrows like a funnel: write the model in its non-centred form, or "
               "raise the budget";
    if (is_beyond_the_box(chain, search->highest))
        return "The mass lies beyond the box: give a box around it, or raise the budget";
    if (of_search && mb_search_is_rugged(search))
        return "Raise the budget, or narrow the range of the parameter that has many peaks";
    return chain->by_differences && chain->dim >= 20 ? "Raise the budget, or give a gradient"
                                                     : "Raise the budget";
}

/* Whether some of the mass lies as far out, or as near to a bound, as a double can follow. */
static bool runs_off(const mb_rounds *r) {
    const mb_chain *chain = r->chain;
    const mb_fit *fit = &r->learner.fit;
    double total = 0, off = 0;
    for (int i = 0; i < fit->count; i++) {
        bool is_off = false;
        for (int j = 0; j < chain->dim; j++) {
            double x = mb_fit_point_at(fit, i)[j * MB_BLOCK], width = mb_box_width(chain, j);
            is_off |= fabs(x - chain->box_low[j]) > 1e18 * width ||
                      mb_min(x - chain->lower[j], chain->upper[j] - x) < 1e-45 * width;
        }
        total += fit->points[i].weight;
        off += is_off ? fit->points[i].weight : 0;
    }
    return off > 0.02 * total;
}

void mb_warn_of_answer(const mb_rounds *rounds, const mb_search *search, mb_worth worth) {
    mb_host *host = rounds->chain->host;
    double *error = &rounds->chain->estimates[MB_LOG_Z_SE];
    /* Past a shape of 1/2 the weights have no variance, and their scatter understates the error. */
    *error *= 1 + 2 * mb_clamp(worth.tail - 0.5, 0, 0.5);
    const char *of_draws = fault_of_draws(rounds, worth),
               *of_search = faults_of_search[mb_search_judge(search)];
    if (runs_off(rounds)) {
        host->warn(host, "the mass runs off to infinity, or into a bound, so the posterior may be "
                         "improper. Give every parameter a prior or bounds, or sample its log");
        return;
    }
    if (of_draws)
        host->warn(host, "the answer may be wrong: %s. %s", of_draws,
                   cure_for(rounds, search, false));
    if (of_search)
        host->warn(host, "the search for modes is not done: %s. %s", of_search,
                   cure_for(rounds, search, true));
    /* An unfinished run may move again by as much as it lately has. */
    if (of_draws || of_search)
        *error = mb_hypot(*error, worth.drift);
}
