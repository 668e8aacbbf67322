/* Reading the files of a run back, which may be damaged or from a later version. */
#ifndef MB_REPORTS_SUMMARY_VALIDATE_H
#define MB_REPORTS_SUMMARY_VALIDATE_H

#include "support/json.h"

/* Each gives a tree that the reports can trust, or NULL. `name` is for messages. */
mb_json *mb_parse_summary(const char *text, const char *name, mb_error *error);
mb_json *mb_read_summary(const char *path, mb_error *error);
mb_json *mb_read_plots(const char *path, mb_error *error);

/* The entries of a journal are checked against the summary's schema, which the caller deletes. */
mb_json *mb_summary_schema(mb_error *error);
bool mb_check_manifest(const mb_json *manifest, const mb_json *schema, const char *name,
                       mb_error *error);
bool mb_check_record(const mb_json *record, const mb_json *schema, const char *name,
                     mb_error *error);

#endif
