#include "harness/plan/arithmetic.h"

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stdlib.h>

/* Two good C libraries may differ at only one argument in a thousand; builds of GSL differ more. */
enum { PROBES = 4096, FEW_PROBES = 128 };

static mb_digest probe_built_in(void) {
    mb_digest digest = {""};
    for (int i = 1; i <= PROBES; i += 64) {
        double values[64][10];
        for (int k = 0; k < 64; k++) {
            double x = (i + k) * (M_E / PROBES);
            const double row[] = {exp(-x),     log(x),         pow(x, M_PI), sin(x),  cos(x),
                                  atan2(x, 1), log1p(x - 0.5), expm1(-x),    sinh(x), asinh(x)};
            memcpy(values[k], row, sizeof row);
        }
        digest = mb_digest_add(digest, values, sizeof values);
    }
    return digest;
}

static mb_digest probe_other(void) {
    mb_digest digest = {""};
    for (int i = 1; i <= FEW_PROBES; i++) {
        double x = i * (M_E / FEW_PROBES);
        const double row[] = {hypot(x, 1), erfc(x), gsl_cdf_ugaussian_P(-x),
                              gsl_cdf_gamma_P(x, M_PI, 1), gsl_cdf_beta_P(x / 3, M_PI, M_E)};
        digest = mb_digest_add(digest, row, sizeof row);
    }
    return digest;
}

mb_arithmetic mb_arithmetic_of(const mb_plan *plan) {
    bool foreign = false;
    for (int i = 0; i < plan->entry_count; i++)
        foreign |= plan->entries[i]->foreign || plan->entries[i]->experiment->foreign;
    return (mb_arithmetic){probe_built_in(), foreign ? probe_other() : (mb_digest){""}};
}

static bool agree(mb_digest a, mb_digest b) {
    return !*a.text || !*b.text || strcmp(a.text, b.text) == 0;
}

bool mb_same_arithmetic(mb_arithmetic a, mb_arithmetic b, mb_error *error) {
    const char *allowed = getenv("MODEBENCH_ARITHMETIC");
    if (agree(a.built_in, b.built_in) && agree(a.other, b.other))
        return true;
    if (allowed && *allowed)
        return strcmp(allowed, "any") == 0 ||
               mb_bad_input(error, "MODEBENCH_ARITHMETIC: expected 'any', not '%.100s'", allowed);
    return mb_bad_input(error,
                        "the arithmetic has changed: another processor, C library or GSL rounds "
                        "last bits differently. Replicates from both are valid, but no one machine "
                        "could repeat them all; MODEBENCH_ARITHMETIC=any allows the mix");
}
