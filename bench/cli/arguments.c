/* Flags are matched whole, where getopt would take any prefix: a script that used one would break
 * when a flag is added. */
#include <stdlib.h>

#include "bench/cli/arguments.h"
#include "support/limits.h"
#include "support/text.h"

const flag flags[FLAG_COUNT] = {
    [FLAG_TARGET] = {"--target", "T",
                     "the density, as NAME[:key=value,...]; or a .c, .so, .py, .R or .stan file"},
    [FLAG_KERNEL] = {"--kernel", "K", "a sampler or a library, likewise; or a .c, .so or .py file"},
    [FLAG_BUDGET] =
        {"--budget", "N",
         "evaluations for each chain, such as 1e6; or match:LABEL, that kernel's own cost", 1,
         MB_MAX_BUDGET, true},
    [FLAG_ESS] = {"--ess", "N",
                  "run until the draws are worth N independent ones (default 2000, "
                  "without --budget); --budget is then a cap (default 1e6)",
                  1, MB_MAX_ESS},
    [FLAG_REPLICATES] = {"--replicates", "N",
                         "independent chains of each kernel (default 20, or the suite's)", 1,
                         MB_MAX_REPLICATES, true},
    [FLAG_CHAINS] = {"--chains", "N", "independent chains (default 4)", 1, MB_MAX_REPLICATES, true},
    [FLAG_DRAWS] = {"--draws", "N", "the most draws to keep of each chain (default 10000)", 1,
                    MB_MAX_DRAWS, true},
    [FLAG_WARMUP] = {"--warmup", "F", "the fraction of the budget that is warm-up (default 1/3)", 0,
                     DBL_MAX},
    [FLAG_START] = {"--start", "X1,X2,...",
                    "where every chain starts (default: the target's own rule)"},
    [FLAG_METRIC] = {"--metric", "NAME", "what the verdict ranks by, such as mean_error"},
    [FLAG_TOLERANCE] = {"--tolerance", "E,...",
                        "errors to report the cost of reaching (default 0.3,0.1,0.03)"},
    [FLAG_ONLY] = {"--only", "EXPERIMENT", "run this experiment alone"},
    [FLAG_BUDGET_SCALE] = {"--budget-scale", "F", "multiply every budget", MB_POSITIVE,
                           MB_MAX_BUDGET},
    [FLAG_DATA] = {"--data", "DIR", "a further folder to look for data files in"},
    [FLAG_SEED] = {"--seed", "N", "the random seed (default 1, or the suite's)", 0, MB_MAX_SEED,
                   true},
    [FLAG_THREADS] = {"--threads", "N", "default: all processors that it may use", 1,
                      MB_MAX_THREADS, true},
    [FLAG_OUT] = {"--out", "DIR", "the run folder (default: a new one in results/)"},
    [FLAG_FORCE] = {"--force", NULL, "replace the run that --out holds"},
    [FLAG_RESUME] = {"--resume", NULL,
                     "go on with the run that --out holds, if it holds one; a sample may be given "
                     "a larger --ess or --budget"},
    [FLAG_SHARD] = {"--shard", "I/N", "run part I of N, for merge; I counts from 1 or from 0"},
    [FLAG_NO_MPI] = {"--no-mpi", NULL, "run alone, even if mpirun or srun started several"},
    [FLAG_FORMAT] =
        {"--format", "F",
         "print only: text (every table), brief, csv, markdown, latex, html or brief-html"},
    [FLAG_FIGURES] = {"--figures", "TYPE", "write every figure into DIR/figures: svg, pdf or png"},
    [FLAG_BASELINE] = {"--baseline", "DIR",
                       "say what changed since that run; exit 1 on a regression"},
    [FLAG_JSON] = {"--json", NULL, "print the summary in place of the tables"},
    [FLAG_VERBOSE] = {"--verbose", NULL, "print every table, and not the answer alone"},
    [FLAG_QUIET] = {"--quiet", NULL, "show no progress"},
    [FLAG_HELP] = {"--help", NULL, "show this help"},
};

static bool read_number(const flag *f, const char *text, double *number, mb_error *error) {
    if (!mb_parse_number(text, number))
        return mb_bad_input(error, "%s: expected a number, not '%.100s'", f->name, text);
    mb_json node = {.type = MB_JSON_NUMBER, .number = *number};
    return mb_json_check_number(&(mb_document){.error = error}, &node, f->min, f->max, f->whole) ||
           mb_error_at(error, "%s", f->name);
}

const char *matched_label(const char *budget) {
    return budget && strncmp(budget, "match:", strlen("match:")) == 0 ? budget + strlen("match:")
                                                                      : NULL;
}

static int find_flag(const command *chosen, const char *word, mb_error *error) {
    char name[101];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(word, "="), word);
    if (strcmp(word, "-h") == 0)
        return FLAG_HELP;
    const char *known[FLAG_COUNT];
    int count = 0;
    for (int id = 0; id < FLAG_COUNT; id++) {
        bool allowed = (chosen->allowed | FLAG(HELP)) >> id & 1;
        if (allowed)
            known[count++] = flags[id].name;
        if (strcmp(flags[id].name, name) != 0)
            continue;
        if (!allowed)
            mb_error_set(error, MB_BAD_INPUT, "%s does not take %s; see modebench %s --help",
                         chosen->name, name, chosen->name);
        return allowed ? id : -1;
    }
    mb_error_unknown(error, "flag", name, known, count);
    return -1;
}

/* Reads the flag at words[*at], and moves past its value. */
static bool read_flag(const command *chosen, int count, char **words, int *at, arguments *given,
                      mb_error *error) {
    int id = find_flag(chosen, words[*at], error);
    if (id < 0)
        return false;
    const flag *f = &flags[id];
    const char *equals = strchr(words[*at], '='), *text = equals ? equals + 1 : "";
    if (!f->value && equals)
        return mb_bad_input(error, "%s takes no value", f->name);
    if (f->value && !equals && *at + 1 < count && strncmp(words[*at + 1], "--", 2) != 0)
        text = words[++*at];
    if (f->value && !*text)
        return mb_bad_input(error, "%s needs a value: %s %s", f->name, f->name, f->value);
    if (id == FLAG_KERNEL)
        given->kernels[given->kernel_count++] = text;
    else if (f->value && given->texts[id])
        return mb_bad_input(error, "duplicate flag %s", f->name);
    given->texts[id] = text;
    return f->min == f->max || (id == FLAG_BUDGET && matched_label(text)) ||
           read_number(f, text, &given->numbers[id], error);
}

bool parse_arguments(const command *chosen, int count, char **words, arguments *given,
                     mb_error *error) {
    *given = (arguments){.kernels = calloc((size_t)count + 1, sizeof(char *)),
                         .words = calloc((size_t)count + 1, sizeof(char *))};
    if (!given->kernels || !given->words)
        return mb_out_of_memory(error);
    bool flags_ended = false;
    for (int at = 0; at < count; at++) {
        const char *word = words[at];
        if (!flags_ended && strcmp(word, "--") == 0)
            flags_ended = true;
        else if (flags_ended || word[0] != '-' || strchr("0123456789.", word[1]))
            given->words[given->word_count++] = word;
        else if (!read_flag(chosen, count, words, &at, given, error))
            return false;
    }
    if (given->texts[FLAG_HELP])
        return true;
    for (int id = 0; id < FLAG_COUNT; id++)
        if (chosen->required >> id & 1 && !given->texts[id])
            return mb_bad_input(error, "%s is missing: modebench %s %s", flags[id].name,
                                chosen->name, chosen->usage);
    if (given->word_count > chosen->most_words)
        return mb_bad_input(error, "unexpected '%.100s': modebench %s %s",
                            given->words[chosen->most_words], chosen->name, chosen->usage);
    return given->word_count >= chosen->fewest_words ||
           mb_bad_input(error, "too few arguments: modebench %s %s", chosen->name, chosen->usage);
}

void free_arguments(arguments *given) {
    free(given->kernels);
    free(given->words);
}

bool append_numbers(mb_json *list, const char *text, mb_error *error) {
    for (const char *at = text + strspn(text, "[( "); *at; at += strspn(at, " ])")) {
        char word[101];
        size_t length = strcspn(at, ", ])");
        snprintf(word, sizeof word, "%.*s", (int)length, at);
        double number;
        if (length >= sizeof word || !mb_parse_number(word, &number))
            return mb_bad_input(error, "expected a finite number, not '%s'", word);
        mb_json_append(list, mb_json_from_number(number));
        at += length + strspn(at + length, " ");
        at += *at == ',';
    }
    return true;
}
