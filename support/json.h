/* JSON as text: messages that name the place, and numbers that survive a round trip. */
#ifndef MB_SUPPORT_JSON_H
#define MB_SUPPORT_JSON_H

#include <stdio.h>

#include "support/json_tree.h"

/* Parses decoded text, refusing duplicate keys and deep nesting. `name` is for messages. */
mb_json *mb_json_parse(const char *text, const char *name, mb_error *error);
/* The same for a user's input, which is also limited in its number of values. */
mb_json *mb_json_parse_input(const char *text, const char *name, mb_error *error);
mb_json *mb_json_read(const char *path, mb_error *error);

/* A parsed tree and its name, to say where a fault lies. Without a name, no place is given. */
typedef struct mb_document {
    const mb_json *root;
    const char *name;
    mb_error *error;
} mb_document;

/* Puts "NAME:LINE: path.to[0].node: " before the error's message. */
void mb_json_locate(const mb_document *document, const mb_json *node);

#define mb_json_fault(document, node, ...)                                                         \
    (mb_error_set((document)->error, MB_BAD_INPUT, __VA_ARGS__), mb_json_locate(document, node),   \
     mb_false())

/* Requires an object whose keys are all among `keys`, which ends with NULL. */
bool mb_json_check_keys(const mb_document *document, const mb_json *object,
                        const char *const *keys);

/* Requires a number in [min, max], and a whole one if `whole`. */
bool mb_json_check_number(const mb_document *document, const mb_json *node, double min, double max,
                          bool whole);

/* Requires a list of `count` finite numbers, and copies them out. */
bool mb_json_read_numbers(const mb_document *document, const mb_json *node, int count, double *out);

/* Writes containers one member a line down to `depth` levels, and the rest without breaks.
 * '<' is escaped, so the text is safe in HTML. */
void mb_json_write(FILE *stream, const mb_json *node, int depth);
/* The same as a string, for the caller to free; with a final newline if depth > 0. */
char *mb_json_print(const mb_json *node, int depth);

#endif
