#include "harness/chain/record.h"

#include <math.h>

#include "harness/experiment/parameters.h"
#include "harness/metrics/draw_metrics.h"
#include "numerics/generator.h"
#include "support/limits.h"

static void add_metrics(mb_json *record, const mb_replicate *replicate) {
    const mb_kernel *kernel = replicate->entry->kernel;
    double iterations = replicate->chain.warming_up
                            ? 0
                            : (double)(replicate->meter.iterations - replicate->warmup_iterations);
    const mb_weighted *weighted = replicate->weighted;
    const mb_curve *curve = mb_judged_curve(replicate);
    double draws = weighted ? weighted->recorder.weighted_count
                            : iterations * replicate->recorder.walker_count;
    if (weighted)
        mb_json_set_number(record, "weights_ess", mb_weights_size(&weighted->weights));
    if (weighted && replicate->entry->experiment->draws)
        mb_json_set_number(record, "weights_tail", mb_weighted_tail(weighted));
    bool stops = kernel->flags & MB_KERNEL_STOPS_ITSELF, unfinished = stops && !replicate->finished;
    if (stops)
        mb_json_add_bool(record, "unfinished", unfinished);
    if (unfinished)
        mb_json_append_text(
            mb_json_member(record, "warnings"),
            draws > 0 ? "unfinished: the budget ended before its own rule did, so this is "
                        "the answer that it had"
                      : "unfinished: the budget ended before it had any draws");
    if (replicate->goal.ess > 0 && !replicate->finished) {
        mb_json_add_bool(record, "capped",
                         !replicate->goal.reached ||
                             replicate->meter.budget.least >= replicate->meter.budget.amount);
        mb_json_set_number(record, "least", replicate->meter.budget.least);
    }
    if (curve->log_z && isinf(*curve->log_z))
        mb_json_append_text(mb_json_member(record, "warnings"), "its log Z is infinite");
    mb_json_set_number(record, "n_pi",
                       (double)replicate->meter.spent / (double)replicate->meter.iterations);
    mb_json_set_number(record, "draws", draws);
    mb_json *counters = mb_json_member(record, "counters"),
            *estimates = mb_json_member(record, "estimates");
    for (int i = 0; kernel->counters && kernel->counters[i]; i++)
        mb_json_set_number(counters, kernel->counters[i],
                           (double)replicate->chain.counters[i] /
                               (double)replicate->meter.iterations);
    for (int i = 0; kernel->estimates && kernel->estimates[i]; i++)
        if (!(kernel->flags & MB_KERNEL_OPTIONAL_ESTIMATES && isnan(replicate->chain.estimates[i])))
            mb_json_set_number(estimates, kernel->estimates[i], replicate->chain.estimates[i]);
    mb_json_set_number(
        record, "log_z_error",
        fabs(mb_json_number(estimates, "log_z") - replicate->entry->experiment->model.log_z));
    if (replicate->entry->block_count && replicate->state)
        mb_json_set(
            record, "blocks",
            mb_gibbs_record(replicate->state, (double)replicate->meter.iterations, iterations));
    if (draws == 0 && !unfinished)
        mb_json_append_text(mb_json_member(record, "warnings"),
                            weighted ? "the run ended before any draw had weight"
                                     : "the run ended before the first draw after warm-up");
    if (draws == 0)
        return;
    mb_add_draw_metrics(record, curve, kernel, draws, (double)replicate->meter.spent);
    mb_add_kept_draws(record, curve->recorder, replicate->number,
                      mb_key_with_number(replicate->entry->key, ~(uint64_t)replicate->number));
}

mb_json *mb_record_failure(int replicate, const char *cause) {
    static const char *const fields[] = {"evaluations",
                                         "iterations",
                                         "draws",
                                         "n_pi",
                                         "acceptance",
                                         "jumps",
                                         "modes_found",
                                         "frequency_error",
                                         "mean_error",
                                         "wasserstein",
                                         "log_z_error",
                                         "mean_log_density",
                                         "mode_frequencies",
                                         "means",
                                         "second_moments",
                                         "variances",
                                         "curve",
                                         "frequency_disagreement",
                                         "mean_disagreement",
                                         NULL};
    mb_json *record = mb_json_new_object();
    mb_json_set_number(record, "replicate", replicate);
    mb_json_set_text(record, "error", cause);
    mb_json_add_list(record, "warnings");
    for (int i = 0; fields[i]; i++)
        mb_json_add(record, fields[i], mb_json_new_null());
    mb_json_add_object(record, "counters");
    mb_json_add_object(record, "estimates");
    return record;
}

static void add_example(mb_json *record, const char *key, const mb_experiment *experiment,
                        const double *coordinates) {
    double example[MB_MAX_DIM];
    mb_point_parameters(experiment, coordinates, example);
    mb_json_set(record, key, mb_json_from_numbers(example, experiment->parameters.count));
}

static void add_gradients(mb_json *record, const mb_replicate *replicate) {
    mb_json_set_number(record, "gradients", (double)replicate->gradients);
    if (replicate->differenced) {
        mb_json_set_number(record, "differenced_gradients", (double)replicate->differenced);
        mb_json_set_number(record, "difference_cost", replicate->differences.count + 1);
    }
    if (replicate->bad_gradients) {
        mb_json_set_number(record, "bad_gradients", (double)replicate->bad_gradients);
        add_example(record, "bad_gradient_example", replicate->entry->experiment,
                    replicate->bad_gradient_example);
    }
}

mb_json *mb_record_replicate(const mb_replicate *replicate) {
    const mb_host_state *host = &replicate->host;
    const mb_experiment *experiment = replicate->entry->experiment;
    mb_json *record =
        mb_record_failure(replicate->number, host->failed ? mb_failure_cause(host) : NULL);
    mb_json_set(record, "warnings", mb_host_warnings(host));
    mb_json_set_number(record, "evaluations", (double)replicate->meter.spent);
    mb_json_set_number(record, "iterations", (double)replicate->meter.iterations);
    if (!host->failed)
        add_metrics(record, replicate);
    if (host->failed) /* perhaps only now, in making the draws */
        mb_json_set_text(record, "error", mb_failure_cause(host));
    mb_json_set_number(record, "nan_evaluations", (double)replicate->nan_count);
    mb_json_set_number(record, "floor_evaluations", (double)replicate->floor_count);
    if (replicate->entry->worker)
        mb_json_set_number(record, "seed", mb_seed_of(host));
    if (replicate->start.gap > 0)
        mb_json_set_number(record, "repeat_gap", replicate->start.gap);
    if (replicate->nan_count)
        add_example(record, "nan_example", experiment, replicate->nan_example);
    add_gradients(record, replicate);
    if (host->failed && mb_target_fault(&experiment->parts))
        mb_json_set_text(record, "fault", mb_target_fault(&experiment->parts));
    mb_json *timing = mb_json_add_object(record, "timing");
    mb_json_set_number(timing, "cpu_seconds", replicate->meter.seconds);
    mb_json_set_number(timing, "density_seconds",
                       fmin(replicate->density_seconds, replicate->meter.seconds));
    return record;
}
