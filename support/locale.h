/* Numbers are read and written with a decimal point, whatever locale the calling program has set.
 */
#ifndef MB_SUPPORT_LOCALE_H
#define MB_SUPPORT_LOCALE_H

#include <locale.h>

/* Switches this thread to the C locale, and returns the one to give back to uselocale. The C
 * library shares one object for that locale, so there is nothing to free. */
static inline locale_t mb_use_plain_locale(void) {
    return uselocale(newlocale(LC_ALL_MASK, "C", (locale_t)0));
}

#endif
