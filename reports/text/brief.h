/* A summary in few tables, each of which leads with its verdict or its answer. */
#ifndef MB_REPORTS_TEXT_BRIEF_H
#define MB_REPORTS_TEXT_BRIEF_H

#include "support/json.h"

mb_json *mb_brief_tables(const mb_json *summary);

#endif
