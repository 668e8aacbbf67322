/* Models set against one another by their log Z. */
#ifndef MB_REPORTS_TEXT_BAYES_FACTORS_H
#define MB_REPORTS_TEXT_BAYES_FACTORS_H

#include "support/json.h"

/* Adds to a list of models each result of a summary that has a log Z. False, with a message, if
 * none has. `data` tells the data that it was fitted to from other data; or is "". */
bool mb_add_models(mb_json *models, const mb_json *summary, const char *name, const char *data,
                   mb_error *error);

/* Each takes a list of one model or more. */
void mb_bayes_factor_table(mb_json *tables, const mb_json *models);
void mb_write_bayes_factor_csv(FILE *stream, const mb_json *models);

#endif
