/* What an experiment says of its parameters: which are angles, which are fixed, and what is
 * derived. */
#ifndef MB_REPORTS_SUMMARY_PARAMETERS_H
#define MB_REPORTS_SUMMARY_PARAMETERS_H

#include "numerics/circle.h"
#include "support/json.h"

/* The period is 0 unless that parameter is an angle. */
mb_circle mb_circle_of(const mb_json *experiment, int index);
bool mb_is_held_fixed(const mb_json *experiment, int index);

/* The names of a draw's columns after lp__, as a new list. */
mb_json *mb_column_names(const mb_json *experiment);

/* One of those; or "". */
const char *mb_column_name(const mb_json *experiment, int column);

/* Which of those the plots' column at `place` is. */
int mb_plotted_column(const mb_json *experiment, int place);

/* Turns the replicates' means of each angle to within half a period of the true mean, or else of
 * their own mean direction. Plain statistics of them then make sense. */
void mb_gather_angles(mb_json *runs, const mb_json *experiment);

/* The resultant of an angle by the "means" and "variances" of a run or a truth. */
mb_resultant mb_resultant_in(const mb_json *holder, int index, double period);

/* The same over all of a result's replicates. */
mb_resultant mb_pooled_resultant(const mb_json *result, int index, double period);

#endif
