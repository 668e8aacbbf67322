/* Text files that are compiled into the program by scripts/embed.py. */
#ifndef MB_SUPPORT_EMBEDDED_H
#define MB_SUPPORT_EMBEDDED_H

#include <string.h>

typedef struct mb_embedded {
    const char *name; /* without its folder; NULL ends a table */
    const char *text;
} mb_embedded;

/* The text of the file of that name, or NULL. */
static inline const char *mb_embedded_text(const mb_embedded *table, const char *name) {
    while (table->name && strcmp(table->name, name) != 0)
        table++;
    return table->text;
}

#endif
