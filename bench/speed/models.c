/* Models as users bring them: Python in workers, and the radial velocities. */
#include <stdlib.h>
#include <unistd.h>

#include "bench/speed/benchmarks.h"
#include "harness/experiment/evaluate.h"
#include "harness/plan/suite.h"
#include "harness/units/batch.h"
#include "numerics/scalar.h"
#include "support/clock.h"
#include "support/files.h"
#include "targets/rv/model.h"

/* It works until its own processor time has passed, so that two on one core gain nothing. */
static const char busy_model[] = "from time import thread_time\n"
                                 "def log_density(x):\n"
                                 "    end = thread_time() + 1e-3\n"
                                 "    while thread_time() < end:\n"
                                 "        sum(range(200))\n"
                                 "    return -sum((y * y - 4) ** 2 for y in x)\n";
static const char empty_model[] = "def log_density(x):\n    return 0.0\n";

static void add_speed_up(mb_json *table, const char *name, job j) {
    timing times[2] = {0};
    for (int round = 0; round < 2 * 3; round++) {
        j.threads = 1 + round % 2;
        add_turn(&times[round % 2], time_job(j));
    }
    mb_json *row = row_of(table, name);
    for (int i = 0; i < 2; i++)
        mb_cell_rounded(row, times[i].seconds, 3);
    add_ratio(row, times[0].seconds / times[1].seconds);
}

/* The whole of a run whose density does nothing, less the same run's start. */
static void add_overhead(mb_json *table, const char *name, job j) {
    timing whole = {0}, start = {0};
    for (int round = 0; round < 3; round++) {
        add_turn(&whole, time_job(j));
        add_turn(&start, time_job((job){j.target, j.kernel, 100, j.replicates}));
    }
    mb_cell_rounded(row_of(table, name),
                    1e6 * (whole.seconds - start.seconds) / (whole.evaluations - start.evaluations),
                    2);
}

void workers(mb_json *tables) {
    char folder[] = "/tmp/modebench-speed-XXXXXX";
    mb_error error;
    if (!mkdtemp(folder))
        give_up("there is no folder for the models");
    mb_path busy = mb_path_format("%s/busy.py", folder),
            empty = mb_path_format("%s/empty.py", folder),
            slow = mb_path_format("%s:dim=4,box=[-5,5]", busy.text),
            quick = mb_path_format("%s:dim=4,lower=-5,upper=5", empty.text);
    if (!mb_write_file(busy.text, busy_model, &error) ||
        !mb_write_file(empty.text, empty_model, &error))
        give_up(error.message);
    mb_json *table =
        table_of(tables, 1, "A Python density of 1 ms, in 4 dimensions: two workers against one",
                 (const char *[]){"work", "one worker, s", "two, s", "ratio", NULL});
    add_speed_up(table, "auto, 4 chains of 2,000", (job){slow.text, "auto", 2000, 4});
    add_speed_up(table, "auto, 1 chain of 10,000", (job){slow.text, "auto", 10000, 1});
    add_speed_up(table, "stretch, 1 chain of 8,000", (job){slow.text, "stretch", 8000, 1});
    table = table_of(tables, 1, "A Python density that does nothing, in one worker",
                     (const char *[]){"work", "µs a point", NULL});
    add_overhead(table, "auto, 4 chains", (job){quick.text, "auto", 1e5, 4});
    add_overhead(table, "auto, 1 chain", (job){quick.text, "auto", 1e5, 1});
    add_overhead(table, "metropolis, 1 chain: no batches",
                 (job){quick.text, "metropolis:scale=0.01", 3e4, 1});
    unlink(busy.text);
    unlink(empty.text);
    rmdir(folder);
}

/* Newton's method for Kepler's equation, with libm, and the same decomposition of the noise. */
static double plain_rv(const mb_rv *rv, const double *x, double *residuals) {
    size_t count = (size_t)rv->count;
    for (size_t n = 0; n < count; n++)
        residuals[n] = rv->velocities[n] - x[MB_RV_OFFSET];
    const double *planet = x + MB_RV_PLANETS;
    for (int p = 0; p < rv->planets; p++, planet += MB_RV_ELEMENTS) {
        double e = planet[MB_RV_ECCENTRICITY], along = (1 - e * e) * cos(planet[MB_RV_OMEGA]),
               across = sqrt(1 - e * e) * sin(planet[MB_RV_OMEGA]);
        for (size_t n = 0; n < count; n++) {
            double mean = planet[MB_RV_ANOMALY] + 2 * M_PI * rv->times[n] / planet[MB_RV_PERIOD];
            mean -= 2 * M_PI * rint(mean / (2 * M_PI));
            double eccentric = mean + copysign(0.85 * e, mean), sine, cosine, step;
            do {
                sine = sin(eccentric);
                cosine = cos(eccentric);
                eccentric += step = (mean + e * sine - eccentric) / (1 - e * cosine);
            } while (fabs(step) > 1e-10);
            residuals[n] -=
                planet[MB_RV_AMPLITUDE] * (along * cosine - across * sine) / (1 - e * cosine);
        }
    }
    double sum = rv->count * MB_LOG_2PI;
    for (size_t first = 0; first < count; first += MB_RV_BLOCK) {
        double along[MB_RV_BLOCK] = {0};
        for (size_t k = 0; k < count; k++)
            for (size_t row = 0; row < MB_RV_BLOCK; row++)
                along[row] += rv->axes[first * count + k * MB_RV_BLOCK + row] * residuals[k];
        for (size_t row = 0; row < MB_RV_BLOCK && first + row < count; row++) {
            double variance = rv->variances[first + row] + mb_square(x[MB_RV_JITTER]);
            sum += mb_square(along[row]) / variance + log(variance);
        }
    }
    return -sum / 2;
}

/* On draws from the prior. The two likelihoods must agree. */
static void add_rv(mb_json *table, const char *target) {
    enum { POINTS = 4096 };
    static double points[POINTS][PLAIN_MOST_DIM], plain_values[POINTS], residuals[1024];
    mb_plan plan;
    mb_error error;
    if (!mb_plan_target(&plan, target, &(mb_run_options){0}, &error))
        give_up(error.message);
    const mb_experiment *experiment = plan.experiments;
    const mb_model *model = &experiment->model;
    mb_evaluator evaluator = {.experiment = experiment};
    if (!mb_evaluator_reserve(&evaluator, POINTS))
        give_up("out of memory");
    mb_batch *batch = &evaluator.inside;
    plain_rng rng = {1};
    for (batch->count = 0; batch->count < POINTS; batch->count++) {
        double z[PLAIN_MOST_DIM];
        for (int j = 0; j < model->dim; j++)
            z[j] = isinf(model->lower[j]) ? plain_normal(&rng)
                                          : model->lower[j] + (model->upper[j] - model->lower[j]) *
                                                                  plain_uniform(&rng);
        mb_priors_values(experiment->parts.priors, z, points[batch->count]);
        mb_batch_put(batch, batch->count, points[batch->count], model->dim);
    }
    timing ours = {0}, plain = {0};
    for (int round = 0; round < ROUNDS; round++) {
        double start = mb_wall_seconds();
        experiment->target->log_density(experiment->state, batch);
        double middle = mb_wall_seconds();
        for (int i = 0; i < POINTS; i++)
            plain_values[i] = plain_rv(experiment->state, points[i], residuals);
        add_turn(&plain, (timing){mb_wall_seconds() - middle, POINTS});
        add_turn(&ours, (timing){middle - start, POINTS});
    }
    for (int i = 0; i < POINTS; i++)
        if (!(fabs(batch->log_density[i] / plain_values[i] - 1) < 1e-8))
            give_up("the plain likelihood differs");
    mb_json *row = row_of(table, target);
    mb_cell_rounded(row, round(nanoseconds(ours)), 3);
    mb_cell_rounded(row, round(nanoseconds(plain)), 3);
    add_ratio(row, nanoseconds(plain) / nanoseconds(ours));
    mb_evaluator_free(&evaluator);
    mb_plan_free(&plan);
}

void radial_velocities(mb_json *tables) {
    mb_json *table =
        table_of(tables, 1, "The likelihood of rv, on its 120 simulated velocities",
                 (const char *[]){"target", "modebench, ns", "plain C, ns", "ratio", NULL});
    add_rv(table, "rv:planets=0");
    add_rv(table, "rv:planets=1");
    add_rv(table, "rv:planets=2");
}
