/* Benchmarks of speed and memory. Each prints ratios taken in one run, beside their goals. */
#include <math.h>

#include "bench/run.h"
#include "bench/speed/measure.h"
#include "numerics/cpu.h"
#include "reports/table.h"

static cJSON *table_of(cJSON *tables, int labels, const char *title, const char *const *headings) {
    cJSON *table = mb_table_add(tables, labels, "%s", title);
    for (; *headings; headings++)
        mb_table_column(table, "%s", *headings);
    return table;
}

static void add_ratio(cJSON *row, double ratio, const char *relation, double goal) {
    bool met = *relation == '>' ? ratio >= goal : ratio <= goal;
    mb_json_append_text(row, "%s", mb_figure_of(ratio, 3).text);
    mb_json_append_text(row, "%s %g: %s", relation, goal, met ? "met" : "MISSED");
}

static void mixtures(cJSON *tables) {
    static const struct {
        const char *kernel;
        plain_sampler *plain;
    } cases[] = {{"metropolis:scale=4", plain_metropolis}, {"ram:scale=4", plain_ram}};
    cJSON *table =
        table_of(tables, 1, "Nanoseconds per evaluation on kou-a, one thread, 16 replicates",
                 (const char *const[]){"kernel", "modebench", "plain loop", "ratio", "goal", NULL});
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        double ours = INFINITY, plain = INFINITY;
        for (int round = 0; round < ROUNDS; round++) {
            ours = fmin(ours, nanoseconds(time_job((job){"kou-a", cases[i].kernel, 4e5, 16, 1})));
            plain = fmin(plain, nanoseconds(time_plain("kou-a", cases[i].plain, 4, 6e5)));
        }
        cJSON *row = mb_table_row(table);
        mb_json_append_text(row, "%s", cases[i].kernel);
        mb_json_append_text(row, "%.1f", ours);
        mb_json_append_text(row, "%.0f", plain);
        add_ratio(row, plain / ours, ">=", 10);
    }
}

static void lens(cJSON *tables) {
    double ours = INFINITY, plain = INFINITY, longer = INFINITY;
    for (int round = 0; round < ROUNDS; round++) {
        ours = fmin(ours, nanoseconds(time_density("lens:observations=57", false, 2e5)));
        plain = fmin(plain, nanoseconds(time_density("lens:observations=57", true, 4e4)));
        longer = fmin(longer, nanoseconds(time_density("lens:observations=570", false, 2e4)));
    }
    cJSON *table =
        table_of(tables, 1, "Nanoseconds per evaluation of lens",
                 (const char *const[]){"filter", "ns", "ratio to the first", "goal", NULL});
    cJSON *row = mb_table_row(table);
    mb_json_append_text(row, "modebench, 57 observations");
    mb_json_append_text(row, "%.0f", ours);
    row = mb_table_row(table);
    mb_json_append_text(row, "plain scalar, 57 observations");
    mb_json_append_text(row, "%.0f", plain);
    add_ratio(row, plain / ours, ">=", 5);
    row = mb_table_row(table);
    mb_json_append_text(row, "modebench, 570 observations");
    mb_json_append_text(row, "%.0f", longer);
    add_ratio(row, longer / ours, "<=", 12);
}

static void threads(cJSON *tables) {
    cJSON *table =
        table_of(tables, 1, "Two threads against one",
                 (const char *const[]){"work", "one thread, s", "two, s", "ratio", "goal", NULL});
    double seconds[] = {INFINITY, INFINITY};
    for (int round = 0; round < 2 * ROUNDS; round++)
        seconds[round % 2] =
            fmin(seconds[round % 2],
                 time_job((job){"kou-a", "ram:scale=4", 4e5, 64, 1 + round % 2}).seconds);
    cJSON *row = mb_table_row(table);
    mb_json_append_text(row, "ram on kou-a, 64 replicates");
    for (int i = 0; i < 2; i++)
        mb_json_append_text(row, "%.2f", seconds[i]);
    add_ratio(row, seconds[0] / seconds[1], ">=", 1.8);
}

static void memory(cJSON *tables) {
    cJSON *table =
        table_of(tables, 1, "Peak memory, two threads",
                 (const char *const[]){"suite", "MB", "goal", "MB at ten times the budget", "ratio",
                                       "goal", NULL});
    mb_run_options options = {.suite = "example1", .only = "kou-a", .threads = 2};
    double usual = peak_megabytes(options);
    options.budget_scale = 10;
    double larger = peak_megabytes(options);
    cJSON *row = mb_table_row(table);
    mb_json_append_text(row, "example1, kou-a");
    add_ratio(row, usual, "<=", 50);
    mb_json_append_text(row, "%.1f", larger);
    add_ratio(row, larger / usual, "<=", 1.1);
}

int main(int argc, char **argv) {
    static const struct {
        const char *name;
        void (*run)(cJSON *tables);
    } benchmarks[] = {
        {"memory", memory}, {"mixtures", mixtures}, {"lens", lens}, {"threads", threads}};
    mb_error error;
    if (!mb_select_path_from_environment(&error)) {
        fprintf(stderr, "speed: %s\n", error.message);
        return 2;
    }
    cJSON *tables = cJSON_CreateArray();
    for (size_t i = 0; i < sizeof benchmarks / sizeof *benchmarks; i++)
        if (argc < 2 || strcmp(argv[1], benchmarks[i].name) == 0)
            benchmarks[i].run(tables);
    bool known = tables->child;
    if (known)
        printf("%s, vector path %s\n\n", mb_processor_name().text, mb_simd_name(mb_simd_current()));
    else
        fprintf(stderr, "speed: there is no benchmark %s\n", argv[1]);
    mb_write_terminal(stdout, tables);
    cJSON_Delete(tables);
    return known ? 0 : 2;
}
