/* Between the kernels' coordinates and the model's own parameters.
 *
 *     coordinates --priors--> the target's x --the model's own map--> parameters
 *
 * Either step may be missing. None of this is charged. */
#ifndef MB_HARNESS_EXPERIMENT_PARAMETERS_H
#define MB_HARNESS_EXPERIMENT_PARAMETERS_H

#include "harness/experiment/experiment.h"
#include "support/json.h"
#include "support/text.h"

/* Each row, in and out, starts with the log density in its own measure. False if the model failed,
 * or there was no memory. */
bool mb_to_parameters(const mb_experiment *experiment, int rows, const double *in, double *out);

/* The same, with the derived quantities after the parameters. `key` seeds those that are random. */
bool mb_to_draws(const mb_experiment *experiment, int rows, const double *in, uint64_t key,
                 double *out);

/* What to say when one of those two is false. */
const char *mb_mapping_failure(const mb_experiment *experiment);

/* A point for a message: its parameters, or NaN if they cannot be had. */
void mb_point_parameters(const mb_experiment *experiment, const double *coordinates,
                         double *parameters);
mb_point_text mb_format_parameters(const mb_experiment *experiment, const double *coordinates);

/* Each of these takes `count` numbers: all the parameters, or those that are not fixed. */
bool mb_to_coordinates(const mb_experiment *experiment, const double *given, int count,
                       double *coordinates, mb_error *error);
bool mb_density_at(const mb_experiment *experiment, const double *given, int count,
                   double *log_density, mb_error *error);

/* Reads such numbers from a list, into room for all the parameters. */
bool mb_read_point(const mb_document *document, const mb_json *list,
                   const mb_experiment *experiment, double *given, int *count);

#endif
