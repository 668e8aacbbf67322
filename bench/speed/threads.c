/* What a second thread gains, beside what the machine gives to two processes that share nothing. */
#include <sys/wait.h>
#include <unistd.h>

#include "bench/speed/benchmarks.h"
#include "support/clock.h"

enum { TURNS = 11 };

/* The wall time of so many processes, each of which does the job. One without a kernel is a suite.
 */
static double time_processes(job j, int count) {
    fflush(stdout);
    double start = mb_wall_seconds();
    for (int i = 0; i < count; i++) {
        pid_t child = fork();
        if (child < 0)
            give_up("cannot start a process");
        if (child > 0)
            continue;
        if (j.kernel)
            time_job(j);
        else
            time_suite((mb_run_options){
                .suite = j.target, .threads = j.threads, .budget_scale = j.budget});
        _exit(0);
    }
    for (int status = 1; count > 0; count--)
        if (wait(&status) < 0 || status != 0)
            give_up("a child process failed");
    return mb_wall_seconds() - start;
}

/* Other load on the machine spares one core more often than two, so here the times are summed. */
static void add_threads(mb_json *table, const char *name, job j) {
    job two = j, half = j;
    j.threads = half.threads = 1;
    two.threads = 2;
    half.replicates /= 2;
    double alone = 0, threads = 0, copies = 0, halves = 0;
    int turns = j.kernel ? TURNS : 2;
    for (int turn = 0; turn < turns; turn++) {
        alone += time_processes(j, 1);
        threads += time_processes(two, 1);
        copies += time_processes(j, 2) / 2;
        halves += half.replicates ? time_processes(half, 2) : NAN;
    }
    mb_json *row = row_of(table, name);
    mb_cell_rounded(row, alone / turns, 3);
    add_ratio(row, alone / threads);
    add_ratio(row, copies / threads);
    add_ratio(row, halves / threads);
}

void two_threads(mb_json *tables) {
    mb_json *table = table_of(tables, 1, "The speed of two threads",
                              (const char *[]){"work", "one thread, s", "over one thread",
                                               "over two copies", "over two halves", NULL});
    const char *ram = "ram:scale=4";
    add_threads(table, "ram on kou-a, 64 replicates", (job){"kou-a", ram, 532500, 64});
    add_threads(table, "the same, 20", (job){"kou-a", ram, 1.5e6, 20});
    add_threads(table, "the same, 10", (job){"kou-a", ram, 2.5e6, 10});
    add_threads(table, "the same, 4", (job){"kou-a", ram, 4e6, 4});
    add_threads(table, "auto on rv, 10 replicates", (job){"rv", "auto", 3e4, 10});
    add_threads(table, "the same, 4", (job){"rv", "auto", 6e4, 4});
    add_threads(table, "the same, 1", (job){"rv", "auto", 3e5, 1});
    add_threads(table, "uneven tasks: quick", (job){"quick", NULL, 1});
}
