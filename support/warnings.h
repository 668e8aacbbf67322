/* Folding warnings that are alike: the same words, whatever their numbers and points. */
#ifndef MB_SUPPORT_WARNINGS_H
#define MB_SUPPORT_WARNINGS_H

#include "support/json.h"

bool mb_are_alike(const char *one, const char *other);

/* The first text of a list that is like `text`; or NULL. */
mb_json *mb_find_alike(const mb_json *list, const char *text);

#endif
