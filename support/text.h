/* Text as people save it, and text that is safe to show. */
#ifndef MB_SUPPORT_TEXT_H
#define MB_SUPPORT_TEXT_H

#include <stdio.h>

#include "support/error.h"

/* What to do with bytes that are not UTF-8. No one can tell which code page they are in. */
typedef enum mb_legacy_bytes {
    MB_LEGACY_REFUSED, /* for files whose words matter */
    MB_LEGACY_LATIN    /* read as Windows-1252: for tables, whose numbers are the same in any */
} mb_legacy_bytes;

/* Turns UTF-8, UTF-16 or UTF-32, with or without a byte-order mark and with any line endings, into
 * UTF-8 with '\n'. The caller frees the result. `name` is for messages. */
char *mb_decode_text(const char *bytes, size_t size, mb_legacy_bytes legacy, const char *name,
                     mb_error *error);

/* mb_decode_text on a file of at most MB_MAX_FILE_BYTES. */
char *mb_read_text(const char *path, mb_legacy_bytes legacy, mb_error *error);

/* The length of the UTF-8 character at `text`, or 0 if it is malformed. */
int mb_utf8_length(const char *text);

/* Writes text with control characters escaped, so that it cannot command a terminal. */
void mb_write_printable(FILE *stream, const char *text, bool keep_lines);

/* The columns that mb_write_printable takes on a terminal. */
int mb_printable_width(const char *text);

/* Reads all of `text` as one finite decimal number. */
bool mb_parse_number(const char *text, double *number);

typedef struct mb_digits {
    char text[32];
} mb_digits;

/* Few digits that read back as exactly `number`. */
mb_digits mb_format_number(double number);

typedef struct mb_point_text {
    char text[400];
} mb_point_text;

/* "(1.5, -2)"; a long point ends in "...)". */
mb_point_text mb_format_point(const double *x, int dim);

#endif
