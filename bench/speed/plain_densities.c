#include <math.h>

#include "bench/speed/plain.h"
#include "numerics/mixture.h"

static double mixture_density(const void *data, const double *x) {
    const mb_mixture *mixture = data;
    double terms[64], top = -INFINITY, sum = 0;
    for (int k = 0; k < mixture->count; k++) {
        double distance = 0;
        for (int j = 0; j < mixture->dim; j++) {
            double offset = x[j] - mixture->means[k * mixture->dim + j];
            distance += offset * offset;
        }
        terms[k] = mixture->log_heights[k] + mixture->curvatures[k] * distance;
        if (terms[k] > top)
            top = terms[k];
    }
    for (int k = 0; k < mixture->count; k++)
        sum += exp(terms[k] - top);
    return top + log(sum);
}

plain_problem plain_problem_of(const mb_experiment *experiment, double scale) {
    return (plain_problem){experiment->model.dim, mixture_density, experiment->state,
                           experiment->model.start_high, scale};
}
