/* A replicate's cost, counted against its budget. Every point is charged in mb_charge, and nowhere
 * else.
 *
 * What happens seldom (a point of the curve, the end of warm-up or of the budget) is kept off the
 * fast path by two alarms: on the evaluations, and on the iterations. */
#ifndef MB_HARNESS_CHAIN_METER_H
#define MB_HARNESS_CHAIN_METER_H

#include "harness/experiment/experiment.h"

typedef struct mb_meter {
    int64_t spent, spent_alarm;
    int64_t iterations, iteration_alarm; /* the latter is -1 when it is off */
    int64_t most_spent;
    bool held; /* the last evaluation, which is past `most_spent` until it is released */
    mb_budget budget;
    double warmup_end, mark; /* positions */
    double seconds;          /* its share of the thread's time */
} mb_meter;

/* `warmup` is a fraction of the budget. The alarm is set for the end of the first iteration. */
mb_meter mb_meter_create(mb_budget budget, double warmup);

/* Holds the last evaluation back, so that the replicate gets to decide what it is for. */
void mb_meter_hold_last(mb_meter *meter);
void mb_meter_release_last(mb_meter *meter);

/* Ends the budget here, but for an evaluation that is held back. */
void mb_meter_close(mb_meter *meter);

/* What is used of the budget, in its own unit. */
double mb_meter_position(const mb_meter *meter);

mb_budget_state mb_meter_state(const mb_meter *meter);

/* Sets the iteration alarm for the first iteration that ends at or past the position `mark`. */
void mb_meter_arm(mb_meter *meter, double mark);
void mb_meter_disarm(mb_meter *meter);

void mb_meter_add_seconds(mb_meter *meter, double seconds);

/* How many times in a row a kernel can be told one point, and ask for another, with no alarm. */
int64_t mb_meter_quiet_steps(const mb_meter *meter);

/* For mb_charge: whether a cost that passes the alarm is still within the budget. */
bool mb_meter_allows(mb_meter *meter, int cost);

/* Charges `cost` evaluations; or none, and returns false, if the budget cannot pay for all. */
static inline bool mb_charge(mb_meter *meter, int cost) {
    if (__builtin_expect(meter->spent + cost > meter->spent_alarm, 0) &&
        !mb_meter_allows(meter, cost))
        return false;
    meter->spent += cost;
    return true;
}

#endif
