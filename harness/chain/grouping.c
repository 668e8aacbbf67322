#include "harness/chain/grouping.h"

_Static_assert((int)MB_MOST_IN_LOCKSTEP <= (int)MB_MOST_IN_GROUP, "a lockstep must fit in a group");

/* To form and dissolve a group costs about what it gains in so many rounds. */
enum { FEWEST_ROUNDS = 8 };

void mb_grouping_create(mb_grouping *grouping, mb_lockstep *lockstep, const mb_entry *entry,
                        mb_budget budget) {
    *grouping = (mb_grouping){.lockstep = lockstep, .group.dim = entry->experiment->model.dim};
    /* In a race against the clock, no kernel may have a way that its rivals lack. */
    if (entry->foreign || !entry->kernel->group || entry->block_count ||
        budget.form == MB_BY_SECONDS)
        return;
    const mb_group_kernel *kernel = entry->kernel->group();
    grouping->group.lanes =
        mb_arena_allocate(&grouping->arena, 1, kernel->room(grouping->group.dim));
    grouping->kernel = grouping->group.lanes ? kernel : NULL;
}

void mb_grouping_free(mb_grouping *grouping) {
    mb_arena_free(&grouping->arena);
}

int mb_grouping_form(mb_grouping *grouping, int most) {
    const mb_lockstep *lockstep = grouping->lockstep;
    mb_group *group = &grouping->group;
    if (!grouping->kernel || !lockstep->asking_count)
        return 0;
    int64_t rounds = most;
    for (int i = 0; i < lockstep->asking_count; i++) {
        const mb_replicate *replicate = lockstep->asking[i];
        int64_t quiet = mb_meter_quiet_steps(&replicate->meter);
        rounds = quiet < rounds ? quiet : rounds;
        if (rounds < FEWEST_ROUNDS || replicate->stage != MB_STAGE_KERNEL ||
            !grouping->kernel->can_join(replicate->state))
            return 0;
        group->states[i] = replicate->state;
        group->iterations[i] = 0;
        grouping->iterations[i] = replicate->meter.iterations;
    }
    group->batch = &lockstep->evaluator.batch;
    group->count = lockstep->asking_count;
    grouping->rounds = 0;
    grouping->kernel->enter(group);
    return (int)rounds;
}

static mb_replicate *count_iterations(mb_grouping *grouping, int i) {
    mb_replicate *replicate = grouping->lockstep->asking[i];
    replicate->meter.iterations = grouping->iterations[i] + (int64_t)grouping->group.iterations[i];
    return replicate;
}

void mb_grouping_advance(mb_grouping *grouping) {
    grouping->rounds++;
    for (uint32_t moved = grouping->kernel->step(&grouping->group); moved; moved &= moved - 1) {
        mb_replicate *replicate = count_iterations(grouping, __builtin_ctz(moved));
        mb_activity.replicate = replicate->number;
        mb_replicate_tell_event(replicate, MB_ACCEPTED);
        mb_activity.replicate = -1;
    }
}

void mb_grouping_dissolve(mb_grouping *grouping) {
    grouping->kernel->leave(&grouping->group);
    for (int i = 0; i < grouping->group.count; i++)
        mb_charge(&count_iterations(grouping, i)->meter, grouping->rounds);
}
