/* The search for modes, on independent draws from unit Gaussians. */
#include "numerics/modes/modes.h"
#include "bench/speed/benchmarks.h"
#include "harness/run.h"
#include "numerics/generator.h"
#include "support/clock.h"

enum { DIM = 20, CHAINS = 4 };

typedef struct search {
    int draws, modes;
    mb_arena arena;
    double seconds;
} search;

static bool time_search(void *context) {
    search *s = context;
    mb_rng *rng = mb_generator_seed(MB_ARRAY(&s->arena, mb_generator, 1), 1);
    mb_cloud cloud = {s->draws,
                      DIM,
                      DIM + 1,
                      MB_ARRAY(&s->arena, double, s->draws *(DIM + 1)),
                      MB_ARRAY(&s->arena, int, s->draws),
                      MB_ARRAY(&s->arena, mb_circle, DIM)};
    for (int i = 0; i < s->draws; i++) {
        double *row = cloud.rows + i * cloud.width;
        uint64_t place = (uint64_t)mb_index(rng, s->modes);
        for (int j = 1; j <= DIM; j++) {
            double z = mb_normal(rng);
            *row -= z * z / 2;
            row[j] = z + 6 * ((double)(int64_t)mb_splitmix64(&place) / 0x1p63);
        }
        cloud.chains[i] = i / (s->draws / CHAINS);
    }
    double start = mb_cpu_seconds();
    if (mb_find_modes(&cloud, &s->arena).count != s->modes)
        give_up("the search found a wrong number of modes");
    s->seconds = mb_cpu_seconds() - start;
    return true;
}

static timing time_modes(int draws, int modes) {
    search s = {draws, modes};
    mb_error error;
    if (!mb_arena_guard(&s.arena, time_search, &s, &error))
        give_up(error.message);
    mb_arena_free(&s.arena);
    return (timing){s.seconds};
}

void finding_modes(mb_json *tables) {
    enum { SIZES = 3, COUNTS = 3 };
    static const int draws[SIZES] = {10000, 40000, 160000}, modes[COUNTS] = {1, 4, 20};
    timing quick = {0}, times[COUNTS][SIZES] = {0};
    for (int round = 0; round < ROUNDS; round++) {
        add_turn(&quick, time_suite((mb_run_options){.suite = "quick", .threads = 1}));
        for (int i = 0; i < COUNTS * SIZES; i++)
            add_turn(&times[i / SIZES][i % SIZES], time_modes(draws[i % SIZES], modes[i / SIZES]));
    }
    mb_json *table =
        table_of(tables, 1, "Finding modes in 20 dimensions, over the time of run quick",
                 (const char *[]){"modes", "10,000 draws", "40,000", "160,000", NULL});
    for (int k = 0; k < COUNTS; k++) {
        mb_json *row = row_of(table, mb_rounded_to(modes[k], 1).text);
        for (int size = 0; size < SIZES; size++)
            mb_cell_rounded(row, times[k][size].seconds / quick.seconds, 2);
    }
    mb_table_note(table, "run quick took %.1f s on one thread.", quick.seconds);
}
