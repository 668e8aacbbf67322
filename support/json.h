/* JSON on top of cJSON: messages that name the place, and numbers that survive a round trip. */
#ifndef MB_SUPPORT_JSON_H
#define MB_SUPPORT_JSON_H

#include <stdio.h>

#include <cjson/cJSON.h>

#include "support/error.h"

/* Parses decoded text, refusing duplicate keys and deep nesting. `name` is for messages. */
cJSON *mb_json_parse(const char *text, const char *name, mb_error *error);
/* The same for a user's input, which is also limited in its number of values. */
cJSON *mb_json_parse_input(const char *text, const char *name, mb_error *error);
cJSON *mb_json_read(const char *path, mb_error *error);

/* A parsed tree and its name, to say where a fault lies. Without a name, no place is given. */
typedef struct mb_document {
    const cJSON *root;
    const char *name;
    mb_error *error;
} mb_document;

/* Puts "NAME:LINE: path.to[0].node: " before the error's message. */
void mb_json_locate(const mb_document *document, const cJSON *node);

#define mb_json_fault(document, node, ...)                                                         \
    (mb_error_set((document)->error, MB_BAD_INPUT, __VA_ARGS__), mb_json_locate(document, node),   \
     mb_false())

/* Requires an object whose keys are all among `keys`, which ends with NULL. */
bool mb_json_check_keys(const mb_document *document, const cJSON *object, const char *const *keys);

/* Requires a number in [min, max], and a whole one if `whole`. */
bool mb_json_check_number(const mb_document *document, const cJSON *node, double min, double max,
                          bool whole);

/* Requires a list of `count` finite numbers, and copies them out. */
bool mb_json_read_numbers(const mb_document *document, const cJSON *node, int count, double *out);

/* A member; or NULL if `object` is NULL, or the member is missing or null. */
cJSON *mb_json_get(const cJSON *object, const char *key);
/* The first item of a member that is a list or an object; or NULL. */
cJSON *mb_json_first(const cJSON *object, const char *key);
static inline const cJSON *mb_json_next(const cJSON *item) {
    return item ? item->next : NULL;
}
/* A member's number, or NaN. */
double mb_json_number(const cJSON *object, const char *key);
/* A member's string, or "". */
const char *mb_json_text(const cJSON *object, const char *key);
/* The first element of a list whose member `key` is the string `text`, or NULL. */
cJSON *mb_json_find(const cJSON *list, const char *key, const char *text);

/* A number; or null if it is not finite. */
cJSON *mb_json_from_number(double number);
/* A list of such; or null if `numbers` is NULL. */
cJSON *mb_json_from_numbers(const double *numbers, int count);
/* Adds or replaces a member, and returns it. */
cJSON *mb_json_set(cJSON *object, const char *key, cJSON *value);
void mb_json_set_number(cJSON *object, const char *key, double number);
void mb_json_set_text(cJSON *object, const char *key, const char *text);
void mb_json_append_text(cJSON *list, const char *format, ...) MB_PRINTF(2);

/* Writes containers one member a line down to `depth` levels, and the rest without breaks.
 * cJSON's own printer may drop a number's last bit. '<' is escaped, so the text is safe in HTML. */
void mb_json_write(FILE *stream, const cJSON *node, int depth);
/* The same as a string, for the caller to free; with a final newline if depth > 0. */
char *mb_json_print(const cJSON *node, int depth);

#endif
