#include "harness/store/conclude.h"

#include "harness/store/output_files.h"
#include "numerics/cpu.h"
#include "reports/summary/summary.h"
#include "support/clock.h"
#include "support/processors.h"

static void add_timing(mb_json *summary, const mb_run_options *options, double started) {
    mb_json *timing = mb_json_add_object(summary, "timing");
    mb_json_set_number(timing, "wall_seconds", mb_wall_seconds() - started);
    mb_json_set_number(timing, "threads", mb_thread_count(options));
    mb_json_set_text(timing, "simd", mb_simd_name(mb_simd_current()));
    mb_json_set_text(timing, "processor", mb_processor_name().text);
}

bool mb_conclude(mb_record_table *table, const mb_run_options *options, double started,
                 mb_json **summary, mb_error *error) {
    *summary = mb_record_table_summary(table);
    mb_summarise(*summary);
    add_timing(*summary, options, started);
    bool ok = !options->out || mb_write_output_files(*summary, options->out, error);
    mb_drop_kept_draws(*summary);
    return ok;
}

bool mb_check_failures(const mb_json *summary, mb_error *error) {
    double failed = 0;
    const mb_json *result = NULL;
    MB_EACH_ITEM (result, mb_json_get(summary, "results"))
        failed += mb_json_number(result, "failed");
    return failed == 0 ||
           mb_run_failed(error, "%.0f replicate%s failed", failed, failed == 1 ? "" : "s");
}
