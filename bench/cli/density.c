#include <math.h>

#include "bench/cli/handlers.h"
#include "bench/cli/messages.h"
#include "harness/experiment/parameters.h"
#include "harness/plan/suite.h"
#include "support/limits.h"

mb_status density_command(const arguments *given, mb_error *error) {
    mb_plan plan;
    mb_json *list = mb_json_new_list();
    double x[MB_MAX_DIM], log_density;
    bool ok = mb_plan_target(&plan, given->texts[FLAG_TARGET],
                             &(mb_run_options){.data = given->texts[FLAG_DATA]}, error);
    for (int i = 0; ok && i < given->word_count; i++)
        ok = append_numbers(list, given->words[i], error) || mb_error_at(error, "the point");
    int count;
    ok = ok &&
         (mb_read_point(&(mb_document){.error = error}, list, plan.experiments, x, &count) ||
          mb_error_at(error, "the point")) &&
         mb_density_at(plan.experiments, x, count, &log_density, error);
    mb_json *warnings = ok ? mb_host_warnings(&plan.experiments->host) : NULL, *warning = NULL;
    MB_EACH_ITEM (warning, warnings)
        say("warning", warning->text);
    if (ok)
        printf("%.17g\n", isnan(log_density) ? NAN : log_density);
    mb_json_free(warnings);
    mb_json_free(list);
    mb_plan_free(&plan);
    return ok ? MB_OK : error->status;
}
