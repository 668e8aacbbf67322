/* The first line is a target in the short form, and the rest a kernel. */
#include "harness/plan/plan.h"
#include "harness/plan/suite.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *text = strndup((const char *)data, size), *rest = text;
    if (text && !may_leave_folder(text)) {
        mb_json *suite = mb_json_parse("{\"experiments\": [{\"budget\": {\"evaluations\": 9}}]}",
                                       "text", &(mb_error){0}),
                *experiment = mb_json_first(suite, "experiments");
        mb_json_set_text(experiment, "target", strsep(&rest, "\n"));
        mb_json_set(experiment, "kernels",
                    mb_json_from_texts((const char *[]){rest ? rest : "ram"}, 1));
        char *printed = mb_json_print(suite, 0);
        mb_plan plan;
        mb_error error = {MB_OK};
        require_cause(mb_plan_suite(&plan, printed, NULL, NULL, &(mb_run_options){0}, &error),
                      &error);
        mb_plan_free(&plan);
        free(printed);
        mb_json_free(suite);
    }
    free(text);
    return 0;
}
