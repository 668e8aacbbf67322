#include "harness/metrics/draw_metrics.h"

#include <math.h>
#include <stdlib.h>

#include "harness/experiment/parameters.h"
#include "support/packed.h"

static mb_json *shares(const double *sums, int count, double total) {
    mb_json *list = mb_json_new_list();
    for (int i = 0; i < count; i++)
        mb_json_append(list, mb_json_from_number(sums[i] / total));
    return list;
}

static void add_modes(mb_json *record, const mb_recorder *recorder, double draws, bool jumps) {
    const mb_experiment *experiment = recorder->experiment;
    const mb_model *model = &experiment->model;
    const double *counts = recorder->mode_counts;
    if (!model->mode_count)
        return;
    double discovered = 0;
    for (int k = 0; experiment->known_modes && k < model->mode_count; k++)
        discovered += counts[k] > mb_least_found(recorder) && !experiment->known_modes[k];
    if (jumps)
        mb_json_set_number(record, "jumps", (double)recorder->jumps);

    if (experiment->known_modes)
        mb_json_set_number(record, "modes_discovered", discovered);

    mb_json_set(record, "mode_frequencies", shares(counts, model->mode_count, draws));
}

static void add_moments(mb_json *record, const mb_recorder *recorder, double draws) {
    mb_json_set_number(record, "mean_log_density", recorder->log_density_sum / draws);
    mb_json *means = mb_json_set(record, "means", mb_json_new_list()),
            *squares = mb_json_set(record, "second_moments", mb_json_new_list()),
            *variances = mb_json_set(record, "variances", mb_json_new_list());
    for (int j = 0; j < recorder->experiment->parameters.count; j++) {
        double mean = mb_recorder_mean(recorder, j), variance = mb_recorder_variance(recorder, j);
        mb_json_append(means, mb_json_from_number(mean));
        mb_json_append(squares, mb_json_from_number(variance + mean * mean));
        mb_json_append(variances, mb_json_from_number(variance));
    }
}

static void add_scores(mb_json *record, const mb_curve *curve, double evaluations) {
    const mb_recorder *recorder = curve->recorder;
    mb_score last = mb_curve_point(curve, MB_CURVE_POINTS - 1, evaluations);
    mb_json_set_number(record, "modes_found", last.modes_found);
    mb_json_set_number(record, "frequency_error", last.frequency_error);
    mb_json_set_number(record, "mean_error", last.mean_error);
    if (!recorder->experiment->curves)
        return;
    static const char *const keys[] = {"evaluations", "modes_found", "frequency_error",
                                       "mean_error", "log_z_error"};
    mb_json *points = mb_json_set(record, "curve", mb_json_new_object());
    for (int k = 0; k < (isnan(last.log_z_error) ? 4 : 5); k++) {
        double values[MB_CURVE_POINTS];
        for (int i = 0; i < MB_CURVE_POINTS; i++) {
            mb_score s = mb_curve_point(curve, i, evaluations);
            values[i] = (double[]){s.evaluations, s.modes_found, s.frequency_error, s.mean_error,
                                   s.log_z_error}[k];
        }
        mb_json_set(points, keys[k],
                    mb_json_from_numbers(isnan(values[MB_CURVE_POINTS - 1]) ? NULL : values,
                                         MB_CURVE_POINTS));
    }
}

/* With fewer draws than this, the distance would say nothing but how few they are. */
enum { FEWEST_FOR_DISTANCE = 64 };

static void add_distance(mb_json *record, const mb_recorder *recorder, double draws) {
    const mb_experiment *experiment = recorder->experiment;
    int count = experiment->sampled;
    double *rows = experiment->slices && draws >= FEWEST_FOR_DISTANCE
                       ? mb_recorder_draws(recorder, &count)
                       : NULL;
    if (rows)
        mb_json_set_number(record, "wasserstein",
                           mb_sliced_distance(experiment->slices, rows, count));
    free(rows);
}

/* Takes over rows that the recorder kept, and gives them as whole draws; or NULL. */
static double *whole_draws(const mb_recorder *recorder, double *kept, int count, uint64_t key) {
    const mb_experiment *experiment = recorder->experiment;
    if (!kept || (!experiment->parameters.mapped && !experiment->parts.derived_count))
        return kept;
    size_t width = (size_t)mb_draw_width(experiment);
    double *draws = calloc(count * width + 1, sizeof *draws);
    if (draws && mb_to_draws(experiment, count, kept, key, draws)) {
        for (size_t i = 0; i < (size_t)count; i++) /* this was the parameters' already */
            draws[i * width] = kept[i * (experiment->model.dim + 1)];
    } else {
        recorder->chain->host->fail(recorder->chain->host, "%s", mb_mapping_failure(experiment));
        free(draws);
        draws = NULL;
    }
    free(kept);
    return draws;
}

static void add_all_kept(mb_json *record, const mb_recorder *recorder, uint64_t key) {
    int count = recorder->experiment->draws;
    double *rows = count ? mb_recorder_draws(recorder, &count) : NULL;
    if ((rows = whole_draws(recorder, rows, count, key)))
        mb_json_set(record, "kept",
                    mb_pack(rows, (size_t)count * mb_draw_width(recorder->experiment)));
    free(rows);
}

static void add_excerpt(mb_json *record, const mb_recorder *recorder, int replicate, uint64_t key) {
    const mb_experiment *experiment = recorder->experiment;
    if (!experiment->plotted || replicate >= mb_plotted_replicates(experiment))
        return;
    mb_excerpt excerpt = mb_recorder_excerpt(recorder, experiment->plotted);
    size_t columns = (size_t)experiment->plot_column_count,
           count = (size_t)excerpt.walkers * excerpt.length;
    double *rows = whole_draws(recorder, excerpt.rows, (int)count, key);
    if (!rows)
        return;
    for (size_t i = 0; i < count; i++)
        for (size_t c = 0; c < columns; c++)
            rows[i * columns + c] =
                rows[i * mb_draw_width(experiment) + 1 + experiment->plot_columns[c]];
    mb_json *object = mb_json_set(record, "excerpt", mb_json_new_object());
    mb_json_set_number(object, "walkers", excerpt.walkers);
    mb_json_set_number(object, "thinning", (double)excerpt.thinning);
    mb_json_set_number(object, "coordinates", (double)columns);
    mb_json_set(object, "rows", mb_pack(rows, count * columns));
    free(rows);
}

/* Where no modes are given, they are found from these. */
static void add_sample(mb_json *record, const mb_recorder *recorder, int replicate) {
    enum { MOST_REPLICATES = 32, MOST_KERNELS = 64, MOST_NUMBERS = 4096 };
    const mb_experiment *experiment = recorder->experiment;
    if (experiment->model.mode_count || experiment->draws || !experiment->sampled ||
        replicate >= MOST_REPLICATES || experiment->entry_count > MOST_KERNELS)
        return;
    size_t width = (size_t)experiment->parameters.count + 1;
    int count = (int)mb_clamp((double)MOST_NUMBERS / (double)width, 16, 512);
    double *kept = mb_recorder_draws(recorder, &count),
           *rows = calloc(count * width + 1, sizeof *rows);
    if (kept && rows && mb_to_parameters(experiment, count, kept, rows)) {
        for (size_t i = 0; i < (size_t)count; i++)
            rows[i * width] = kept[i * (experiment->model.dim + 1)];
        mb_json_set(record, "sample", mb_pack(rows, count * width));
    }
    free(kept);
    free(rows);
}

void mb_add_draw_metrics(mb_json *record, const mb_curve *curve, const mb_kernel *kernel,
                         double draws, double evaluations) {
    const mb_recorder *recorder = curve->recorder;
    bool markov = !(kernel->flags & MB_KERNEL_PARTICLES) && recorder->weight == 0;
    if (markov)
        mb_json_set_number(record, "acceptance", (double)recorder->accepted / draws);
    add_scores(record, curve, evaluations);
    add_modes(record, recorder, mb_recorder_count(recorder), markov);
    add_moments(record, recorder, mb_recorder_count(recorder));
    add_distance(record, recorder, draws);
}

void mb_add_kept_draws(mb_json *record, const mb_recorder *recorder, int replicate, uint64_t key) {
    add_all_kept(record, recorder, key);
    add_excerpt(record, recorder, replicate, key);
    add_sample(record, recorder, replicate);
}
