/* Lines that open with a brace are given a true digest, or nothing would get past that check. What
 * is read is then summarised and reported. */
#include <unistd.h>

#include "harness/store/run_folder.h"
#include "reports/page/plots.h"
#include "reports/report.h"
#include "reports/summary/summary.h"
#include "support/digest.h"
#include "tests/fuzz/fuzz.h"

static void write_journal(const char *bytes, size_t size) {
    FILE *file = fopen("journal", "w");
    if (!file)
        abort();
    for (const char *line = bytes, *end; line < bytes + size; line = end + 1) {
        end = memchr(line, '\n', (size_t)(bytes + size - line));
        end = end ? end : bytes + size;
        if (*line == '{')
            fprintf(file, "%s ", mb_digest_add((mb_digest){""}, line, (size_t)(end - line)).text);
        fwrite(line, 1, (size_t)(end - line), file);
        fputc('\n', file);
    }
    fclose(file);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    write_journal((const char *)data, size);
    mb_record_table table;
    mb_error error = {MB_OK};
    mb_json *summary = NULL;
    bool ok = mb_read_record_table(".", &table, &error);
    require_cause(ok, &error);
    FILE *sink = ok ? fopen("/dev/null", "w") : NULL;
    if (sink) {
        summary = mb_record_table_summary(&table);
        mb_summarise(summary);
        mb_json_free(mb_collect_plots(summary));
        mb_write_report(sink, summary, NULL, size % 2 ? "text" : "html", &error);
        fclose(sink);
    }
    mb_json_free(summary);
    mb_record_table_free(&table);
    unlink("journal");
    return 0;
}
