#include "harness/schedule/screen.h"

#include <math.h>

#include "harness/experiment/floor.h"
#include "support/limits.h"

/* Only the values of a target that is not built in may be floors. */
static bool is_odd(const mb_evaluator *evaluator, double value) {
    return !(value < INFINITY) || (evaluator->experiment->foreign && value <= MB_HIGHEST_FLOOR &&
                                   value > -INFINITY && mb_is_floor(value));
}

static bool may_have_odd_values(const mb_evaluator *evaluator) {
    const mb_batch *batch = &evaluator->batch;
    mb_pair sum = {0};
    for (int slot = 0; slot < batch->count; slot += 4) /* padding can only cause a needless look */
        sum +=
            mb_load_pair(batch->log_density + slot) + mb_load_pair(batch->log_density + slot + 2);
    bool odd = !(sum[0] + sum[1] < INFINITY);
    for (int slot = 0; evaluator->experiment->foreign && slot < batch->count; slot++)
        odd |= is_odd(evaluator, batch->log_density[slot]);
    return odd;
}

__attribute__((noinline)) static void replace_odd_values(mb_lockstep *lockstep) {
    const mb_batch *batch = &lockstep->evaluator.batch;
    double x[MB_MAX_DIM];
    for (int slot = 0, i = 0; slot < batch->count; slot++) {
        if (i + 1 < lockstep->asking_count && lockstep->asking[i + 1]->first == slot)
            i++;
        if (!is_odd(&lockstep->evaluator, batch->log_density[slot]))
            continue;
        mb_batch_get(batch, slot, x, lockstep->asking[i]->chain.dim);
        batch->log_density[slot] =
            mb_replicate_odd_value(lockstep->asking[i], x, batch->log_density[slot]);
    }
}

bool mb_screen_values(mb_lockstep *lockstep) {
    if (!may_have_odd_values(&lockstep->evaluator))
        return false;
    replace_odd_values(lockstep);
    return true;
}

void mb_screen_gradients(mb_lockstep *lockstep) {
    mb_evaluator *evaluator = &lockstep->evaluator;
    for (int i = 0; i < lockstep->asking_count; i++) {
        mb_replicate *replicate = lockstep->asking[i];
        int first = replicate->first,
            end = evaluator->gradients[first] ? first + replicate->chain.gradient_count : first;
        for (int slot = first; slot < end; slot++)
            evaluator->batch.log_density[slot] = mb_replicate_screen_gradient(
                replicate, &evaluator->batch, slot, evaluator->gradients[slot]);
    }
    mb_forget_gradients(evaluator);
}
