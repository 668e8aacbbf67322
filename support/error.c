#include "support/error.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>

void mb_error_set(mb_error *error, mb_status status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    error->status = status;
}

static void append(mb_error *error, const char *separator, const char *text) {
    size_t used = strlen(error->message);
    if (snprintf(error->message + used, sizeof error->message - used, "%s%s", separator, text) < 0)
        error->message[used] = '\0';
}

void mb_error_prefix(mb_error *error, const char *format, ...) {
    mb_error cause = *error;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message / 2, format, arguments);
    va_end(arguments);
    append(error, ": ", cause.message);
}

enum { LONGEST_WORD = 48 };

/* Edits between two words, ignoring case; swapping two neighbours is one edit. */
static int edit_distance(const char *a, const char *b) {
    int m = (int)strnlen(a, LONGEST_WORD), n = (int)strnlen(b, LONGEST_WORD);
    int cost[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (int i = 0; i <= m; i++) {
        for (int j = 0; j <= n; j++) {
            int best = i + j;
            if (i && j) {
                best = cost[i - 1][j - 1] +
                       (tolower((unsigned char)a[i - 1]) != tolower((unsigned char)b[j - 1]));
                if (cost[i - 1][j] + 1 < best)
                    best = cost[i - 1][j] + 1;
                if (cost[i][j - 1] + 1 < best)
                    best = cost[i][j - 1] + 1;
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1] &&
                    cost[i - 2][j - 2] + 1 < best)
                    best = cost[i - 2][j - 2] + 1;
            }
            cost[i][j] = best;
        }
    }
    return cost[m][n];
}

void mb_error_unknown(mb_error *error, const char *what, const char *word, const char *const *known,
                      int count) {
    const char *nearest = NULL;
    size_t length = strlen(word);
    int least = 2 + (int)strnlen(word, LONGEST_WORD) / 4;
    for (int i = 0; i < count; i++) {
        int distance = edit_distance(word, known[i]);
        if (distance > 1 && length >= 3 && strncmp(word, known[i], length) == 0)
            distance = 1;
        if (distance < least) {
            least = distance;
            nearest = known[i];
        }
    }
    if (nearest) {
        mb_error_set(error, MB_BAD_INPUT, "unknown %s '%.100s'; did you mean '%s'?", what, word,
                     nearest);
        return;
    }
    mb_error_set(error, MB_BAD_INPUT, "unknown %s '%.100s'; %s", what, word,
                 count ? "choose from" : "there are none");
    for (int i = 0; i < count; i++)
        append(error, i ? ", " : " ", known[i]);
}
