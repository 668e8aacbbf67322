#include "harness/plan/plan.h"

#include "support/locale.h"

void mb_plan_free(mb_plan *plan) {
    for (int e = 0; e < plan->experiment_count; e++) {
        mb_experiment *experiment = &plan->experiments[e];
        if (experiment->state && experiment->target->destroy)
            MB_AS_CALLER(experiment->target->destroy(experiment->state));
        mb_host_state_free(&experiment->host);
    }
    mb_json_free(plan->suite);
    mb_json_free(plan->skipped);
    mb_json_free(plan->held);
    mb_plugins_close(plan->plugins);
    mb_arena_free(&plan->arena);
    *plan = (mb_plan){0};
}
