/* The flags, and reading them from a command line. */
#ifndef MB_BENCH_CLI_ARGUMENTS_H
#define MB_BENCH_CLI_ARGUMENTS_H

#include "support/json.h"

typedef enum flag_id {
    FLAG_TARGET,
    FLAG_KERNEL,
    FLAG_BUDGET,
    FLAG_ESS,
    FLAG_REPLICATES,
    FLAG_CHAINS,
    FLAG_DRAWS,
    FLAG_WARMUP,
    FLAG_START,
    FLAG_METRIC,
    FLAG_TOLERANCE,
    FLAG_ONLY,
    FLAG_BUDGET_SCALE,
    FLAG_DATA,
    FLAG_SEED,
    FLAG_THREADS,
    FLAG_OUT,
    FLAG_FORCE,
    FLAG_RESUME,
    FLAG_SHARD,
    FLAG_NO_MPI,
    FLAG_FORMAT,
    FLAG_FIGURES,
    FLAG_BASELINE,
    FLAG_JSON,
    FLAG_VERBOSE,
    FLAG_QUIET,
    FLAG_HELP,
    FLAG_COUNT
} flag_id;

#define FLAG(name) (1U << FLAG_##name)

typedef struct flag {
    const char *name;
    const char *value; /* what follows it, as help shows it; NULL for a switch */
    const char *help;
    double min, max; /* if they differ, the value is a number in this range */
    bool whole;
} flag;

extern const flag flags[FLAG_COUNT];

typedef struct arguments {
    const char *texts[FLAG_COUNT]; /* NULL where a flag was not given */
    double numbers[FLAG_COUNT];    /* 0 there */
    const char **kernels, **words; /* every --kernel; and what is no flag */
    int kernel_count, word_count;
} arguments;

typedef struct command {
    const char *name, *usage, *help, *example;
    unsigned allowed, required; /* sets of FLAG(...) */
    int fewest_words, most_words;
    /* Sets the error unless the result is MB_OK. */
    mb_status (*run)(const arguments *given, mb_error *error);
} command;

/* Reads what follows the command's name. Free the arguments even on failure. */
bool parse_arguments(const command *chosen, int count, char **words, arguments *given,
                     mb_error *error);
void free_arguments(arguments *given);

/* As print_summary takes it. */
static inline const char *format_of(const arguments *given) {
    return given->texts[FLAG_JSON] ? "json" : given->texts[FLAG_VERBOSE] ? "text" : "brief";
}

/* The LABEL of a budget that is match:LABEL; or NULL. */
const char *matched_label(const char *budget);

/* A list of the numbers in `text`, which commas or spaces separate. */
bool append_numbers(mb_json *list, const char *text, mb_error *error);

#endif
