#include "support/locale.h"

#include <pthread.h>

_Thread_local locale_t mb_callers_locale;

static locale_t plain;

static void make_plain(void) {
    plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
}

locale_t mb_plain_locale(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_plain);
    return plain;
}

locale_t mb_enter_library(void) {
    locale_t outer = mb_callers_locale; /* a callback may call the library again */
    mb_callers_locale = uselocale(mb_plain_locale());
    return outer;
}

void mb_leave_library(locale_t outer) {
    uselocale(mb_callers_locale);
    mb_callers_locale = outer;
}
