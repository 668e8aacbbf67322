/* Which parameters to show, where there is room for few. */
#ifndef MB_REPORTS_SUMMARY_TELLING_H
#define MB_REPORTS_SUMMARY_TELLING_H

#include "support/json.h"

/* Chooses up to `most` parameters that are not fixed, and returns how many: those that best tell
 * some modes apart, and then the first. They come in their own order. */
int mb_telling_parameters(const mb_json *modes, const mb_json *experiment, int *columns, int most);

#endif
