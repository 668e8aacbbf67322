/* Checking a unit's options against its declarations. */
#ifndef MB_HARNESS_UNITS_OPTIONS_H
#define MB_HARNESS_UNITS_OPTIONS_H

#include "support/arena.h"
#include "support/json.h"

typedef struct mb_option_reader {
    const mb_document *document;
    mb_arena *arena;    /* under a guard */
    const char *folder; /* where relative files are looked for first; NULL for the working folder */
    const char *data;   /* and next; or NULL */
    bool typed;         /* the values come from the short form, so numbers are still text */
} mb_option_reader;

/* Reads the members of `object`, to which defaults are added. Keys in `others`, which ends with
 * NULL, are left to the caller. The values point into `object`. NULL on a fault. */
const mb_value *mb_read_options(const mb_option_reader *reader, const mb_option *declared,
                                const char *const *others, mb_json *object);

/* Reads one value. */
bool mb_read_option(const mb_option_reader *reader, const mb_option *option, mb_json *node,
                    mb_value *value);

/* The path at which a file exists, or NULL with an error that says where it was looked for. */
const char *mb_find_file(const mb_option_reader *reader, const char *name);

#endif
