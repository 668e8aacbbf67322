/* Matching names against POSIX extended regular expressions. */
#ifndef MB_SUPPORT_PATTERNS_H
#define MB_SUPPORT_PATTERNS_H

#include <stdbool.h>

/* Whether all of `text` matches, byte by byte. Each pattern is compiled once and kept for good, so
 * it must be one of the program's own literals. */
bool mb_matches(const char *pattern, const char *text);
bool mb_matches_in_any_case(const char *pattern, const char *text);

#endif
