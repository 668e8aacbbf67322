/* A line through points whose slope is seen only in size: y = |slope| * t + intercept + noise.
 * The prior leans to a positive slope, so the posterior has two modes of unequal mass. */
#include <math.h>

double log_density(const double *x, int dim) {
    static const double y[] = {1.1, 2.9, 5.2, 6.8, 9.1};
    double slope = x[0], intercept = x[dim - 1];
    double sum = -(pow(slope - 1, 2) + pow(intercept, 2)) / (2 * 2 * 2);
    for (int t = 0; t < 5; t++)
        sum -= pow(y[t] - fabs(slope) * t - intercept, 2) / (2 * 0.3 * 0.3);
    return sum;
}
