/* How time and memory grow with the size of a study, and what a record costs the process that
 * keeps the folder. Chains are very short, so that the bookkeeping shows. Any fault ends the
 * program. */
#include <ftw.h>
#include <math.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "harness/run.h"
#include "support/clock.h"
#include "support/system.h"

enum { ROUNDS = 2, REPLICATES = 20, EXPERIMENTS = 20 };

/* Ten times the work may cost this many times as much; caches alone give more than 10. */
#define MOST_GROWTH 13

typedef struct cost {
    double seconds, megabytes;
} cost;

static void require(bool ok, const char *cause) {
    if (ok)
        return;
    fprintf(stderr, "scaling: %s\n", cause);
    exit(EXIT_FAILURE);
}

static char *suite_of(int experiments) {
    mb_json *suite = mb_json_new_object(), *list = mb_json_add_list(suite, "experiments");
    for (int e = 0; e < experiments; e++) {
        mb_json *experiment =
            mb_json_parse("{\"target\": \"cube\", \"kernels\": [\"metropolis\", \"ram\"],"
                          " \"budget\": {\"match\": \"metropolis\", \"iterations\": 100}}",
                          "experiment", &(mb_error){0});
        mb_json_set_text(experiment, "name", mb_path_format("e%d", e).text);
        mb_json_append(list, experiment);
    }
    char *text = mb_json_print(suite, 0);
    mb_json_free(suite);
    require(text, "out of memory");
    return text;
}

static mb_run_options options_of(const char *suite, int replicates, const char *folder) {
    return (mb_run_options){.size = sizeof(mb_run_options),
                            .suite_json = suite,
                            .replicates = replicates,
                            .threads = 1,
                            .out = folder,
                            .force = true};
}

/* The processor time and peak memory of a new process that does the run. */
static cost cost_of(mb_run_options options) {
    fflush(stdout);
    pid_t child = fork();
    if (child == 0) {
        mb_error error;
        require(mb_run(&options, NULL, &error) == MB_OK, error.message);
        _exit(EXIT_SUCCESS);
    }
    int status = 1;
    struct rusage used = {0};
    require(child > 0 && wait4(child, &status, 0, &used) == child && status == 0, "a run failed");
    return (cost){(double)(used.ru_utime.tv_sec + used.ru_stime.tv_sec) +
                      1e-6 * (double)(used.ru_utime.tv_usec + used.ru_stime.tv_usec),
                  (double)used.ru_maxrss * MB_MAXRSS_UNIT / 0x1p20};
}

/* The machine's speed drifts, so each size is run in turn for about equally long. */
static bool measure_growth(const char *folder) {
    static const struct {
        const char *name;
        int experiments, replicates, runs;
    } sizes[] = {{"base", EXPERIMENTS, REPLICATES, 10},
                 {"10 x replicates", EXPERIMENTS, 10 * REPLICATES, 1},
                 {"10 x experiments", 10 * EXPERIMENTS, REPLICATES, 1}};
    enum { SIZES = sizeof sizes / sizeof *sizes };
    cost costs[2][SIZES] = {0};
    for (int turn = 0; turn < ROUNDS * SIZES; turn++) {
        int s = turn % SIZES;
        char *suite = suite_of(sizes[s].experiments);
        mb_run_options options = options_of(suite, sizes[s].replicates, folder);
        for (int run = 0; run < 2 * sizes[s].runs; run++) {
            options.resume = run % 2;
            options.force = !options.resume;
            cost now = cost_of(options), *mean = &costs[run % 2][s];
            mean->seconds += now.seconds / (ROUNDS * sizes[s].runs);
            mean->megabytes = fmax(mean->megabytes, now.megabytes);
        }
        free(suite);
    }
    bool linear = true;
    printf("%-26s %8s %8s %6s %8s %6s\n", "", "records", "CPU s", "ratio", "peak MB", "ratio");
    for (int resumed = 0; resumed < 2; resumed++) {
        for (int s = 0; s < SIZES; s++) {
            cost own = costs[resumed][s], base = costs[resumed][0];
            printf("%-8s %-17s %8d %8.2f %6.1f %8.1f %6.1f\n", resumed ? "resume" : "run",
                   sizes[s].name, 2 * sizes[s].experiments * sizes[s].replicates, own.seconds,
                   own.seconds / base.seconds, own.megabytes, own.megabytes / base.megabytes);
            linear &=
                fmax(own.seconds / base.seconds, own.megabytes / base.megabytes) <= MOST_GROWTH;
        }
    }
    return linear;
}

/* A record as another rank would send it. */
static char *sample_record(const char *suite) {
    mb_run_options options = options_of(suite, 1, NULL);
    mb_json *summary;
    mb_error error;
    require(mb_run_to_tree(&options, &summary, &error) == MB_OK, error.message);
    char *text = mb_json_print(mb_json_first(mb_json_first(summary, "results"), "runs"), 0);
    mb_json_free(summary);
    require(text, "out of memory");
    return text;
}

static double lap(double *since) {
    double before = *since;
    *since = mb_cpu_seconds();
    return *since - before;
}

/* Does what rank 0 does for the others, less the messages. */
static void measure_serial_cost(const char *folder) {
    char *suite = suite_of(EXPERIMENTS), *text = sample_record(suite);
    mb_run_options options = options_of(suite, 10 * REPLICATES, folder);
    mb_job job = {0};
    mb_error error;
    require(mb_job_plan(&job, &options, &error) && mb_job_open(&job, 1, &error), error.message);
    mb_task_source source = mb_coordinator_source(&job.coordinator);
    double since = mb_cpu_seconds(), handing = 0, parsing = 0, storing = 0, tasks = 0, records = 0;
    for (mb_task task; source.advance(source.context, 0) >= 0 &&
                       source.take(source.context, true, &task) == MB_QUEUE_READY;) {
        handing += lap(&since);
        tasks++;
        for (int i = 0; i < task.count; i++) {
            mb_json *record = mb_json_parse(text, "a record", &error);
            require(record, error.message);
            mb_json_set_number(record, "replicate", task.replicates[i]);
            parsing += lap(&since);
            source.finished(source.context, task.entry, task.replicates[i], record);
            storing += lap(&since);
            records++;
        }
    }
    mb_json *summary;
    require(mb_job_finish(&job, &summary, &error), error.message);
    printf("\nSerial CPU time, in microseconds, with records of %zu bytes:\n"
           "  %.1f to hand out a task\n  %.0f to parse a record\n  %.0f to store it\n"
           "  %.0f to summarise it and write it out, at the end\n",
           strlen(text), 1e6 * handing / tasks, 1e6 * parsing / records, 1e6 * storing / records,
           1e6 * lap(&since) / records);
    mb_json_free(summary);
    mb_job_free(&job);
    free(text);
    free(suite);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status;
    (void)kind;
    (void)place;
    return remove(path);
}

int main(void) {
    char folder[] = "scaling-XXXXXX";
    require(mkdtemp(folder), "cannot make a folder here");
    bool linear = measure_growth(folder);
    measure_serial_cost(folder);
    nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
    require(linear, "time or memory grows faster than the work");
    return EXIT_SUCCESS;
}
