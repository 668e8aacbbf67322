#include "bench/speed/measure.h"

#include <math.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "harness/experiment/evaluate.h"
#include "harness/plan/suite.h"
#include "harness/run.h"
#include "numerics/diagnostics.h"
#include "numerics/generator.h"
#include "reports/summary/statistic.h"
#include "reports/summary/summary.h"
#include "support/clock.h"
#include "support/processors.h"
#include "support/system.h"

_Noreturn void give_up(const char *cause) {
    fprintf(stderr, "speed: %s\n", cause);
    exit(1);
}

void add_turn(timing *all, timing turn) {
    all->evaluations = turn.evaluations;
    all->iterations = turn.iterations;
    all->sorted[all->turns++] = turn.seconds;
    mb_sort(all->sorted, (size_t)all->turns);
    all->seconds = mb_quantile(all->sorted, (size_t)all->turns, 0.5);
}

static timing time_run(mb_run_options options, bool bare) {
    mb_error error;
    mb_job run = {0};
    mb_json *summary = NULL;
    options.size = sizeof options;
    double start = mb_wall_seconds();
    if (!mb_job_plan(&run, &options, &error) ||
        !mb_job_open(&run, mb_thread_count(&options), &error))
        give_up(error.message);
    if (bare)
        mb_record_bare(run.plan.experiments);
    mb_job_work(&run);
    if (!mb_job_finish(&run, &summary, &error))
        give_up(error.message);
    mb_job_free(&run);
    timing t = {mb_wall_seconds() - start};
    for (const mb_json *result = mb_json_first(summary, "results"); result; result = result->next) {
        t.evaluations += mb_mean_of(result, "evaluations") * mb_json_number(result, "replicates");
        t.own_seconds += mb_json_number(mb_json_get(result, "timing"), "sampler_seconds");
        t.iterations += mb_mean_of(result, "iterations") * mb_json_number(result, "replicates");
    }
    mb_json_free(summary);
    return t;
}

timing time_suite(mb_run_options options) {
    return time_run(options, false);
}

timing time_job(job j) {
    char suite[1024];
    snprintf(suite, sizeof suite,
             "{\"experiments\": [{\"target\": \"%s\", \"kernels\": [\"%s\"], \"budget\": "
             "{\"evaluations\": %.0f}}]}",
             j.target, j.kernel, j.budget);
    return time_run((mb_run_options){.suite_json = suite,
                                     .replicates = j.replicates ? j.replicates : 16,
                                     .threads = j.threads ? j.threads : 1},
                    j.bare);
}

timing time_plain(const char *target, plain_sampler *sampler, double scale, double budget) {
    mb_plan plan;
    mb_error error;
    if (!mb_plan_target(&plan, target, &(mb_run_options){0}, &error))
        give_up(error.message);
    plain_problem problem = plain_problem_of(plan.experiments, scale);
    double mean, start = mb_wall_seconds(), evaluations = sampler(&problem, budget, &mean);
    timing t = {mb_wall_seconds() - start, evaluations, evaluations};
    if (!isfinite(mean))
        give_up("a plain sampler went astray");
    mb_plan_free(&plan);
    return t;
}

timing time_density(const char *target, double scale, bool plain, double evaluations) {
    enum { POINTS = 4096, BATCH = 32 }; /* too many for a branch predictor to learn */
    static double points[POINTS][PLAIN_MOST_DIM];
    mb_plan plan;
    mb_error error;
    if (!mb_plan_target(&plan, target, &(mb_run_options){0}, &error))
        give_up(error.message);
    const mb_model *model = &plan.experiments->model;
    plain_problem problem = plain_problem_of(plan.experiments, 0);
    mb_evaluator evaluator = {.experiment = plan.experiments, .batch.count = POINTS};
    if (!mb_evaluator_reserve(&evaluator, POINTS))
        give_up("out of memory");
    mb_generator generator;
    mb_rng *rng = mb_generator_seed(&generator, 1);
    for (int i = 0; i < POINTS; i++) {
        const mb_target *unit = plan.experiments->target;
        if (unit->draw)
            unit->draw(plan.experiments->state, rng, points[i]);
        for (int j = 0; j < model->dim; j++)
            points[i][j] = unit->draw
                               ? points[i][j] + scale * mb_normal(rng)
                               : model->box_low[j] +
                                     (model->box_high[j] - model->box_low[j]) * mb_uniform(rng);
        mb_batch_put(&evaluator.batch, i, points[i], model->dim);
    }
    timing t = {mb_wall_seconds()};
    for (int first = 0; t.evaluations < evaluations; first = (first + BATCH) % POINTS) {
        mb_batch batch = {BATCH, evaluator.batch.stride, evaluator.batch.x + first,
                          evaluator.batch.log_density + first, evaluator.batch.scratch};
        for (int i = 0; plain && i < BATCH; i++)
            batch.log_density[i] = problem.log_density(problem.data, points[first + i]);
        if (!plain)
            plan.experiments->target->log_density(plan.experiments->state, &batch);
        t.evaluations += BATCH;
    }
    t.seconds = mb_wall_seconds() - t.seconds;
    for (int i = 0; i < BATCH; i++)
        if (!(fabs(evaluator.batch.log_density[i] / problem.log_density(problem.data, points[i]) -
                   1) < 1e-9))
            give_up("the plain density differs");
    mb_evaluator_free(&evaluator);
    mb_plan_free(&plan);
    return t;
}

double peak_megabytes(mb_run_options options) {
    fflush(stdout);
    pid_t child = fork();
    if (child == 0) {
        time_suite(options);
        _exit(0);
    }
    int status = 1;
    struct rusage usage;
    if (child < 0 || wait4(child, &status, 0, &usage) < 0 || status != 0)
        give_up("the child process failed");
    return (double)usage.ru_maxrss * MB_MAXRSS_UNIT / 1e6;
}
