/* Each benchmark adds tables of ratios, taken in one run. */
#ifndef MB_BENCH_SPEED_BENCHMARKS_H
#define MB_BENCH_SPEED_BENCHMARKS_H

#include "bench/speed/measure.h"
#include "reports/text/table.h"

typedef void benchmark(cJSON *tables);

/* Against other programs. */
benchmark against_peers, against_loops, lens_filter;
/* Of models as users bring them. */
benchmark workers, radial_velocities;

/* Against itself. */
benchmark kernel_costs, nuts_work, vector_paths, two_threads, growth, recording, finding_modes,
    memory;

static inline cJSON *table_of(cJSON *tables, int labels, const char *title,
                              const char *const *headings) {
    cJSON *table = mb_table_add(tables, labels, "%s", title);
    mb_table_columns(table, headings);
    return table;
}

static inline cJSON *row_of(cJSON *table, const char *label) {
    cJSON *row = mb_table_row(table);
    mb_json_append_text(row, "%s", label);
    return row;
}

static inline void add_ratio(cJSON *row, double ratio) {
    mb_cell_rounded(row, ratio, 3);
}

#endif
