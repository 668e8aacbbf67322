/* The library reads and writes numbers with a decimal point, whatever locale its caller has set.
 * But the caller's own code (a density, a kernel, a report of progress) runs in the caller's
 * locale. Only the thread's locale is ever switched, never that of the process. */
#ifndef MB_SUPPORT_LOCALE_H
#define MB_SUPPORT_LOCALE_H

#include "support/system.h"

/* What this thread had when it entered the library; or 0, which leaves a locale as it is. */
extern _Thread_local locale_t mb_callers_locale;

/* The "C" locale, which is made once and never freed. */
locale_t mb_plain_locale(void);

/* Call on entering the library, and give the result to mb_leave_library. */
locale_t mb_enter_library(void);
void mb_leave_library(locale_t outer);

#define MB_IN_LOCALE(locale, statement)                                                            \
    do {                                                                                           \
        locale_t before = uselocale(locale);                                                       \
        statement;                                                                                 \
        uselocale(before);                                                                         \
    } while (0)
#define MB_AS_CALLER(statement) MB_IN_LOCALE(mb_callers_locale, statement)
#define MB_PLAINLY(statement) MB_IN_LOCALE(mb_plain_locale(), statement)

#endif
