#include "harness/plan/suite.h"
#include "harness/store/manifest.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *text = decoded(data, size, MB_LEGACY_REFUSED);
    if (text && !may_leave_folder(text)) {
        mb_plan plan;
        mb_error error = {MB_OK};
        bool ok = mb_plan_suite(&plan, text, "input", NULL, &(mb_run_options){0}, &error);
        require_cause(ok, &error);
        if (ok)
            mb_json_free(mb_manifest(&plan));
        mb_plan_free(&plan);
    }
    free(text);
    return 0;
}
