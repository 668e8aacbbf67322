#include "reports/summary/telling.h"

#include "numerics/tally.h"
#include "reports/summary/parameters.h"
#include "support/limits.h"

/* The variance of the modes' locations, over that within them. */
static void measure_separations(const mb_json *modes, const mb_json *experiment,
                                double *separations, int dim) {
    mb_tally between[MB_MAX_DIM] = {{0}};
    double within[MB_MAX_DIM] = {0};
    for (const mb_json *mode = modes ? modes->child : NULL; mode; mode = mode->next) {
        const mb_json *origin = mb_json_first(modes->child, "location"),
                      *mean = mb_json_first(mode, "location"), *sd = mb_json_first(mode, "sd");
        for (int j = 0; j < dim && origin && mean && sd;
             j++, origin = origin->next, mean = mean->next, sd = sd->next) {
            mb_tally_add(&between[j], mb_shortest(mean->number - origin->number,
                                                  mb_circle_of(experiment, j).period));
            within[j] += mb_square(sd->number);
        }
    }
    for (int j = 0; j < dim; j++) {
        double ratio = between[j].squares / within[j];
        separations[j] = mb_is_held_fixed(experiment, j) ? -1 : ratio > 0.5 ? ratio : 0;
    }
}

int mb_telling_parameters(const mb_json *modes, const mb_json *experiment, int *columns, int most) {
    int dim = (int)fmin(MB_MAX_DIM, mb_json_number(experiment, "dim")), count = 0;
    double separations[MB_MAX_DIM];
    measure_separations(modes, experiment, separations, dim);
    for (int j = 0; j < dim; j++) {
        int better = 0;
        for (int k = 0; k < dim; k++)
            better +=
                separations[k] > separations[j] || (separations[k] == separations[j] && k < j);
        if (better < most && separations[j] >= 0)
            columns[count++] = j;
    }
    return count;
}
