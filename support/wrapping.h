/* Text that fits a terminal. */
#ifndef MB_SUPPORT_WRAPPING_H
#define MB_SUPPORT_WRAPPING_H

#include <stdio.h>

enum { MB_USUAL_WIDTH = 80, MB_ANY_WIDTH = 1 << 20 };

/* COLUMNS if that is set; else the stream's own, if it is a terminal; else `fallback`. */
int mb_terminal_width(FILE *stream, int fallback);

/* Writes text as mb_write_printable does, from the column `at`, and ends the line. Further lines
 * begin at `indent`. It breaks between words, so a long path stays whole. */
void mb_write_wrapped(FILE *stream, const char *text, int at, int indent, int width);

#endif
