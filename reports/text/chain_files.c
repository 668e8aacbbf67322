#include "reports/text/chain_files.h"

#include <ctype.h>
#include <unistd.h>

#include "reports/summary/parameters.h"
#include "reports/summary/statistic.h"
#include "reports/text/stan_names.h"
#include "support/files.h"
#include "support/packed.h"
#include "support/text.h"

/* The only result's files lie in the run folder; else each result has draws/N, by its place. */
static mb_path folder_of(const mb_json *summary, int index, const char *folder) {
    return mb_json_first(summary, "results")->next
               ? mb_path_format("%s/draws/%d", folder, index + 1)
               : mb_path_format("%s", folder);
}

static mb_path file_of(mb_path folder, const mb_json *run) {
    return mb_path_format("%s/chain-%.0f.csv", folder.text, mb_json_number(run, "replicate") + 1);
}

static void write_setting(FILE *stream, const char *key, const char *text) {
    fprintf(stream, "# %s = ", key);
    mb_write_printable(stream, text, false);
    fputc('\n', stream);
}

/* cmdstanpy wants a model's name that could be a file's, a warm-up above 0 that is the same in all
 * chains, and comments after the draws. */
static void write_chain(FILE *stream, const mb_json *summary, const mb_json *result,
                        const mb_json *run, const mb_json *columns) {
    const char *experiment = mb_json_text(result, "experiment");
    const mb_json *kept = mb_json_get(run, "kept"), *column = NULL,
                  *settings =
                      mb_json_find(mb_json_get(mb_json_get(summary, "suite"), "experiments"),
                                   "name", experiment);
    size_t width = (size_t)mb_json_count(columns) + 1,
           rows = (size_t)mb_json_number(mb_json_get(result, "diagnostics"), "draws");
    bool wordlike = isalpha((unsigned char)*experiment) && !strpbrk(experiment, "=/") &&
                    !strstr("nan inf infinity true false", experiment);
    write_setting(stream, "modebench_version", mb_json_text(summary, "version"));
    write_setting(stream, "model", wordlike ? experiment : "model");
    write_setting(stream, "method", "sample");
    write_setting(stream, "algorithm",
                  strstr(mb_json_text(result, "kernel"), " = ") ? "other"
                                                                : mb_json_text(result, "kernel"));
    fprintf(stream, "# num_samples = %zu\n# num_warmup = %.0f\n# save_warmup = 0\n# thin = 1\n",
            rows, fmax(1, mb_json_number(settings, "warmup") * mb_mean_of(result, "evaluations")));
    fprintf(stream, "# id = %.0f\n# seed = %.0f\nlp__", mb_json_number(run, "replicate") + 1,
            mb_json_number(summary, "seed"));
    MB_EACH_ITEM (column, columns)
        fprintf(stream, ",%s", column->text);
    for (size_t i = 0; i < rows * width; i++)
        fprintf(stream, "%c%.17g", i % width ? ',' : '\n', mb_unpack(kept, i));
    fprintf(stream, "\n# evaluations = %.0f\n# iterations = %.0f\n",
            mb_json_number(run, "evaluations"), mb_json_number(run, "iterations"));
}

static mb_path labels_file_of(mb_path folder) {
    return mb_path_format("%s/modes.txt", folder.text);
}

/* Not a column of the chains, nor a .csv, which readers would take for another chain. */
static bool write_labels(const mb_json *result, mb_path folder, mb_error *error) {
    const mb_json *labels = mb_json_get(result, "labels");
    size_t count = mb_packed_count(labels),
           rows = (size_t)mb_json_number(mb_json_get(result, "diagnostics"), "draws");
    mb_output output;
    if (!count || !mb_output_open(&output, labels_file_of(folder).text, error))
        return !count;
    fputs("# The mode of each draw, from 1 for the heaviest. A column is a chain.\n",
          output.stream);
    for (size_t row = 0; row < rows; row++)
        for (size_t i = row; i < count; i += rows)
            fprintf(output.stream, "%.0f%c", mb_unpack(labels, i) + 1,
                    i + rows < count ? ' ' : '\n');
    return mb_output_commit(&output, error);
}

static bool write_chains(const mb_json *summary, const mb_json *result, mb_path folder,
                         mb_error *error) {
    mb_json *names = mb_column_names(mb_json_find(mb_json_get(summary, "experiments"), "name",
                                                  mb_json_text(result, "experiment"))),
            *columns = names ? mb_stan_names(names) : NULL;
    mb_json_free(names);
    bool ok = (columns || mb_out_of_memory(error)) && mb_make_folders(folder.text, error);
    for (const mb_json *run = mb_json_first(result, "runs"); ok && run; run = run->next) {
        mb_output output;
        if (!mb_json_get(run, "kept") ||
            !(ok = mb_output_open(&output, file_of(folder, run).text, error)))
            continue;
        write_chain(output.stream, summary, result, run, columns);
        ok = mb_output_commit(&output, error);
    }
    mb_json_free(columns);
    return ok && write_labels(result, folder, error);
}

bool mb_write_draws(const mb_json *summary, const char *folder, mb_error *error) {
    int index = 0;
    for (const mb_json *result = mb_json_first(summary, "results"); result;
         result = result->next, index++)
        if (mb_json_get(result, "diagnostics") &&
            !write_chains(summary, result, folder_of(summary, index, folder), error))
            return false;
    return true;
}

void mb_remove_draws(const mb_json *summary, const char *folder) {
    const mb_json *result = NULL, *run = NULL;
    int index = 0;
    MB_EACH_ITEM (result, mb_json_get(summary, "results")) {
        mb_path own = folder_of(summary, index++, folder);
        if (!mb_json_get(result, "diagnostics"))
            continue;
        MB_EACH_ITEM (run, mb_json_get(result, "runs"))
            unlink(file_of(own, run).text);
        if (mb_json_get(result, "posterior"))
            unlink(labels_file_of(own).text);
        if (strcmp(own.text, folder) != 0 && rmdir(own.text) == 0)
            rmdir(mb_path_folder(own.text).text);
    }
}
