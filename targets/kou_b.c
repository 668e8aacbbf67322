/* Example 1(b) of the RAM paper: twenty Gaussians, heavier and narrower toward (5, 5). */
#include "numerics/elementary.h"
#include "numerics/vector.h"
#include "targets/mixture/model.h"

static void *create(mb_model *model) {
    mb_mixture *mixture = mb_kou_layout(model);
    bool as_variance = strcmp(mb_option_value(model->host, "widths")->text, "tak") == 0;
    const double *mean = mixture->means;
    for (int k = 0; k < mixture->count; k++, mean += 2) {
        double r = mb_hypot(mean[0] - 5, mean[1] - 5);
        mixture->weights[k] = 1 / r;
        mixture->sds[k] = as_variance ? sqrt(r / 20) : r / 20;
    }
    return mb_mixture_model(model, mixture);
}

static const mb_option options[] = {
    {"widths", MB_CHOICE, "tak", 0, 0,
     "at distance r from (5, 5), r/20 is the variance (tak) or the sd (kou)", "tak|kou"},
    {0},
};

MB_TARGET(kou_b) = {
    .unit = MB_UNIT(mb_target, "kou-b", "20 Gaussians of unequal weight and width in the plane",
                    options),
    .create = create,
    MB_MIXTURE_TARGET,
};
