/* modebench against other programs. */
#include <stdlib.h>

#include "bench/speed/benchmarks.h"
#include "numerics/cpu.h"
#include "support/files.h"

/* scripts/speed measures the peers, and passes on their nanoseconds. */
static double peer(const char *variable) {
    const char *text = getenv(variable);
    return text ? strtod(text, NULL) : NAN;
}

static void add_peer(mb_json *table, const char *name, double ns, double ratio) {
    mb_json *row = row_of(table, name);
    mb_cell_rounded(row, ns < 1000 ? ns : round(ns), 3);
    add_ratio(row, ratio);
}

void against_peers(mb_json *tables) {
    for (int ram = 0; ram < 2; ram++) {
        timing ours = {0}, plain = {0}, alone = {0};
        for (int round = 0; round < RACE_ROUNDS; round++) {
            add_turn(&ours, time_job((job){"kou-a", ram ? "ram:scale=4" : "metropolis:scale=4",
                                           532500, 20}));
            add_turn(&plain, time_plain("kou-a", ram ? plain_ram : plain_metropolis, 4, 532500));
            add_turn(&alone, time_density("kou-a", 4, false, 1e7));
        }
        double ns = nanoseconds(ours), metrop = peer("SPEED_METROP"), emcee = peer("SPEED_EMCEE");
        mb_json *table = table_of(tables, 1, ram ? "ram on kou-a" : "metropolis on kou-a",
                                  (const char *[]){"program", "ns an evaluation", "ratio", NULL});
        add_peer(table, "modebench", ns, NAN);
        add_peer(table, "plain C loop", nanoseconds(plain), nanoseconds(plain) / ns);
        add_peer(table, "R, mcmc::metrop", metrop, metrop / ns);
        add_peer(table, "emcee, vectorised", emcee, emcee / ns);
        add_peer(table, "the batched density alone", nanoseconds(alone), ns / nanoseconds(alone));
    }
}

typedef struct race {
    const char *target, *kernel;
    plain_sampler *plain;
    double scale, budget;
} race;

static const race races[] = {
    {"cube:dim=11", "metropolis:scale=2", plain_metropolis, 2, 4e5},
    {"cube:dim=11", "ram:scale=2", plain_ram, 2, 4e5},
    {"cube:dim=11", "pt:scale=2", plain_pt, 2, 4e5},
    {"cube:dim=11", "tt:scales=2", plain_tt, 2, 4e5},
    {"sensors", "metropolis:scale=0.05", plain_metropolis, 0.05, 4e5},
    {"sensors", "ram:scale=0.05", plain_ram, 0.05, 4e5},
    {"sensors", "pt:scale=0.05", plain_pt, 0.05, 4e5},
    {"sensors", "tt:scales=0.05", plain_tt, 0.05, 4e5},
};
static const race gibbs = {"lens", "metropolis:gibbs=true,scale=20", plain_lens_gibbs, 20, 2e4},
                  kou_metropolis = {"kou-a", "metropolis:scale=4", plain_metropolis, 4, 4e5},
                  kou_ram = {"kou-a", "ram:scale=4", plain_ram, 4, 4e5};

static timing time_ours(race r, int replicates) {
    return time_job((job){r.target, r.kernel, r.budget * (replicates == 1 ? 4 : 1), replicates});
}

/* Of what the plain loop counts: an evaluation, or a whole iteration of the Gibbs sampler. */
static double our_nanoseconds(race r, timing ours) {
    return 1e9 * ours.seconds / (r.plain == plain_lens_gibbs ? ours.iterations : ours.evaluations);
}

static void add_race(mb_json *table, race r, int replicates) {
    timing ours = {0}, plain = {0};
    for (int round = 0; round < RACE_ROUNDS; round++) {
        add_turn(&ours, time_ours(r, replicates));
        add_turn(&plain, time_plain(r.target, r.plain, r.scale, r.budget));
    }
    double ns = our_nanoseconds(r, ours);
    mb_json *row = row_of(table, r.target);
    mb_json_append_text(row, "%s%s", r.kernel,
                        r.plain == plain_lens_gibbs ? " (an iteration)" : "");
    mb_cell_rounded(row, round(ns), 3);
    mb_cell_rounded(row, round(nanoseconds(plain)), 3);
    add_ratio(row, nanoseconds(plain) / ns);
}

void against_loops(mb_json *tables) {
    static const char *const headings[] = {"target",         "kernel", "modebench, ns",
                                           "plain loop, ns", "ratio",  NULL};
    mb_json *table = table_of(tables, 2, "Other targets, 16 replicates", headings);
    for (size_t i = 0; i < sizeof races / sizeof *races; i++)
        add_race(table, races[i], 16);
    add_race(table, gibbs, 16);

    table = table_of(tables, 2, "A lone chain", headings);
    add_race(table, kou_metropolis, 1);
    add_race(table, kou_ram, 1);
    add_race(table, races[1], 1);
    add_race(table, races[5], 1);
    add_race(table, gibbs, 1);
}

static void add_paths(mb_json *table, race r, int replicates) {
    timing ours[MB_SIMD_AVX512 + 1] = {0}, plain = {0};
    race shorter = r;
    shorter.budget /= 8;
    for (int round = 0; round < RACE_ROUNDS / 2; round++) {
        for (mb_simd path = 0; path <= mb_simd_widest(); path++) {
            setenv("MODEBENCH_SIMD", mb_simd_name(path), 1);
            add_turn(&ours[path], time_ours(path == MB_SIMD_SCALAR ? shorter : r, replicates));
        }
        add_turn(&plain, time_plain(r.target, r.plain, r.scale, r.budget));
    }
    mb_json *row = row_of(table, r.target);
    mb_json_append_text(row, "%s", r.kernel);
    mb_cell_rounded(row, replicates, 2);
    for (mb_simd path = 0; path <= mb_simd_widest(); path++)
        add_ratio(row, nanoseconds(plain) / our_nanoseconds(r, ours[path]));
}

void vector_paths(mb_json *tables) {
    const char *given = getenv("MODEBENCH_SIMD");
    mb_path chosen = mb_path_format("%s", given ? given : "");
    const char *headings[MB_SIMD_AVX512 + 5] = {"target", "kernel", "replicates"};
    for (mb_simd path = 0; path <= mb_simd_widest(); path++)
        headings[3 + path] = mb_simd_name(path);
    mb_json *table =
        table_of(tables, 2, "Each vector path's speed, over the plain loop's", headings);
    const race cases[] = {kou_metropolis, kou_ram, races[0], races[1], races[4], races[5], gibbs};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        add_paths(table, cases[i], 16);
    add_paths(table, kou_ram, 1);
    add_paths(table, gibbs, 1);
    setenv("MODEBENCH_SIMD", chosen.text, 1);
}

void lens_filter(mb_json *tables) {
    timing ours = {0}, plain = {0}, longer = {0};
    for (int round = 0; round < RACE_ROUNDS; round++) {
        add_turn(&ours, time_density("lens:observations=57", 0, false, 2e5));
        add_turn(&plain, time_density("lens:observations=57", 0, true, 4e4));
        add_turn(&longer, time_density("lens:observations=570", 0, false, 2e4));
    }
    double ns = nanoseconds(ours);
    mb_json *table = table_of(tables, 1, "The Kalman filter of lens",
                              (const char *[]){"filter", "ns an evaluation", "ratio", NULL});
    add_peer(table, "modebench, 57 observations", ns, NAN);
    add_peer(table, "plain C, 57 observations", nanoseconds(plain), nanoseconds(plain) / ns);
    add_peer(table, "modebench, 570 observations", nanoseconds(longer), nanoseconds(longer) / ns);
}
