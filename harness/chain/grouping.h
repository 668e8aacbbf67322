/* Lets a kernel step all the replicates of a lockstep as a group (kernels/groups/group.h), for a
 * stretch in which no meter's alarm can ring. */
#ifndef MB_HARNESS_CHAIN_GROUPING_H
#define MB_HARNESS_CHAIN_GROUPING_H

#include "harness/chain/lockstep.h"
#include "kernels/groups/group.h"

typedef struct mb_grouping {
    const mb_group_kernel *kernel; /* NULL if the entry's chains never form a group */
    mb_lockstep *lockstep;
    mb_group group;
    int rounds;                              /* since it formed */
    int64_t iterations[MB_MOST_IN_LOCKSTEP]; /* of each replicate, then */
    mb_arena arena;
} mb_grouping;

void mb_grouping_create(mb_grouping *grouping, mb_lockstep *lockstep, const mb_entry *entry,
                        mb_budget budget);
void mb_grouping_free(mb_grouping *grouping);

/* Call when the batch is full. Returns how many rounds the group may take, at most `most`; or 0 if
 * none was formed. */
int mb_grouping_form(mb_grouping *grouping, int most);

/* One round, once the batch is evaluated. */
void mb_grouping_advance(mb_grouping *grouping);

/* Hands the replicates back to the lockstep, with their points in its batch. */
void mb_grouping_dissolve(mb_grouping *grouping);

#endif
