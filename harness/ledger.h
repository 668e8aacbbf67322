/* The records of a plan's replicates, as far as they have run. */
#ifndef MB_HARNESS_LEDGER_H
#define MB_HARNESS_LEDGER_H

#include "harness/plan.h"

typedef struct mb_ledger_row {
    cJSON **records; /* by replicate; NULL where there is none */
    int count;
} mb_ledger_row;

typedef struct mb_ledger {
    const mb_plan *plan;
    mb_ledger_row *rows; /* by entry */
    mb_arena arena;
} mb_ledger;

/* Free the ledger even on failure. */
bool mb_ledger_create(mb_ledger *ledger, const mb_plan *plan, mb_error *error);
void mb_ledger_free(mb_ledger *ledger);

/* Takes over a record. */
void mb_ledger_put(mb_ledger *ledger, const mb_entry *entry, int replicate, cJSON *record);

/* Gives the entry's budget; or returns false if that waits for replicates of its leader. The
 * amount is 0 if all of those failed. */
bool mb_ledger_budget(const mb_ledger *ledger, const mb_entry *entry, mb_budget *budget);

/* Moves the records into the outline of a summary, which mb_summarise completes. */
cJSON *mb_ledger_outline(mb_ledger *ledger);

#endif
