/* The tables of modes: those of a posterior, and those that were found for a comparison. */
#ifndef MB_REPORTS_TEXT_MODE_TABLES_H
#define MB_REPORTS_TEXT_MODE_TABLES_H

#include "reports/summary/section.h"

/* Each of these takes a result, and adds nothing if it has no posterior. */

/* Its title is the answer in a sentence. It lists the modes, if there are several. */
void mb_answer_table(mb_json *tables, mb_section section, const mb_json *result, bool brief);

/* A column for each of the heaviest modes, unless the answer's table has every parameter. */
void mb_parameters_by_mode_table(mb_json *tables, mb_section section, const mb_json *result,
                                 bool brief);

void mb_quantiles_by_mode_table(mb_json *tables, mb_section section, const mb_json *result);

void mb_found_modes_table(mb_json *tables, mb_section section, bool brief);

#endif
