/* A JSON value as a tree of nodes. Every function takes NULL for a node, as one that is missing,
 * and one that makes a node gives NULL if memory has run out. */
#ifndef MB_SUPPORT_JSON_TREE_H
#define MB_SUPPORT_JSON_TREE_H

#include <math.h>

#include "support/error.h"

typedef enum mb_json_type {
    MB_JSON_NULL,
    MB_JSON_FALSE,
    MB_JSON_TRUE,
    MB_JSON_NUMBER,
    MB_JSON_TEXT,
    MB_JSON_LIST,
    MB_JSON_OBJECT
} mb_json_type;

typedef struct mb_json {
    struct mb_json *child, *next;
    struct mb_json *prev; /* of a first child, the last one */
    char *key;            /* of a member of an object */
    char *text;
    double number;
    int line;           /* in the text that it was parsed from; or 0 */
    unsigned char type; /* an mb_json_type */
    bool borrowed;      /* its text and children belong to another node */
} mb_json;

/* Reading */

#define MB_EACH_ITEM(item, parent)                                                                 \
    for ((item) = mb_json_child(parent); (item); (item) = (item)->next)

static inline mb_json *mb_json_child(const mb_json *parent) {
    return parent ? parent->child : NULL;
}
static inline const mb_json *mb_json_next(const mb_json *item) {
    return item ? item->next : NULL;
}
static inline bool mb_json_is_null(const mb_json *node) {
    return node && node->type == MB_JSON_NULL;
}
static inline bool mb_json_is_false(const mb_json *node) {
    return node && node->type == MB_JSON_FALSE;
}
static inline bool mb_json_is_true(const mb_json *node) {
    return node && node->type == MB_JSON_TRUE;
}
static inline bool mb_json_is_bool(const mb_json *node) {
    return mb_json_is_false(node) || mb_json_is_true(node);
}
static inline bool mb_json_is_number(const mb_json *node) {
    return node && node->type == MB_JSON_NUMBER;
}
static inline bool mb_json_is_text(const mb_json *node) {
    return node && node->type == MB_JSON_TEXT;
}
static inline bool mb_json_is_list(const mb_json *node) {
    return node && node->type == MB_JSON_LIST;
}
static inline bool mb_json_is_object(const mb_json *node) {
    return node && node->type == MB_JSON_OBJECT;
}
static inline double mb_json_as_number(const mb_json *node) {
    return mb_json_is_number(node) ? node->number : NAN;
}
static inline const char *mb_json_as_text(const mb_json *node) {
    return mb_json_is_text(node) ? node->text : NULL;
}

/* These two walk the children of a list or an object. */
int mb_json_count(const mb_json *parent);
mb_json *mb_json_item(const mb_json *parent, int index);

/* A member, even one that is null; or NULL. */
mb_json *mb_json_member(const mb_json *object, const char *key);
/* A member; or NULL if it is missing or null. */
mb_json *mb_json_get(const mb_json *object, const char *key);
/* The first item of a member that is a list or an object; or NULL. */
mb_json *mb_json_first(const mb_json *object, const char *key);
/* A member's number, or NaN. */
double mb_json_number(const mb_json *object, const char *key);
/* A member's string, or "". */
const char *mb_json_text(const mb_json *object, const char *key);
/* The first element of a list whose member `key` is the string `text`, or NULL. */
mb_json *mb_json_find(const mb_json *list, const char *key, const char *text);

/* Whether both are there, and equal but for the order of members and a number's last bit. */
bool mb_json_alike(const mb_json *a, const mb_json *b);

/* Making */

mb_json *mb_json_new_null(void);
mb_json *mb_json_new_list(void);
mb_json *mb_json_new_object(void);
mb_json *mb_json_from_bool(bool value);
/* A number; or null if it is not finite. */
mb_json *mb_json_from_number(double number);
/* A list of such; or null if `numbers` is NULL. */
mb_json *mb_json_from_numbers(const double *numbers, int count);
/* These three give NULL for NULL. */
mb_json *mb_json_from_integers(const int *integers, int count);
mb_json *mb_json_from_text(const char *text);
mb_json *mb_json_from_texts(const char *const *texts, int count);

mb_json *mb_json_copy(const mb_json *node);
/* Stands for `node` in another tree, without a copy, as long as `node` lives unchanged. */
mb_json *mb_json_borrow(const mb_json *node);
/* Frees a node that has no parent, and all below it. */
void mb_json_free(mb_json *node);

/* Changing. A parent owns what it is given. */

/* If it returns false, the item is still the caller's. */
bool mb_json_append(mb_json *list, mb_json *item);
void mb_json_append_text(mb_json *list, const char *format, ...) MB_PRINTF(2);

/* These add a member whose key is new, and return it. */
mb_json *mb_json_add(mb_json *object, const char *key, mb_json *value);
mb_json *mb_json_add_list(mb_json *object, const char *key);
mb_json *mb_json_add_object(mb_json *object, const char *key);
mb_json *mb_json_add_bool(mb_json *object, const char *key, bool value);

/* Adds or replaces a member, and returns it. NULL is set as null. */
mb_json *mb_json_set(mb_json *object, const char *key, mb_json *value);
void mb_json_set_number(mb_json *object, const char *key, double number);
void mb_json_set_text(mb_json *object, const char *key, const char *text);

/* Gives `value` the place and the key of `child`, which is freed. */
bool mb_json_replace(mb_json *parent, mb_json *child, mb_json *value);
/* These two remove a child, and hand it to the caller. */
mb_json *mb_json_detach(mb_json *parent, mb_json *child);
mb_json *mb_json_take(mb_json *object, const char *key);

#endif
