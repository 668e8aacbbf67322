#include "harness/chain/meter.h"
#include "support/limits.h"

#include <math.h>

static double pace_of(mb_budget budget) {
    return budget.pace > 0 ? budget.pace : budget.amount;
}

mb_meter mb_meter_create(mb_budget budget, double warmup) {
    double warmup_end = mb_is_open(budget) ? 0 : warmup * pace_of(budget);
    if (budget.form != MB_BY_SECONDS)
        warmup_end = fmin(round(warmup_end), pace_of(budget) - 1);
    /* An iteration that never ends must not hang a budget in iterations. */
    int64_t most = (int64_t)(budget.form == MB_BY_EVALUATIONS  ? fmin(budget.amount, MB_MAX_BUDGET)
                             : budget.form == MB_BY_ITERATIONS ? 1e7 + 1e4 * budget.amount
                                                               : 1e18);
    return (mb_meter){.spent_alarm = most,
                      .iteration_alarm = 1,
                      .most_spent = most,
                      .budget = budget,
                      .warmup_end = warmup_end,
                      .mark = INFINITY};
}

void mb_meter_hold_last(mb_meter *meter) {
    meter->held = true;
    meter->spent_alarm = --meter->most_spent;
}

void mb_meter_release_last(mb_meter *meter) {
    meter->held = false;
    meter->most_spent++;
}

void mb_meter_close(mb_meter *meter) {
    meter->spent_alarm = meter->most_spent = meter->spent;
}

double mb_meter_position(const mb_meter *meter) {
    if (meter->budget.form == MB_BY_SECONDS)
        return meter->seconds;
    return (double)(meter->budget.form == MB_BY_ITERATIONS ? meter->iterations : meter->spent);
}

mb_budget_state mb_meter_state(const mb_meter *meter) {
    mb_budget budget = meter->budget;
    double pace = pace_of(budget), position = mb_meter_position(meter),
           told = position <= meter->warmup_end ? pace : budget.amount;
    return (mb_budget_state){fmin(1, position / pace), meter->warmup_end / pace, meter->spent,
                             budget.form == MB_BY_EVALUATIONS && !mb_is_open(budget) ? (int64_t)told
                                                                                     : 0,
                             budget.form == MB_BY_ITERATIONS ? (int64_t)budget.amount : 0};
}

void mb_meter_arm(mb_meter *meter, double mark) {
    double next = ceil(mark);
    meter->mark = mark;
    meter->iteration_alarm =
        meter->budget.form == MB_BY_ITERATIONS ? (int64_t)fmin(next, meter->budget.amount) : -1;
    meter->spent_alarm = meter->budget.form == MB_BY_EVALUATIONS && isfinite(next)
                             ? (int64_t)fmin(next - 1, (double)meter->most_spent)
                             : meter->most_spent;
}

void mb_meter_disarm(mb_meter *meter) {
    meter->mark = INFINITY;
    meter->iteration_alarm = -1;
}

void mb_meter_add_seconds(mb_meter *meter, double seconds) {
    meter->seconds += seconds;
    if (meter->budget.form != MB_BY_SECONDS)
        return;
    if (meter->seconds >= meter->budget.amount)
        mb_meter_close(meter);
    if (meter->seconds >= meter->mark)
        meter->iteration_alarm = meter->iterations + 1;
}

int64_t mb_meter_quiet_steps(const mb_meter *meter) {
    int64_t points = meter->spent_alarm - meter->spent,
            iterations = meter->iteration_alarm - meter->iterations - 1;
    return meter->iteration_alarm >= 0 && iterations < points ? iterations : points;
}

bool mb_meter_allows(mb_meter *meter, int cost) {
    if (meter->spent + cost > meter->most_spent)
        return false;
    meter->iteration_alarm = meter->iterations + 1;
    meter->spent_alarm = meter->most_spent;
    return true;
}
