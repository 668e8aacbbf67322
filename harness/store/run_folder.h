/* A run folder's journal: the manifest of each run or resumption, then its records. */
#ifndef MB_HARNESS_STORE_RUN_FOLDER_H
#define MB_HARNESS_STORE_RUN_FOLDER_H

#include "harness/store/record_table.h"
#include "support/journal.h"

mb_path mb_journal_path(const char *folder);

/* Locks the options' `out`, and adds the table's manifest to its journal. With `resume` the table
 * gets the records that are there; with `force` they are removed; else there must be none. */
bool mb_open_run_folder(mb_journal *journal, const mb_run_options *options, mb_record_table *table,
                        mb_error *error);

/* The folder's last manifest, for the caller to delete; or NULL. */
mb_json *mb_read_manifest(const char *folder, mb_error *error);

/* Offers the folder's records to the record table. */
bool mb_read_records(const char *folder, mb_record_table *table, mb_error *error);

/* A record table of what the folder's journal holds. Free it even on failure. */
bool mb_read_record_table(const char *folder, mb_record_table *table, mb_error *error);

#endif
