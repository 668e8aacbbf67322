/* Each benchmark adds tables of ratios, taken in one run. */
#ifndef MB_BENCH_SPEED_BENCHMARKS_H
#define MB_BENCH_SPEED_BENCHMARKS_H

#include "bench/speed/measure.h"
#include "reports/text/table.h"

typedef void benchmark(mb_json *tables);

/* Against other programs. */
benchmark against_peers, against_loops, vector_paths, lens_filter;
/* Of models as users bring them. */
benchmark workers, radial_velocities;

/* Against itself. */
benchmark kernel_costs, nuts_work, two_threads, growth, recording, finding_modes, memory;

static inline mb_json *table_of(mb_json *tables, int labels, const char *title,
                                const char *const *headings) {
    mb_json *table = mb_table_add(tables, labels, "%s", title);
    mb_table_columns(table, headings);
    return table;
}

static inline mb_json *row_of(mb_json *table, const char *label) {
    mb_json *row = mb_table_row(table);
    mb_json_append_text(row, "%s", label);
    return row;
}

static inline void add_ratio(mb_json *row, double ratio) {
    mb_cell_rounded(row, ratio, 3);
}

#endif
