#include "bench/cli/commands.h"

#include <limits.h>

#include "bench/cli/handlers.h"

#define RUN_FLAGS                                                                                  \
    (FLAG(DATA) | FLAG(SEED) | FLAG(THREADS) | FLAG(OUT) | FLAG(FORCE) | FLAG(RESUME) |            \
     FLAG(SHARD) | FLAG(NO_MPI) | FLAG(JSON) | FLAG(VERBOSE) | FLAG(QUIET))
#define PROBLEM_FLAGS (FLAG(TARGET) | FLAG(KERNEL) | FLAG(BUDGET) | FLAG(WARMUP) | FLAG(START))

const command commands[] = {
    {"run", "SUITE", "run a suite file, or a built-in suite", "run quick",
     RUN_FLAGS | FLAG(ONLY) | FLAG(REPLICATES) | FLAG(BUDGET_SCALE), 0, 1, 1, run_command},
    {"compare", "--target T --kernel K [--kernel K ...] --budget N",
     "compare kernels on one target, at equal cost",
     "compare --target kou-a --kernel ram:scale=4 --kernel pt --budget 1e6",
     RUN_FLAGS | PROBLEM_FLAGS | FLAG(REPLICATES) | FLAG(METRIC) | FLAG(TOLERANCE),
     FLAG(TARGET) | FLAG(KERNEL) | FLAG(BUDGET), 0, 0, compare_command},
    {"sample", "--target T [--kernel K] [--ess N] [--budget N]",
     "find a posterior's modes, their masses and log Z, and draw from it",
     "sample --target model.c:priors=model.priors,data=y.csv",
     RUN_FLAGS | PROBLEM_FLAGS | FLAG(ESS) | FLAG(CHAINS) | FLAG(DRAWS), FLAG(TARGET), 0, 0,
     sample_command},
    {"report", "DIR ... [--format F] [--figures TYPE] [--baseline DIR]",
     "show a run again; or the Bayes factors of several", "report results/quick --format markdown",
     FLAG(FORMAT) | FLAG(FIGURES) | FLAG(BASELINE) | FLAG(VERBOSE), 0, 1, INT_MAX, report_command},
    {"merge", "DIR ... --out DIR", "join the shards of a run",
     "merge part-1 part-2 part-3 --out whole",
     FLAG(OUT) | FLAG(FORCE) | FLAG(JSON) | FLAG(VERBOSE) | FLAG(QUIET), FLAG(OUT), 1, INT_MAX,
     merge_command},
    {"check", "(--kernel K | --target T)", "test that a kernel or a target is sound",
     "check --kernel ram:scale=2",
     FLAG(TARGET) | FLAG(KERNEL) | FLAG(DATA) | FLAG(SEED) | FLAG(THREADS) | FLAG(BUDGET_SCALE), 0,
     0, 0, check_command},
    {"density", "--target T -- X1 X2 ...", "print the log density at a point",
     "density --target cube:dim=4 -- 0 0 0 10", FLAG(TARGET) | FLAG(DATA), FLAG(TARGET), 1, INT_MAX,
     density_command},
    {"list", "[kernels|targets|suites|NAME]", "show what is built in, or the options of NAME",
     "list ram", 0, 0, 0, 1, list_command},
    {0},
};
