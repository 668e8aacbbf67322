/* Summarising the journal of a process that had to replace itself (signals.h). */
#include "bench/cli/handlers.h"
#include "bench/cli/messages.h"
#include "bench/cli/print.h"
#include "harness/store/conclude.h"
#include "harness/store/run_folder.h"
#include "support/clock.h"

mb_status recover_command(int count, char **words, mb_error *error) {
    double started = mb_wall_seconds();
    mb_journal journal = {0};
    mb_record_table table = {0};
    mb_json *summary = NULL;
    if (mb_journal_open(&journal, mb_journal_path(words[0]).text, error) &&
        mb_journal_sync(&journal, true, error) && mb_read_record_table(words[0], &table, error) &&
        mb_conclude(&table, &(mb_run_options){.out = words[0]}, started, &summary, error))
        print_summary(summary, count > 2 ? words[2] : "brief", NULL);
    else
        say("warning", error->message);
    mb_error_set(error, MB_RUN_FAILED,
                 "%s. What had finished is kept: go on with --resume --out %s", words[1], words[0]);
    mb_json_free(summary);
    mb_record_table_free(&table);
    mb_journal_close(&journal);
    return error->status;
}
