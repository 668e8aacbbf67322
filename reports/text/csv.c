#include "reports/text/csv.h"

#include <math.h>

#include "reports/summary/section.h"
#include "support/text.h"

void mb_write_csv_field(FILE *stream, const char *text) {
    bool formula = *text && strchr("=+-@\t\r", text[strspn(text, " ")]) && text[strspn(text, " ")];
    bool quoted = formula || strpbrk(text, ",;\"#\n\r\t");
    fputs(formula ? "\"'" : quoted ? "\"" : "", stream);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', stream);
        fputc((unsigned char)*text < ' ' || *text == 0x7f ? ' ' : *text, stream);
    }
    if (quoted)
        fputc('"', stream);
}

static const char *const statistics[] = {"evaluations",
                                         "iterations",
                                         "n_pi",
                                         "acceptance",
                                         "jumps",
                                         "modes_found",
                                         "frequency_error",
                                         "mean_error",
                                         "wasserstein",
                                         "log_z_error",
                                         "frequency_disagreement",
                                         "mean_disagreement",
                                         NULL};

static const char *const honesty[] = {"judged", "wrong",   "silent_failures",
                                      "stated", "covered", NULL};

static void write_number(FILE *stream, const mb_json *object, const char *key) {
    double number = mb_json_number(object, key);
    fprintf(stream, ",%s", isfinite(number) ? mb_format_number(number).text : "");
}

static void write_text(FILE *stream, const mb_json *object, const char *key) {
    fputc(',', stream);
    mb_write_csv_field(stream, mb_json_text(object, key));
}

static void write_result(FILE *stream, const mb_json *result, const mb_json *verdict) {
    const mb_json *place =
        mb_json_find(mb_json_get(verdict, "ranking"), "kernel", mb_json_text(result, "kernel"));
    mb_write_csv_field(stream, mb_json_text(result, "experiment"));
    write_text(stream, result, "target");
    write_text(stream, result, "kernel");
    fprintf(stream, ",%d,%d", mb_json_is_true(mb_json_get(result, "matched")),
            mb_json_is_true(mb_json_get(result, "reference")));
    write_number(stream, result, "replicates");
    write_number(stream, result, "failed");
    for (int i = 0; statistics[i]; i++) {
        write_number(stream, mb_json_get(result, statistics[i]), "mean");
        write_number(stream, mb_json_get(result, statistics[i]), "se");
    }
    for (int k = 0; k < 2; k++) {
        const mb_json *ess = mb_json_get(mb_json_get(result, "ess"), k ? "modes" : "coordinates");
        write_number(stream, ess, "per_evaluation");
        write_number(stream, mb_json_get(ess, "timing"), "per_second");
    }
    write_number(stream, mb_json_get(result, "timing"), "ns_per_evaluation");
    write_text(stream, verdict, "metric");
    for (int i = 0; i < 4; i++)
        write_number(stream, place, (const char *[]){"rank", "ratio", "low", "high"}[i]);
    write_text(stream, place, "call");
    write_number(stream, result, "unfinished");
    write_number(stream, mb_json_get(result, "weights_ess"), "mean");
    for (int i = 0; honesty[i]; i++)
        write_number(stream, mb_json_get(result, "honesty"), honesty[i]);
    write_number(stream, mb_json_get(result, "timing"), "density_seconds");
    write_number(stream, mb_json_get(result, "timing"), "sampler_seconds");
    write_number(stream, mb_json_get(result, "gradients"), "mean");
    fputc('\n', stream);
}

void mb_write_csv(FILE *stream, const mb_json *summary) {
    fputs("experiment,target,kernel,matched,reference,replicates,failed", stream);
    for (int i = 0; statistics[i]; i++)
        fprintf(stream, ",%s,%s_se", statistics[i], statistics[i]);
    fputs(",ess_per_evaluation,ess_per_second,mode_ess_per_evaluation,mode_ess_per_second,"
          "ns_per_evaluation,metric,rank,ratio,ratio_low,ratio_high,call,unfinished,weights_ess",
          stream);
    for (int i = 0; honesty[i]; i++)
        fprintf(stream, ",%s", honesty[i]);
    fputs(",density_seconds,sampler_seconds,gradients\n", stream);
    MB_EACH_SECTION (section, summary)
        MB_EACH_RESULT (result, section)
            write_result(stream, result, section.verdict);
}
