/* A user's program, built against an installed library. */
#include <modebench/run.h>
#include <stdio.h>

int main(void) {
    mb_run_options options = {.size = sizeof options, .suite = "quick", .budget_scale = 0.02};
    mb_error error;
    char *summary, *report;
    if (mb_run(&options, &summary, &error) || mb_report(summary, "text", &report, &error)) {
        puts(error.message);
        return 1;
    }
    printf("%s\n%s", mb_version(), report);
    mb_free(report);
    mb_free(summary);
}
