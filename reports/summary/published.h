/* Published values beside measured ones. */
#ifndef MB_REPORTS_SUMMARY_PUBLISHED_H
#define MB_REPORTS_SUMMARY_PUBLISHED_H

#include "support/json.h"

/* Two values agree within this many standard errors of their difference. */
#define MB_AGREEMENT 3

/* Adds `published` to a result, if its experiment's settings have values for it. */
void mb_compare_published(mb_json *result, const mb_json *settings);

/* What the settings have in print for a result's kernel; or NULL. */
const mb_json *mb_published_values(const mb_json *result, const mb_json *settings);

#endif
