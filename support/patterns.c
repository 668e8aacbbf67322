#include "support/patterns.h"

#include <pthread.h>
#include <regex.h>
#include <stdlib.h>

#include "support/files.h"
#include "support/locale.h"

typedef struct compiled {
    const char *pattern;
    int flags;
    regex_t expression;
    struct compiled *next;
} compiled;

static const regex_t *expression_of(const char *pattern, int flags) {
    static compiled *all;
    for (const compiled *known = all; known; known = known->next)
        if (known->pattern == pattern && known->flags == flags)
            return &known->expression;
    compiled *added = malloc(sizeof *added);
    if (added)
        *added = (compiled){pattern, flags, .next = all};
    if (!added || regcomp(&added->expression, mb_path_format("^(%s)$", pattern).text,
                          REG_EXTENDED | REG_NOSUB | flags) != 0) {
        free(added);
        return NULL;
    }
    all = added;
    return &added->expression;
}

static bool matches(const char *pattern, int flags, const char *text) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    locale_t before = uselocale(mb_plain_locale());
    pthread_mutex_lock(&lock);
    const regex_t *expression = expression_of(pattern, flags);
    bool found = expression && regexec(expression, text, 0, NULL, 0) == 0;
    pthread_mutex_unlock(&lock);
    uselocale(before);
    return found;
}

bool mb_matches(const char *pattern, const char *text) {
    return matches(pattern, 0, text);
}

bool mb_matches_in_any_case(const char *pattern, const char *text) {
    return matches(pattern, REG_ICASE, text);
}
