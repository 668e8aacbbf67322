#include "reports/text/bayes_factors.h"

#include <math.h>

#include "reports/summary/evidence.h"
#include "reports/summary/section.h"
#include "reports/text/csv.h"
#include "reports/text/table.h"
#include "support/files.h"
#include "support/text.h"

/* The list is kept in order, from the highest log Z. */
static void insert(mb_json *models, mb_json *model) {
    mb_json_append(models, model);
    for (mb_json *other = models->child, *next; other != model; other = next) {
        next = other->next;
        if (mb_json_number(other, "log_z") < mb_json_number(model, "log_z"))
            mb_json_append(models, mb_json_detach(models, other));
    }
}

bool mb_add_models(mb_json *models, const mb_json *summary, const char *name, const char *data,
                   mb_error *error) {
    int before = mb_json_count(models);
    bool several = mb_json_count(mb_json_get(summary, "results")) > 1;
    MB_EACH_SECTION (section, summary)
        MB_EACH_RESULT (result, section) {
            mb_pooled_evidence evidence = mb_pool_evidence(result);
            mb_json *model = isfinite(evidence.log_z) ? mb_json_new_object() : NULL;
            if (!model)
                continue;
            mb_json_set_text(model, "name",
                             several ? mb_path_format("%s (%s, %s)", name,
                                                      mb_json_text(result, "experiment"),
                                                      mb_json_text(result, "kernel"))
                                           .text
                                     : name);
            mb_json_set_text(model, "data", data);
            mb_json_set_number(model, "log_z", evidence.log_z);
            mb_json_set_number(model, "log_z_se", evidence.se);
            mb_json_set_number(model, "warnings",
                               mb_json_count(mb_json_get(result, "warnings")) +
                                   !mb_json_is_true(mb_json_get(summary, "complete")));
            insert(models, model);
        }
    return mb_json_count(models) > before ||
           mb_bad_input(error,
                        "%s: this run has no log Z, so it has no Bayes factor. Sample it with a "
                        "kernel that gives one, such as auto",
                        name);
}

/* Against the best. The probability takes the models as equally likely beforehand. */
typedef struct factor {
    double log, se, probability;
} factor;

static factor factor_of(const mb_json *models, const mb_json *model) {
    const mb_json *best = models->child;
    double total = 0, log_z = mb_json_number(model, "log_z");
    for (const mb_json *other = best; other; other = other->next)
        total += exp(mb_json_number(other, "log_z") - log_z);
    return (factor){
        log_z - mb_json_number(best, "log_z"),
        model == best ? 0
                      : hypot(mb_json_number(model, "log_z_se"), mb_json_number(best, "log_z_se")),
        1 / total};
}

static void note_doubts(mb_json *table, const mb_json *models) {
    const mb_json *with_data = NULL;
    for (const mb_json *model = models->child; model; model = model->next) {
        const char *name = mb_json_text(model, "name"), *data = mb_json_text(model, "data");
        if (mb_json_number(model, "warnings") > 0)
            mb_table_note(table, "%s has warnings, so its log Z may be wrong: see its own report.",
                          name);
        if (*data && with_data && strcmp(data, mb_json_text(with_data, "data")) != 0)
            mb_table_note(table,
                          "%s and %s read different data files. Unless those hold the same data, "
                          "their Bayes factor means nothing.",
                          mb_json_text(with_data, "name"), name);
        with_data = *data && !with_data ? model : with_data;
    }
}

void mb_bayes_factor_table(mb_json *tables, const mb_json *models) {
    const mb_json *best = models->child, *next = best->next ? best->next : best;
    factor lead = factor_of(models, next);
    mb_json *table = mb_table_add(
        tables, 1,
        -lead.log > 2 * lead.se ? "%s has the highest evidence: its log Bayes factor over %s is %s"
        : isnan(lead.se)
            ? "%s has the highest log Z: its log Bayes factor over %s is %s, of unknown error"
            : "%s cannot be told from %s: their log Bayes factor is %s",
        mb_json_text(best, "name"), mb_json_text(next, "name"),
        mb_rounded_with_error(-lead.log, lead.se).text);
    mb_table_columns(table,
                     (const char *[]){"model", "log Z", "log Bayes factor", "probability", NULL});
    for (const mb_json *model = best; model; model = model->next) {
        factor own = factor_of(models, model);
        mb_json *row = mb_table_row(table);
        mb_json_append_text(row, "%s", mb_json_text(model, "name"));
        mb_json_append_text(
            row, "%s",
            mb_rounded_with_error(mb_json_number(model, "log_z"), mb_json_number(model, "log_z_se"))
                .text);
        mb_json_append_text(row, "%s", mb_rounded_with_error(own.log, own.se).text);
        mb_cell_rounded(row, own.probability, 3);
    }
    note_doubts(table, models);
    mb_table_note(table, "Logs are natural. Probabilities take the models as equally likely "
                         "beforehand. Each needs the same data, and every constant of its "
                         "likelihood and prior.");
}

void mb_write_bayes_factor_csv(FILE *stream, const mb_json *models) {
    fputs("model,log_z,log_z_se,log_bayes_factor,log_bayes_factor_se,probability,warnings\n",
          stream);
    for (const mb_json *model = models->child; model; model = model->next) {
        factor own = factor_of(models, model);
        double numbers[] = {mb_json_number(model, "log_z"),
                            mb_json_number(model, "log_z_se"),
                            own.log,
                            own.se,
                            own.probability,
                            mb_json_number(model, "warnings")};
        mb_write_csv_field(stream, mb_json_text(model, "name"));
        for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
            fprintf(stream, ",%s", isfinite(numbers[i]) ? mb_format_number(numbers[i]).text : "");
        fputc('\n', stream);
    }
}
