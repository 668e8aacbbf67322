#include "harness/check/check.h"
#include "bench/cli/handlers.h"
#include "reports/text/render.h"
#include "reports/text/table.h"
#include "support/wrapping.h"

mb_status check_command(const arguments *given, mb_error *error) {
    static const char *const verdicts[] = {[MB_PASSED] = "pass",
                                           [MB_NOT_APPLICABLE] = "skipped",
                                           [MB_DOUBTFUL] = "warning",
                                           [MB_BROKEN] = "FAIL"};
    const char *target = given->texts[FLAG_TARGET], *spec = target ? target : given->kernels[0];
    if (given->kernel_count + (target != NULL) != 1) {
        mb_error_set(error, MB_BAD_INPUT, "check takes one --kernel or one --target");
        return error->status;
    }
    uint64_t seed = (uint64_t)given->numbers[FLAG_SEED];
    mb_run_options options = {.data = given->texts[FLAG_DATA],
                              .threads = (int)given->numbers[FLAG_THREADS],
                              .budget_scale = given->numbers[FLAG_BUDGET_SCALE],
                              .seed = given->texts[FLAG_SEED] ? &seed : NULL};
    mb_findings findings;
    if (!(target ? mb_check_target : mb_check_kernel)(spec, &options, &findings, error))
        return error->status;

    mb_json *tables = mb_json_new_list(), *table = mb_table_add(tables, 3, "Checks of the %s %s",
                                                                target ? "target" : "kernel", spec);
    mb_table_columns(table, (const char *[]){"check", "verdict", "finding", NULL});
    int broken = 0;
    for (const mb_finding *finding = findings.items; finding < findings.items + findings.count;
         finding++) {
        mb_json *row = mb_table_row(table);
        mb_json_append_text(row, "%s", finding->name);
        mb_json_append_text(row, "%s", verdicts[finding->verdict]);
        mb_json_append_text(row, "%s", finding->detail);
        broken += finding->verdict == MB_BROKEN;
    }
    mb_write_terminal(stdout, tables, MB_ANY_WIDTH);
    mb_json_free(tables);
    if (broken)
        mb_error_set(error, MB_RUN_FAILED, "%d check%s failed", broken, broken == 1 ? "" : "s");
    return broken ? MB_RUN_FAILED : MB_OK;
}
