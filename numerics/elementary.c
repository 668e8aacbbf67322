/* The order of every sum and product here is part of stored results. */
#include "numerics/elementary.h"

#include <gsl/gsl_sf_gamma.h>
#include <math.h>

#include "numerics/scalar.h"

/* The plain root, and a Newton step whose residual does not cancel (Borges 2019). */
double mb_hypot(double a, double b) {
    if (!isfinite(a) || !isfinite(b))
        return hypot(a, b);
    double large = mb_max(fabs(a), fabs(b)), small = mb_min(fabs(a), fabs(b));
    if (large >= small * 0x1p54)
        return large + small;
    double unit = large > 0x1p511 ? 0x1p600 : small < 0x1p-459 ? 0x1p-600 : 1;
    large /= unit;
    small /= unit;
    double root = sqrt(large * large + small * small), residual;
    if (root <= 2 * small) {
        double gap = root - small;
        residual = large * (2 * gap - large) + (gap - 2 * (large - small)) * gap;
    } else {
        double gap = root - large;
        residual = 2 * gap * (large - 2 * small) + ((4 * gap - small) * small + gap * gap);
    }
    return (root - residual / (2 * root)) * unit;
}

/* Lanczos's (1964) series, with g = 7. It would cancel beside the zeros at 1 and 2. */
double mb_log_gamma(double x) {
    static const double terms[] = {676.520368121885098567,  -1259.13921672240287047,
                                   771.323428777653078849,  -176.615029162140599066,
                                   12.5073432786869048145,  -0.138571095265720116896,
                                   9.984369578019570860e-6, 1.50563273514931155834e-7};
    if (x < 0.5 || fabs(x - 1) < 0.01 || fabs(x - 2) < 0.01)
        return gsl_sf_lngamma(x);
    double z = x - 1, sum = 0.999999999999809932277;
    for (int k = 0; k < 8; k++)
        sum += terms[k] / (z + (k + 1));
    return (z + 0.5) * log((z + 7.5) / M_E) + (0.918938533204672741780 + log(sum) - 7);
}

/* A ratio of polynomials of degree 7, the constant terms first. */
static double ratio_at(const double terms[2][8], double x) {
    double above = 0, below = 0;
    for (int k = 7; k >= 0; k--) {
        above = above * x + terms[0][k];
        below = below * x + terms[1][k];
    }
    return above / below;
}

/* Wichura's (1988) algorithm AS 241. */
double mb_normal_quantile(double p) {
    static const double centre[2][8] = {
        {3.387132872796366608, 133.14166789178437745, 1971.5909503065514427, 13731.693765509461125,
         45921.953931549871457, 67265.770927008700853, 33430.575583588128105,
         2509.0809287301226727},
        {1, 42.313330701600911252, 687.1870074920579083, 5394.1960214247511077,
         21213.794301586595867, 39307.89580009271061, 28729.085735721942674, 5226.495278852854561}};
    static const double near[2][8] = {
        {1.42343711074968357734, 4.6303378461565452959, 5.7694972214606914055,
         3.64784832476320460504, 1.27045825245236838258, 0.24178072517745061177,
         0.0227238449892691845833, 7.7454501427834140764e-4},
        {1, 2.05319162663775882187, 1.6763848301838038494, 0.68976733498510000455,
         0.14810397642748007459, 0.0151986665636164571966, 5.475938084995344946e-4,
         1.05075007164441684324e-9}};
    static const double far[2][8] = {
        {6.6579046435011037772, 5.4637849111641143699, 1.7848265399172913358,
         0.29656057182850489123, 0.026532189526576123093, 0.0012426609473880784386,
         2.71155556874348757815e-5, 2.01033439929228813265e-7},
        {1, 0.59983220655588793769, 0.13692988092273580531, 0.0148753612908506148525,
         7.868691311456132591e-4, 1.8463183175100546818e-5, 1.4215117583164458887e-7,
         2.04426310338993978564e-15}};
    double offset = p - 0.5;
    if (fabs(offset) <= 0.425)
        return offset * ratio_at(centre, 0.180625 - offset * offset);
    double root = sqrt(-log(offset < 0 ? p : 1 - p));
    return copysign(isinf(root) ? root
                    : root <= 5 ? ratio_at(near, root - 1.6)
                                : ratio_at(far, root - 5),
                    offset);
}
