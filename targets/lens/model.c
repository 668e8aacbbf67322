/* The lens target's data, priors, box and start. */
#include "targets/lens/model.h"

#include <stdlib.h>

#include "numerics/linear.h"
#include "numerics/scalar.h"
#include "numerics/tally.h"
#include "support/text.h"
#include "targets/lens/light_curves.h"
#include "targets/lens/scratch.h"

static bool refuse(mb_host *host, const char *cause) {
    host->fail(host, "%s", cause);
    return false;
}

static bool load_curves(mb_host *host, mb_light_curves *curves) {
    const mb_value *data = mb_option_value(host, "data"), *images = mb_option_value(host, "images"),
                   *observations = mb_option_value(host, "observations");
    if (images->present && !data->present)
        return refuse(host, "images: picks from a file, so give data too");
    if (images->present && images->count != 2)
        return refuse(host, "images: expected two names, as in [A,B]");
    if (observations->present && data->present)
        return refuse(host, "observations: is for the simulated data, not for a file");
    if (!data->present) {
        *curves =
            mb_simulate_light_curves(host, observations->present ? (int)observations->number : 60);
        return true;
    }
    mb_error error;
    char *text = mb_read_text(data->text, MB_LEGACY_LATIN, &error);
    bool ok = text && mb_parse_light_curves(text, data->text, images->texts, host, curves, &error);
    free(text);
    return ok || refuse(host, error.message);
}

typedef struct extent {
    double first, last;  /* times */
    double lag;          /* the middle of the delays at which the curves overlap */
    double span;         /* how far they reach from there */
    double means[2], sd; /* of the magnitudes; the larger sd, with an error bar's worth at least */
} extent;

static extent measure_curves(mb_lens *lens) {
    const mb_light_curves *curves = &lens->curves;
    extent e = {INFINITY, -INFINITY};
    for (int i = 0; i < 2; i++) {
        mb_tally magnitudes = {0};
        double least_error = INFINITY;
        for (int k = 0; k < curves->counts[i]; k++) {
            mb_observation seen = curves->observations[i][k];
            lens->log_weights -= 2 * log(seen.sd);
            lens->most_weight = mb_max(lens->most_weight, 1 / (seen.sd * seen.sd));
            lens->weight_b += i / (seen.sd * seen.sd);
            lens->mean_b +=
                i ? (seen.magnitude - lens->mean_b) / (seen.sd * seen.sd * lens->weight_b) : 0;
            mb_tally_add(&magnitudes, seen.magnitude);
            least_error = mb_min(least_error, seen.sd);
        }
        e.first = mb_min(e.first, curves->observations[i][0].time);
        e.last = mb_max(e.last, curves->observations[i][curves->counts[i] - 1].time);
        e.means[i] = magnitudes.mean;
        e.sd = mb_max(e.sd, mb_max(least_error, mb_tally_sd(&magnitudes)));
    }
    e.span = e.last - e.first;
    if (curves->apart) {
        const mb_observation *a = curves->observations[0], *b = curves->observations[1];
        double least = b[0].time - a[curves->counts[0] - 1].time,
               most = b[curves->counts[1] - 1].time - a[0].time;
        e.lag = (least + most) / 2;
        e.span = (most - least) / 2;
    }
    return e;
}

static void describe(mb_model *model, mb_lens *lens, extent e) {
    static const char *const names[] = {"delay", "offset", "mean", "log_phi2", "log_tau"};
    static const int blocks[] = {0, MB_EXACT_BLOCK, MB_EXACT_BLOCK, MB_EXACT_BLOCK, MB_EXACT_BLOCK};
    int count = lens->curves.counts[0] + lens->curves.counts[1];
    /* The span is widened by its rounding error, so that the span as typed lies within it. The
     * bounds on the logs keep the filter from overflowing, and cut off no mass to speak of. */
    double span = e.span + 2 * DBL_EPSILON * mb_max(fabs(e.first), fabs(e.last)),
           cadence = 2 * span / count;
    mb_copy(lens->upper, (double[]){e.lag + span, 60, 30, 20, 40}, MB_LENS_DIM);
    mb_copy(lens->lower, (double[]){e.lag - span, -60, -30, -60, -20}, MB_LENS_DIM);
    lens->log_constant =
        log(MB_PHI2_SCALE * MB_TAU_SCALE / (2 * span * 120 * 60)) - count * MB_LOG_2PI / 2;

    double offset = e.means[1] - e.means[0], variance = e.sd * e.sd,
           *rows = MB_NEW(model->host, double, 3 * MB_LENS_DIM);
    mb_copy(rows,
            (double[]){e.lag - span, offset - 5 * e.sd, e.means[0] - 8 * e.sd,
                       log(variance / span) - 4, log(cadence) - 2, e.lag + span, offset + 5 * e.sd,
                       e.means[0] + 8 * e.sd, log(variance / cadence) + 2, log(span) + 4, e.lag,
                       offset, e.means[0], log(1e-4), log(200)},
            3 * MB_LENS_DIM);
    model->dim = MB_LENS_DIM;
    model->names = names;
    model->lower = lens->lower;
    model->upper = lens->upper;
    model->box_low = rows;
    model->box_high = rows + MB_LENS_DIM;
    model->start_low = model->start_high = model->box_high + MB_LENS_DIM;
    model->scratch = mb_lens_scratch_size(&lens->order, lens->remembered);
    model->blocks = blocks;
    model->exact_step_cost = 2; /* about its time, as a multiple of one evaluation's */
    model->mode_count = lens->cut_count ? lens->cut_count + 1 : 0;
}

void *mb_lens_create(mb_model *model) {
    mb_host *host = model->host;
    mb_lens *lens = MB_NEW(host, mb_lens, 1);
    if (!load_curves(host, &lens->curves))
        return NULL;
    extent e = measure_curves(lens);
    const char *path = mb_option_value(host, "data")->text;
    if (e.span == 0)
        return host->fail(host, "%s: all rows have the same time", path);
    if (fabs(e.means[0]) > 30 || fabs(e.means[1] - e.means[0]) > 60)
        return host->fail(host,
                          "%s: the mean magnitudes are %g and %g, but the priors end at 30 for the "
                          "first and 60 for their difference",
                          path, e.means[0], e.means[1]);
    const mb_value *cuts = mb_option_value(host, "cuts");
    for (int k = 1; k < cuts->count; k++)
        if (cuts->numbers[k] <= cuts->numbers[k - 1])
            return host->fail(host, "cuts: must rise, but %g follows %g", cuts->numbers[k],
                              cuts->numbers[k - 1]);
    lens->order = mb_lens_order_create(host, &lens->curves);
    lens->remembered = lens->order.steps <= 1024 ? MB_LENS_MOST_REMEMBERED : MB_BATCH_LANES;
    lens->cuts = cuts->numbers;
    lens->cut_count = cuts->count;
    describe(model, lens, e);
    return lens;
}

int mb_lens_region(const void *state, const double *x) {
    const mb_lens *lens = state;
    int region = 0;
    for (int k = 0; k < lens->cut_count; k++)
        region += x[MB_DELAY] >= lens->cuts[k];
    return region;
}
