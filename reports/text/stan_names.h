/* Column names that the readers of Stan's CSV files take. To them a dot starts an index, a colon a
 * part of a tuple, and a name that ends in "__" belongs to the sampler; none knows of quotes. */
#ifndef MB_REPORTS_TEXT_STAN_NAMES_H
#define MB_REPORTS_TEXT_STAN_NAMES_H

#include "support/json.h"

/* A new list, with a different name for each. One that needs no change stays as it is. */
mb_json *mb_stan_names(const mb_json *names);

#endif
