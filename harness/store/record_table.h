/* The records of a run's replicates, as far as they have run. It needs the plan's manifest alone,
 * so a journal can be summarised without its targets and kernels. */
#ifndef MB_HARNESS_STORE_RECORD_TABLE_H
#define MB_HARNESS_STORE_RECORD_TABLE_H

#include "support/arena.h"
#include "support/json.h"

typedef struct mb_record_row {
    const char *id, *until;
    mb_json **records; /* by replicate; NULL where there is none */
    int replicates, count;
    bool floorless;               /* some record knows nothing of floors */
    struct mb_record_row *leader; /* whose mean cost is its budget; or NULL */
    double matched;               /* a leader's mean cost; NaN until it is known */
    double least;                 /* the evaluations that its chains must have, to reach an ESS */
    mb_json *offers;              /* stored entries that wait for their budget to be known */
} mb_record_row;

typedef struct mb_record_table {
    mb_json *manifest; /* see manifest.h */
    mb_record_row *rows, **by_id;
    int count;
    mb_arena arena;
} mb_record_table;

/* Takes over the manifest. Free the record table even on failure. */
bool mb_record_table_create(mb_record_table *table, mb_json *manifest, mb_error *error);
void mb_record_table_free(mb_record_table *table);

/* The row of that id, or NULL. */
mb_record_row *mb_record_table_find(const mb_record_table *table, const char *id);

/* False, with a message, if a record cannot stand beside those of the row: it met a floor
 * (harness/experiment/floor.h) and took it for zero density, where one of them would not have. */
bool mb_record_fits(const mb_record_row *row, const mb_json *record, mb_error *error);

/* Whether a replicate has no record, or one that ended too soon. */
bool mb_record_is_due(const mb_record_row *row, int replicate);

/* Takes over a record. */
void mb_record_row_put(mb_record_row *row, int replicate, mb_json *record);

/* A record as a journal holds it. It refers to the record, which it must not outlive. */
mb_json *mb_record_line(const mb_record_row *row, const mb_json *record);

/* Takes the record out of such an entry, if it is one of this run's. */
void mb_record_table_offer(mb_record_table *table, mb_json *entry);

/* A follower's budget: NaN while that waits for replicates of its leader, and 0 if all of those
 * failed. Once it is known, the offers that were made at it become records. */
double mb_matched_budget(mb_record_row *row);

bool mb_record_table_is_complete(mb_record_table *table);

/* Moves the records into the start of a summary, which mb_summarise completes. */
mb_json *mb_record_table_summary(mb_record_table *table);

#endif
