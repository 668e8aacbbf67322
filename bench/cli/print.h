/* What a run prints at its end. */
#ifndef MB_BENCH_CLI_PRINT_H
#define MB_BENCH_CLI_PRINT_H

#include "support/json.h"

/* Prints it as "brief", "text" or "json", then the warnings; and names the files, unless `folder`
 * is NULL. */
void print_summary(const mb_json *summary, const char *format, const char *folder);

void print_warnings(const mb_json *summary);

#endif
