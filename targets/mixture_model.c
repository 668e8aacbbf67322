#include "targets/mixture_model.h"

#include "numerics/linear.h"

double *mb_repeated(mb_host *host, double value, int count) {
    double *values = MB_NEW(host, double, count);
    mb_fill(values, value, count);
    return values;
}

mb_mixture *mb_mixture_model(mb_model *model, mb_mixture *mixture) {
    int dim = mixture->dim;
    mb_mixture_prepare(mixture);
    double *means = MB_NEW(model->host, double, dim),
           *second_moments = MB_NEW(model->host, double, dim);
    for (int k = 0; k < mixture->count; k++) {
        for (int j = 0; j < dim; j++) {
            double mean = mixture->means[k * dim + j];
            means[j] += mixture->weights[k] * mean;
            second_moments[j] +=
                mixture->weights[k] * (mean * mean + mb_mixture_variance(mixture, k, j));
        }
    }
    model->dim = dim;
    model->scratch = mb_mixture_scratch(mixture);
    model->mode_count = mixture->count;
    model->modes = mixture->means;
    if (!model->mode_masses)
        model->mode_masses = mb_mixture_region_masses(mixture, model->host);
    model->means = means;
    model->second_moments = second_moments;
    model->log_z = 0;
    return mixture;
}
