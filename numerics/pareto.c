#include "numerics/pareto.h"

#include "numerics/diagnostics.h"
#include "numerics/scalar.h"

enum { GRID = 40 };

/* The likeliest shape, given theta = -shape / scale. */
static double shape_at(const double *largest, int tail, double theta) {
    double sum = 0;
    for (int i = 0; i < tail; i++)
        sum += log1p(-theta * (largest[i] - largest[-1]));
    return sum / tail;
}

/* Theta is averaged over a grid of its prior's quantiles, each weighed by its profile likelihood.
 */
double mb_pareto_shape(double *values, int count, int tail) {
    if (tail < 10 || tail >= count)
        return 0;
    mb_sort(values, (size_t)count);
    const double *largest = values + count - tail;
    double quartile = largest[tail / 4] - largest[-1], range = largest[tail - 1] - largest[-1];
    if (!(quartile > 0))
        return 0;
    double thetas[GRID], fits[GRID], best = -INFINITY, total = 0, mean = 0;
    for (int g = 0; g < GRID; g++) {
        thetas[g] = 1 / range + (1 - sqrt(GRID / (g + 0.5))) / (3 * quartile);
        double shape = shape_at(largest, tail, thetas[g]);
        best = mb_max(fits[g] = tail * (log(-thetas[g] / shape) - shape - 1), best);
    }
    for (int g = 0; g < GRID; g++) {
        double weight = isnan(fits[g]) ? 0 : exp(fits[g] - best);
        total += weight;
        mean += weight * thetas[g];
    }
    return shape_at(largest, tail, mean / total);
}
