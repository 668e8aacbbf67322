#include "reports/summary/evidence.h"

#include "numerics/scalar.h"
#include "numerics/tally.h"

static double estimate_of(const mb_json *run, const char *key) {
    return mb_json_get(run, "error") ? NAN : mb_json_number(mb_json_get(run, "estimates"), key);
}

/* Estimates of Z are averaged, and not their logs: a replicate that missed the highest peak then
 * costs only its share. The error is the stated one, or that of their scatter if it is larger. */
mb_pooled_evidence mb_pool_evidence(const mb_json *result) {
    mb_pooled_evidence e = {NAN, NAN, NAN, NAN};
    for (const mb_json *run = mb_json_first(result, "runs"); run; run = run->next) {
        e.lowest = fmin(e.lowest, estimate_of(run, "log_z"));
        e.highest = fmax(e.highest, estimate_of(run, "log_z"));
    }
    mb_tally values = {0}, variances = {0};
    for (const mb_json *run = mb_json_first(result, "runs"); run; run = run->next) {
        double z = exp(estimate_of(run, "log_z") - e.highest);
        mb_tally_add(&values, z);
        mb_tally_add(&variances, mb_square(z * estimate_of(run, "log_z_se")));
    }
    double stated = sqrt(mb_tally_mean(&variances) / values.count);
    e.log_z = e.highest + log(mb_tally_mean(&values));
    e.se = fmax(stated, mb_tally_se(&values)) / values.mean;
    e.disagrees = isnan(stated) ? e.highest - e.lowest > 1
                                : e.highest - e.lowest > 0.2 && mb_tally_se(&values) > 3 * stated;
    return e;
}
