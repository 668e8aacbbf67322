#include "support/wrapping.h"

#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>

#include "support/text.h"

int mb_terminal_width(FILE *stream, int fallback) {
    enum { NARROWEST = 40 };
    const char *setting = getenv("COLUMNS");
    long width = setting ? strtol(setting, NULL, 10) : 0;
    struct winsize size;
    if (width <= 0 && fileno(stream) >= 0 && ioctl(fileno(stream), TIOCGWINSZ, &size) == 0)
        width = size.ws_col;
    return width <= 0 || width > MB_ANY_WIDTH ? fallback
           : width < NARROWEST                ? NARROWEST
                                              : (int)width;
}

/* A value and its error count as one word. */
static size_t word_length(const char *text) {
    size_t length = strspn(text, " ");
    length += strcspn(text + length, " ");
    if (strncmp(text + length, " ± ", strlen(" ± ")) != 0)
        return length;
    length += strlen(" ± ");
    return length + strcspn(text + length, " ");
}

void mb_write_wrapped(FILE *stream, const char *text, int at, int indent, int width) {
    for (bool first = true; *text; first = false) {
        size_t length = word_length(text);
        char *word = strndup(text, length);
        if (!word)
            break;
        const char *shown = word;
        if (!first && at + mb_printable_width(word) > width) {
            fprintf(stream, "\n%*s", at = indent, "");
            shown += strspn(word, " ");
        }
        mb_write_printable(stream, shown, false);
        at += mb_printable_width(shown);
        text += length;
        free(word);
    }
    fputc('\n', stream);
}
