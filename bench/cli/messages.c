#include "bench/cli/messages.h"

#include "support/text.h"
#include "support/wrapping.h"

void say(const char *kind, const char *text) {
    mb_write_wrapped(stderr, text, fprintf(stderr, "%s: ", kind), 2,
                     mb_terminal_width(stderr, MB_ANY_WIDTH));
}

void say_error(const char *text) {
    mb_error copy;
    snprintf(copy.message, sizeof copy.message, "%s", text);
    for (char *rest = copy.message; rest;) {
        if (rest == copy.message) {
            say("modebench", strsep(&rest, "\n"));
            continue;
        }
        fputs("  | ", stderr);
        mb_write_printable(stderr, strsep(&rest, "\n"), false);
        fputc('\n', stderr);
    }
}
