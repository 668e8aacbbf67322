/* From the records of a run to its summary, and the summary's files. */
#ifndef MB_HARNESS_STORE_CONCLUDE_H
#define MB_HARNESS_STORE_CONCLUDE_H

#include "harness/store/record_table.h"

/* Makes a summary of a record table, and writes its files to the options' `out`, if they have one.
 */
bool mb_conclude(mb_record_table *table, const mb_run_options *options, double started,
                 mb_json **summary, mb_error *error);

/* Whether no replicate failed. */
bool mb_check_failures(const mb_json *summary, mb_error *error);

#endif
