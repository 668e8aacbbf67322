#include "reports/summary/posterior.h"

#include <gsl/gsl_statistics_double.h>

#include "numerics/diagnostics.h"
#include "numerics/elementary.h"
#include "numerics/modes/modes.h"
#include "numerics/tally.h"
#include "reports/summary/clouds.h"
#include "reports/summary/diagnostics.h"
#include "reports/summary/evidence.h"
#include "reports/summary/parameters.h"
#include "support/packed.h"
#include "support/rounding.h"

enum { MOST_BATCHES = 500 }; /* of a chain */

typedef struct survey {
    mb_json *result;
    mb_section section;
    mb_arena arena;
    mb_cloud cloud;
    mb_modes modes;
    size_t chains, length;
    double *values; /* one for each draw */
    int *members;   /* of the mode at hand */
    int size;
    int missed; /* modes that some chain has next to no draws in */
} survey;

static void gather_members(survey *s, int mode) {
    s->size = 0;
    for (int i = 0; i < s->cloud.count; i++)
        if (s->modes.of_draw[i] == mode)
            s->members[s->size++] = i;
}

/* Of a mode's mass: by the autocorrelation of being in it, by the weights' worth, or by the scatter
 * of the chains, whichever is largest. Sets the least share that a chain gave it. */
static double error_of_mass(const survey *s, double *least) {
    size_t each = (s->length + MOST_BATCHES - 1) / MOST_BATCHES, batches = s->length / each;
    double mass = (double)s->size / s->cloud.count;
    memset(s->values, 0, s->chains * batches * sizeof *s->values);
    for (const int *draw = s->members; draw < s->members + s->size; draw++)
        if (*draw % s->length / each < batches)
            s->values[*draw / s->length * batches + *draw % s->length / each] += 1 / (double)each;
    mb_tally all = {0}, chains = {0};
    *least = 1;
    for (size_t c = 0; c < s->chains; c++) {
        mb_tally own = {0};
        for (size_t b = c * batches; b < (c + 1) * batches; b++) {
            mb_tally_add(&own, s->values[b]);
            mb_tally_add(&all, s->values[b]);
        }
        mb_tally_add(&chains, own.mean);
        *least = mb_min(*least, own.mean);
    }
    double by_time = mb_tally_sd(&all) /
                     sqrt(mb_effective_size((mb_series){s->values, s->chains, batches})),
           worth = fmin(s->cloud.count, mb_worth_of_weights(s->result));
    return fmax(fmax(by_time, mb_tally_se(&chains)), sqrt(mass * (1 - mass) / worth));
}

/* Of the columns from `first` up to `end`. An angle is cut open opposite its mean direction. */
static void add_figures(const survey *s, mb_json *holder, int first, int end,
                        const double *centre) {
    static const char *const keys[] = {"location", "sd", "q5", "median", "q95"};
    static const double levels[] = {0.05, 0.5, 0.95};
    mb_json *lists[5];
    for (int k = 0; k < 5; k++)
        lists[k] = mb_json_add_list(holder, keys[k]);
    for (int j = first; j < end; j++) {
        double period = j < s->cloud.dim ? s->cloud.circles[j].period : 0;
        mb_tally tally = {0};
        for (int i = 0; i < s->size; i++) {
            double x = mb_point_of(&s->cloud, s->members[i])[j];
            s->values[i] = period > 0 ? centre[j] + mb_shortest(x - centre[j], period) : x;
            mb_tally_add(&tally, s->values[i]);
        }
        double figures[] = {period > 0 ? centre[j] : mb_tally_mean(&tally), mb_tally_sd(&tally),
                            NAN, NAN, NAN};
        for (int q = 0; q < 3 && tally.count == s->size; q++)
            figures[2 + q] = gsl_stats_select(s->values, 1, (size_t)s->size,
                                              (size_t)lround(levels[q] * (s->size - 1)));
        for (int k = 0; k < 5; k++)
            mb_json_append(lists[k], mb_json_from_number(figures[k]));
    }
}

static void add_peaks(const survey *s, mb_json *mode, int number) {
    mb_json *peaks = mb_json_new_list();
    for (int k = 0; k < s->modes.peak_count; k++) {
        const mb_outline *own = &s->modes.peaks[k];
        if (s->modes.of_peak[k] != number)
            continue;
        mb_json *peak = mb_json_new_object();
        mb_json_append(peaks, peak);
        mb_json_set_number(peak, "mass", (double)own->count / s->cloud.count);
        mb_json_set(peak, "location", mb_json_from_numbers(own->mean, s->cloud.dim));
        mb_json_set(peak, "sd", mb_json_from_numbers(own->sd, s->cloud.dim));
    }
    if (mb_json_count(peaks) > 1)
        mb_json_set(mode, "peaks", peaks);
    else
        mb_json_free(peaks);
}

static void add_modes(survey *s, mb_json *modes) {
    const mb_outline *outlines =
        mb_outlines(&s->cloud, s->modes.of_draw, s->modes.count, &s->arena);
    int dim = s->cloud.dim,
        columns = (int)mb_min((double)s->cloud.width - 1, dim + MB_MOST_DERIVED_SHOWN);
    for (int k = 0; k < s->modes.count; k++) {
        mb_json *mode = mb_json_new_object();
        mb_json_append(modes, mode);
        gather_members(s, k);
        double mass = (double)s->size / s->cloud.count, least;
        mb_json_set_number(mode, "mass", mass);
        mb_json_set_number(mode, "mass_se",
                           mb_hypot(error_of_mass(s, &least), s->modes.in_valleys[k] / 4));
        s->missed += mass >= 0.01 && least < mass / 20;
        add_figures(s, mode, 0, dim, outlines[k].mean);
        if (columns > dim)
            add_figures(s, mb_json_add_object(mode, "derived"), dim, columns, NULL);
        add_peaks(s, mode, k);
    }
    mb_json *warnings = mb_json_get(s->result, "warnings");
    if (s->missed)
        mb_json_append_text(warnings,
                            "some chain missed %d of the %d modes, so the masses are unreliable, "
                            "and all may have missed others. Raise the budget, or try another "
                            "kernel.",
                            s->missed, s->modes.count);
    if (s->modes.crowded)
        mb_json_append_text(warnings,
                            "the draws were parted into %d peaks, which is the limit, so a mode "
                            "may hold several",
                            s->modes.peak_count);
}

/* An angle that was not declared is cut in two at its seam. */
static void warn_of_seams(const survey *s) {
    for (int j = 0; j < s->cloud.dim && s->modes.count > 1; j++) {
        double low = INFINITY, high = -INFINITY;
        int lowest = 0, highest = 0;
        for (int i = 0; i < s->cloud.count; i++) {
            double x = mb_point_of(&s->cloud, i)[j];
            lowest = x < low ? i : lowest;
            highest = x > high ? i : highest;
            low = mb_min(x, low);
            high = mb_max(x, high);
        }
        double turn = high - low > 100 ? 360 : 2 * M_PI;
        if (s->cloud.circles[j].period == 0 && fabs((high - low) / turn - 0.999) < 0.0011 &&
            (fabs(low) < turn / 500 || fabs(low + high) < turn / 500) &&
            s->modes.of_draw[lowest] != s->modes.of_draw[highest])
            mb_json_append_text(mb_json_get(s->result, "warnings"),
                                "%s spans a whole turn, with different modes at its two ends. If "
                                "it is an angle, say so with periodic or an angle prior",
                                mb_column_name(s->section.experiment, j));
    }
}

static bool find_modes(void *context) {
    survey *s = context;
    s->cloud =
        mb_gather_cloud(s->section.experiment, s->result, s->result->next, s->length, &s->arena);
    s->modes = mb_find_modes(&s->cloud, &s->arena);
    s->values = MB_ARRAY(&s->arena, double, s->cloud.count);
    s->members = MB_ARRAY(&s->arena, int, s->cloud.count);
    add_modes(s, mb_json_get(mb_json_get(s->result, "posterior"), "modes"));
    warn_of_seams(s);
    for (int i = 0; i < s->cloud.count; i++)
        s->values[i] = s->modes.of_draw[i];
    mb_json_set(s->result, "labels", mb_pack(s->values, (size_t)s->cloud.count));
    return true;
}

/* Where weights have a heavy tail, most runs have yet to meet the draws that make much of the
 * variance, and a run that stops when it looks good enough is one of them. This is what they add to
 * 1 / ESS, by a rule fitted to the scatter of repeated runs. */
static double unseen_variance(const mb_json *result) {
    mb_tally shapes = {0};
    for (const mb_json *run = mb_json_first(result, "runs"); run; run = run->next)
        mb_tally_add(&shapes, mb_json_number(run, "weights_tail"));
    return fmax(0, 6 * (mb_min(shapes.mean, 0.7) - 0.2) / mb_worth_of_weights(result));
}

/* Ranks mix faster than a mean does, where that hangs on jumps between modes. An angle's mean may
 * be mere chance. */
static double worth_of(const mb_json *result, const mb_json *experiment) {
    const mb_json *column =
        mb_json_next(mb_json_first(mb_json_get(result, "diagnostics"), "parameters"));
    double least = NAN;
    for (int j = 0; column && j < mb_json_number(experiment, "dim"); j++, column = column->next) {
        double of_mean =
            mb_square(mb_json_number(column, "sd") / mb_json_number(column, "mcse_mean"));
        if (mb_json_get(column, "ess_bulk") && mb_circle_of(experiment, j).period == 0)
            least = fmin(least, of_mean);
        least = fmin(least, mb_json_number(column, "ess_bulk"));
    }
    return 1 / (1 / least + unseen_variance(result));
}

static void warn_of_goal(const mb_json *result, const mb_json *budget, double ess) {
    mb_json *warnings = mb_json_get(result, "warnings");
    double goal = mb_json_number(budget, "ess");
    int capped = 0;
    for (const mb_json *run = mb_json_first(result, "runs"); run; run = run->next)
        capped += mb_json_is_true(mb_json_get(run, "capped"));
    /* Chains may make up for one another's draws, but not for a search that is not done. */
    if (capped && !(ess >= goal && isnan(mb_worth_of_weights(result))))
        mb_json_append_text(warnings,
                            "%d of %.0f chains stopped at the cap of %s evaluations before they "
                            "were done; the ESS is %s, for a goal of %s. Raise the budget, and go "
                            "on with --resume.",
                            capped, mb_json_number(result, "replicates"),
                            mb_rounded_to(mb_json_number(budget, "evaluations"), 1).text,
                            mb_rounded_to(round(ess), 1).text, mb_rounded_to(goal, 1).text);
    else if (ess < goal)
        mb_json_append_text(warnings,
                            "the chains together have an ESS of %s, short of the goal of %s",
                            mb_rounded_to(floor(ess), 1).text, mb_rounded_to(goal, 1).text);
}

bool mb_add_posterior(mb_json *result, mb_section section) {
    const mb_json *diagnostics = mb_json_get(result, "diagnostics");
    if (!(mb_json_number(diagnostics, "draws") > 0))
        return false;
    mb_json *posterior = mb_json_set(result, "posterior", mb_json_new_object()),
            *warnings = mb_json_get(result, "warnings");
    mb_pooled_evidence evidence = mb_pool_evidence(result);
    mb_json_set_number(posterior, "log_z", evidence.log_z);
    mb_json_set_number(posterior, "log_z_se", evidence.se);
    mb_json_set_number(posterior, "ess", worth_of(result, section.experiment));
    mb_json_add_list(posterior, "modes");
    survey s = {result, section, .chains = (size_t)mb_json_number(diagnostics, "chains"),
                .length = (size_t)mb_json_number(diagnostics, "draws")};
    mb_error error;
    if (!mb_arena_guard(&s.arena, find_modes, &s, &error))
        mb_json_append_text(warnings, "the modes could not be found: %s", error.message);
    mb_arena_free(&s.arena);
    if (evidence.disagrees)
        mb_json_append_text(warnings,
                            "the chains disagree on log Z, from %.2f to %.2f, so some have missed "
                            "mass. Raise the budget.",
                            evidence.lowest, evidence.highest);
    const mb_json *budget = mb_json_get(section.settings, "budget");
    warn_of_goal(result, budget, mb_json_number(posterior, "ess"));
    return evidence.disagrees || s.missed ||
           mb_json_number(posterior, "ess") < mb_json_number(budget, "ess");
}
