/* speed [--markdown] [BENCHMARK...]: all of them, if none is named. */
#include "bench/speed/benchmarks.h"
#include "harness/run.h"
#include "numerics/cpu.h"
#include "reports/report.h"

static const struct {
    const char *name;
    benchmark *run;
} benchmarks[] = {{"memory", memory}, /* first: a process that has run threads cannot fork */
                  {"peers", against_peers},  {"loops", against_loops}, {"lens", lens_filter},
                  {"rv", radial_velocities}, {"workers", workers},     {"kernels", kernel_costs},
                  {"nuts", nuts_work},       {"paths", vector_paths},  {"threads", two_threads},
                  {"growth", growth},        {"recording", recording}, {"modes", finding_modes}};

int main(int argc, char **argv) {
    mb_error error;
    if (!mb_select_path_from_environment(&error))
        give_up(error.message);
    int markdown = argc > 1 && strcmp(argv[1], "--markdown") == 0, named = argc - 1 - markdown,
        ran = 0;
    printf("%s, vector path %s.\n\n", mb_processor_name().text, mb_simd_name(mb_simd_current()));
    mb_json *tables = mb_json_new_list(), *first = mb_json_new_list();
    for (size_t i = 0; i < sizeof benchmarks / sizeof *benchmarks; i++) {
        bool wanted = !named;
        for (int a = 1 + markdown; a < argc; a++)
            wanted |= strcmp(argv[a], benchmarks[i].name) == 0;
        if (wanted)
            benchmarks[i].run(i ? tables : first);
        ran += wanted;
    }
    mb_json_append(tables,
                   mb_json_detach(first, mb_json_item(first, 0))); /* which reads better last */
    mb_write_tables(stdout, tables, markdown ? "markdown" : "text");
    mb_json_free(tables);
    mb_json_free(first);
    if (ran < named)
        give_up("a benchmark of that name does not exist");
    return 0;
}
