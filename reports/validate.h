/* Reading summaries and plots back, which may be damaged or from a later version. */
#ifndef MB_REPORTS_VALIDATE_H
#define MB_REPORTS_VALIDATE_H

#include "support/json.h"

/* The format that this version writes, and the newest that it reads. */
enum { MB_FORMAT = 1 };

/* Each gives a tree that the reports can trust, or NULL. `name` is for messages. */
cJSON *mb_parse_summary(const char *text, const char *name, mb_error *error);
cJSON *mb_read_summary(const char *path, mb_error *error);
cJSON *mb_read_plots(const char *path, mb_error *error);

#endif
