#include "reports/summary/diagnostics.h"

#include <math.h>
#include <stdlib.h>

#include "numerics/diagnostics.h"
#include "reports/summary/parameters.h"
#include "support/packed.h"
#include "support/rounding.h"

/* The thresholds that Vehtari et al. recommend. */
#define MOST_RHAT 1.01
#define LEAST_ESS_PER_CHAIN 100

/* A shorter chain has no ESS. */
#define FEWEST_DRAWS 6

static const struct {
    const char *key;
    size_t offset;
} fields[] = {
    {"mean", offsetof(mb_diagnosis, mean)},
    {"mcse_mean", offsetof(mb_diagnosis, mcse_mean)},
    {"sd", offsetof(mb_diagnosis, sd)},
    {"q5", offsetof(mb_diagnosis, q5)},
    {"median", offsetof(mb_diagnosis, median)},
    {"q95", offsetof(mb_diagnosis, q95)},
    {"rhat", offsetof(mb_diagnosis, rhat)},
    {"ess_bulk", offsetof(mb_diagnosis, ess_bulk)},
    {"ess_tail", offsetof(mb_diagnosis, ess_tail)},
};

enum { FIELDS = sizeof fields / sizeof *fields };

typedef struct worst {
    double rhat, ess;
    const char *rhat_of, *ess_of;
    int stuck; /* chains in which some coordinate never changes */
} worst;

/* Returns the chains in which the column never changes. */
static int gather(const mb_json *runs, size_t column, size_t width, mb_series *series) {
    double *out = series->values;
    int stuck = 0;
    for (const mb_json *run = runs->child; run; run = run->next) {
        const mb_json *kept = mb_json_get(run, "kept");
        if (!kept)
            continue;
        bool moves = series->length < 2;
        for (size_t i = 0; i < series->length; i++) {
            out[i] = mb_unpack(kept, i * width + column);
            moves |= out[i] != out[0];
        }
        stuck += !moves;
        out += series->length;
    }
    return stuck;
}

/* An angle is cut open opposite its mean direction, and then taken as any number. */
static mb_diagnosis diagnose(mb_series series, mb_circle circle) {
    size_t count = series.chains * series.length;
    if (!(circle.period > 0) || !count)
        return mb_diagnose(series);
    mb_resultant mean = {0, 0};
    for (size_t i = 0; i < count; i++) {
        mb_resultant point = mb_resultant_at(series.values[i] - *series.values, circle.period);
        mean.sine += point.sine / (double)count;
        mean.versine += point.versine / (double)count;
    }
    double centre = mb_wrapped(*series.values + mb_circular_mean(mean, circle.period), circle);
    for (size_t i = 0; i < count; i++)
        series.values[i] = centre + mb_shortest(series.values[i] - centre, circle.period);
    mb_diagnosis d = mb_diagnose(series);
    d.mean = centre;
    /* The direction errs by the mean sine about it, over the resultant's length. */
    double sines = 0, length = 1 - mb_circular_variance(mean, 2 * M_PI) / 2;
    for (size_t i = 0; i < count; i++)
        sines += mb_square(mb_resultant_at(series.values[i] - centre, circle.period).sine) /
                 (double)count;
    d.mcse_mean *= sqrt(sines) * circle.period / (2 * M_PI) / length / d.sd;
    return d;
}

/* A resample is worth no more than the weights that it was made from, which are NaN if none. */
static void limit_worth(mb_diagnosis *d, double weights_ess) {
    double ess_of_mean = mb_square(d->sd / d->mcse_mean);
    if (ess_of_mean > weights_ess)
        d->mcse_mean *= sqrt(ess_of_mean / weights_ess);
    if (d->ess_bulk > weights_ess)
        d->ess_bulk = weights_ess;
    if (d->ess_tail > weights_ess)
        d->ess_tail = weights_ess;
}

static void warn(mb_json *warnings, const worst *w, mb_series series) {
    size_t chains = series.chains;
    if (w->stuck)
        mb_json_append_text(warnings,
                            "%d of %zu chains never moved in some coordinate after warm-up. Do not "
                            "use these draws.",
                            w->stuck, chains);
    if (w->rhat > MOST_RHAT)
        mb_json_append_text(
            warnings,
            "%s disagree: R-hat is %s for %s, and should be at most %g. They may be in different "
            "modes, so do not trust these estimates. Raise the budget, or try another kernel.",
            chains > 1 ? "the chains" : "the two halves of the chain",
            isinf(w->rhat) ? "infinite" : mb_rounded_to(w->rhat, 4).text, w->rhat_of, MOST_RHAT);
    if (series.length < FEWEST_DRAWS)
        mb_json_append_text(warnings,
                            "under %d draws a chain are too few to judge them by. Raise the budget "
                            "or the number of draws.",
                            FEWEST_DRAWS);
    else if (w->ess < LEAST_ESS_PER_CHAIN * (double)chains)
        mb_json_append_text(warnings,
                            "the draws of %s are worth only %.0f independent ones, too few to "
                            "judge them by. Raise the budget or the number of draws.",
                            w->ess_of, w->ess);
    if (chains == 1)
        mb_json_append_text(warnings, "one chain cannot show a mode that it missed: run several");
}

double mb_worth_of_weights(const mb_json *result) {
    double sum = 0;
    for (const mb_json *run = mb_json_first(result, "runs"); run; run = run->next)
        sum += mb_json_get(run, "kept") ? mb_json_number(run, "weights_ess") : 0;
    return sum;
}

void mb_add_diagnostics(mb_json *result, const mb_json *experiment) {
    const mb_json *runs = mb_json_get(result, "runs"), *run = NULL,
                  *name = mb_json_first(experiment, "names");
    size_t dim = (size_t)mb_json_number(experiment, "dim"),
           width = 1 + dim + mb_json_count(mb_json_get(experiment, "derived"));
    mb_series series = {0};
    double weights_ess = mb_worth_of_weights(result);
    MB_EACH_ITEM (run, runs) {
        if (!mb_json_get(run, "kept"))
            continue;
        size_t length = mb_packed_count(mb_json_get(run, "kept")) / width;
        if (series.chains++ == 0 || length < series.length)
            series.length = length;
    }
    if (!series.chains ||
        !(series.values = calloc(series.chains * series.length + 1, sizeof(double))))
        return;
    mb_json *diagnostics = mb_json_set(result, "diagnostics", mb_json_new_object());
    mb_json_set_number(diagnostics, "chains", (double)series.chains);
    mb_json_set_number(diagnostics, "draws", (double)series.length);
    mb_json *parameters = mb_json_add_list(diagnostics, "parameters");
    worst w = {.ess = INFINITY};
    for (size_t column = 0; column < width; column++) {
        int stuck = gather(runs, column, width, &series);
        mb_diagnosis d = diagnose(series, mb_circle_of(experiment, (int)column - 1));
        limit_worth(&d, weights_ess);
        const char *called = column ? name->text : "lp__";
        if (column)
            name = column == dim ? mb_json_first(experiment, "derived") : name->next;
        mb_json *parameter = mb_json_new_object();
        mb_json_append(parameters, parameter);
        mb_json_set_text(parameter, "name", called);
        for (int f = 0; f < FIELDS; f++)
            mb_json_set_number(parameter, fields[f].key,
                               *(const double *)((const char *)&d + fields[f].offset));
        /* A derived quantity may well be constant, or a rare event. */
        if (column > dim || mb_is_held_fixed(experiment, (int)column - 1))
            continue;
        if (column > 0 && stuck > w.stuck)
            w.stuck = stuck;
        if (d.rhat > w.rhat)
            w.rhat = d.rhat, w.rhat_of = called;
        if (fmin(d.ess_bulk, d.ess_tail) < w.ess)
            w.ess = fmin(d.ess_bulk, d.ess_tail), w.ess_of = called;
    }
    warn(mb_json_get(result, "warnings"), &w, series);
    free(series.values);
}
