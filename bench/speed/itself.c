/* modebench against itself: other kernels, paths and sizes. */
#include <stdlib.h>
#include <unistd.h>

#include "bench/speed/benchmarks.h"
#include "harness/units/registry.h"
#include "support/files.h"

void kernel_costs(mb_json *tables) {
    static const char *const targets[] = {"kou-a", "cube:dim=11"};
    enum { MOST = 32 };
    timing times[2][MOST] = {0}, alone[2] = {0};
    int count = 0;
    while (count < MOST && mb_built_in(MB_KIND_KERNEL, count))
        count++;
    for (int round = 0; round < 3; round++) {
        for (int t = 0; t < 2; t++) {
            add_turn(&alone[t], time_density(targets[t], 3, false, 2e6));
            for (int k = 0; k < count; k++)
                add_turn(&times[t][k],
                         time_job((job){targets[t], mb_built_in(MB_KIND_KERNEL, k)->name, 2e5}));
        }
    }
    mb_json *table = table_of(
        tables, 1, "Each kernel's own work: its time an evaluation, less the density's",
        (const char *[]){"kernel", "kou-a, ns", "ratio", "cube:dim=11, ns", "ratio", NULL});
    for (int k = 0; k < count; k++) {
        const char *name = mb_built_in(MB_KIND_KERNEL, k)->name;
        mb_json *row = row_of(table, name);
        for (int t = 0; t < 2; t++) {
            double own = nanoseconds(times[t][k]) - nanoseconds(alone[t]);
            mb_cell_rounded(row, round(own), 3);
            add_ratio(row, own / (nanoseconds(times[t][0]) - nanoseconds(alone[t])));
        }
    }
}

void nuts_work(mb_json *tables) {
    static const int dims[] = {10, 100, 1000};
    enum { SIZES = sizeof dims / sizeof *dims };
    timing times[SIZES] = {0};
    for (int round = 0; round < ROUNDS; round++) {
        for (int i = 0; i < SIZES; i++) {
            mb_path target = mb_path_format("twins:dim=%d,gradient_cost=1", dims[i]);
            timing turn = time_job((job){target.text, "nuts", 2e7 / dims[i], 1, .bare = true});
            turn.seconds = turn.own_seconds;
            add_turn(&times[i], turn);
        }
    }
    mb_json *table =
        table_of(tables, 1, "The work of nuts and the harness, for one chain on twins",
                 (const char *[]){"dimension", "ns a gradient", "ratio to the row above", NULL});
    for (int i = 0; i < SIZES; i++) {
        mb_json *row = row_of(table, mb_path_format("%d", dims[i]).text);
        mb_cell_rounded(row, nanoseconds(times[i]), 3);
        add_ratio(row, i ? nanoseconds(times[i]) / nanoseconds(times[i - 1]) : NAN);
    }
}

static void add_growth(mb_json *table, const char *name, job usual, job larger) {
    timing times[2] = {0};
    for (int round = 0; round < 3; round++) {
        add_turn(&times[0], time_job(usual));
        add_turn(&times[1], time_job(larger));
    }
    mb_json *row = row_of(table, name);
    for (int i = 0; i < 2; i++)
        mb_cell_rounded(row, times[i].seconds, 3);
    add_ratio(row, times[1].seconds / times[0].seconds);
}

/* Writes components as in kou-a, and as densely spread, and returns the target's short form. */
static mb_path write_mixture(int count, char *path) {
    int file = mkstemp(path);
    FILE *stream = file < 0 ? NULL : fdopen(file, "w");
    if (!stream)
        give_up("cannot write a temporary file");
    plain_rng rng = {1};
    for (int k = 0; k < count; k++) {
        double x = plain_uniform(&rng), y = plain_uniform(&rng), side = sqrt(5.0 * count);
        fprintf(stream, "%s[%f, %f]", k ? ", " : "{\"means\": [", side * x, side * y);
    }
    for (int k = 0; k < count; k++)
        fputs(k ? ", 0.1" : "], \"sds\": [0.1", stream);
    fputs("]}", stream);
    fclose(stream);
    return mb_path_format("mixture:file=%s", path);
}

void growth(mb_json *tables) {
    char few[] = "/tmp/modebench-XXXXXX", many[] = "/tmp/modebench-XXXXXX";
    const char *ram = "ram:scale=4";
    mb_json *table =
        table_of(tables, 1, "At ten times the size",
                 (const char *[]){"what grows", "before, s", "after, s", "ratio", NULL});
    add_growth(table, "budget, from 300,000", (job){"kou-a", ram, 3e5}, (job){"kou-a", ram, 3e6});
    add_growth(table, "replicates, from 20", (job){"kou-a", ram, 2e5, 20},
               (job){"kou-a", ram, 2e5, 200});
    add_growth(table, "components, from 20", (job){write_mixture(20, few).text, ram, 3e5},
               (job){write_mixture(200, many).text, ram, 3e5});
    add_growth(table, "dimension of cube, from 11: ram", (job){"cube:dim=11", "ram", 1e5},
               (job){"cube:dim=110", "ram", 1e5});
    add_growth(table, "the same: am, with a full covariance", (job){"cube:dim=11", "am", 1e5},
               (job){"cube:dim=110", "am", 1e5});
    unlink(few);
    unlink(many);
}

void recording(mb_json *tables) {
    static const job jobs[] = {{"kou-a", "ram:scale=4", 532500},
                               {"kou-a", "pt", 532500},
                               {"cube:dim=11", "am", 3e5},
                               {"kou-a", "stretch", 532500}};
    mb_json *table =
        table_of(tables, 2, "Recording for curves and plots",
                 (const char *[]){"target", "kernel", "without, ns", "with, ns", "ratio", NULL});
    for (size_t i = 0; i < sizeof jobs / sizeof *jobs; i++) {
        timing times[2] = {0};
        job j = jobs[i];
        for (int round = 0; round < 2 * ROUNDS; round++) {
            j.bare = round % 2 == 0;
            add_turn(&times[round % 2], time_job(j));
        }
        mb_json *row = row_of(table, j.target);
        mb_json_append_text(row, "%s", j.kernel);
        for (int with = 0; with < 2; with++)
            mb_cell_rounded(row, nanoseconds(times[with]), 3);
        add_ratio(row, times[1].seconds / times[0].seconds);
    }
}

void memory(mb_json *tables) {
    mb_json *table =
        table_of(tables, 1, "Peak memory, two threads",
                 (const char *[]){"suite", "MB", "MB at ten times the budget", "ratio", NULL});
    mb_run_options options = {.suite = "example1", .only = "kou-a", .threads = 2};
    double usual = peak_megabytes(options);
    options.budget_scale = 10;
    double larger = peak_megabytes(options);
    mb_json *row = row_of(table, "example1, kou-a");
    add_ratio(row, usual);
    mb_cell_rounded(row, larger, 3);
    add_ratio(row, larger / usual);
}
