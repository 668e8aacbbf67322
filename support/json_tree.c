#include "support/json_tree.h"

#include <float.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int mb_json_count(const mb_json *parent) {
    int count = 0;
    for (const mb_json *child = mb_json_child(parent); child; child = child->next)
        count++;
    return count;
}

mb_json *mb_json_item(const mb_json *parent, int index) {
    mb_json *child = index < 0 ? NULL : mb_json_child(parent);
    while (child && index-- > 0)
        child = child->next;
    return child;
}

mb_json *mb_json_member(const mb_json *object, const char *key) {
    mb_json *member = key && mb_json_is_object(object) ? object->child : NULL;
    /* Summaries spend their time here, and most keys differ in their first letter. */
    while (member && !(member->key && *member->key == *key && strcmp(member->key, key) == 0))
        member = member->next;
    return member;
}

mb_json *mb_json_get(const mb_json *object, const char *key) {
    mb_json *member = mb_json_member(object, key);
    return mb_json_is_null(member) ? NULL : member;
}

mb_json *mb_json_first(const mb_json *object, const char *key) {
    return mb_json_child(mb_json_member(object, key));
}

double mb_json_number(const mb_json *object, const char *key) {
    return mb_json_as_number(mb_json_member(object, key));
}

const char *mb_json_text(const mb_json *object, const char *key) {
    const char *text = mb_json_as_text(mb_json_member(object, key));
    return text ? text : "";
}

mb_json *mb_json_find(const mb_json *list, const char *key, const char *text) {
    mb_json *item = mb_json_child(list);
    while (item && strcmp(mb_json_text(item, key), text) != 0)
        item = item->next;
    return item;
}

bool mb_json_alike(const mb_json *a, const mb_json *b) {
    if (!a || !b || a->type != b->type || mb_json_count(a) != mb_json_count(b))
        return false;
    if (a->type == MB_JSON_NUMBER)
        return fabs(a->number - b->number) <= DBL_EPSILON * fmax(fabs(a->number), fabs(b->number));
    if (a->type == MB_JSON_TEXT)
        return strcmp(a->text, b->text) == 0;
    for (const mb_json *x = a->child, *y = b->child; x && y; x = x->next, y = y->next)
        if (!mb_json_alike(x, a->type == MB_JSON_OBJECT ? mb_json_member(b, x->key) : y))
            return false;
    return true;
}

static mb_json *new_node(mb_json value) {
    mb_json *node = malloc(sizeof *node);
    if (node)
        *node = value;
    return node;
}

/* The node if it was made whole, since half of one would pass for data. */
static mb_json *if_whole(mb_json *node, bool whole) {
    if (whole)
        return node;
    mb_json_free(node);
    return NULL;
}

static bool append_or_free(mb_json *list, mb_json *item) {
    return if_whole(item, mb_json_append(list, item)) != NULL;
}

mb_json *mb_json_new_null(void) {
    return new_node((mb_json){.type = MB_JSON_NULL});
}

mb_json *mb_json_new_list(void) {
    return new_node((mb_json){.type = MB_JSON_LIST});
}

mb_json *mb_json_new_object(void) {
    return new_node((mb_json){.type = MB_JSON_OBJECT});
}

mb_json *mb_json_from_bool(bool value) {
    return new_node((mb_json){.type = value ? MB_JSON_TRUE : MB_JSON_FALSE});
}

mb_json *mb_json_from_number(double number) {
    return isfinite(number) ? new_node((mb_json){.type = MB_JSON_NUMBER, .number = number})
                            : mb_json_new_null();
}

mb_json *mb_json_from_numbers(const double *numbers, int count) {
    if (!numbers)
        return mb_json_new_null();
    mb_json *list = mb_json_new_list();
    for (int i = 0; list && i < count; i++)
        list = if_whole(list, append_or_free(list, mb_json_from_number(numbers[i])));
    return list;
}

mb_json *mb_json_from_integers(const int *integers, int count) {
    mb_json *list = integers ? mb_json_new_list() : NULL;
    for (int i = 0; list && i < count; i++)
        list = if_whole(list, append_or_free(list, mb_json_from_number(integers[i])));
    return list;
}

mb_json *mb_json_from_text(const char *text) {
    mb_json *node = text ? new_node((mb_json){.type = MB_JSON_TEXT}) : NULL;
    if (!node)
        return NULL;
    node->text = strdup(text);
    return if_whole(node, node->text != NULL);
}

mb_json *mb_json_from_texts(const char *const *texts, int count) {
    mb_json *list = texts ? mb_json_new_list() : NULL;
    for (int i = 0; list && i < count; i++)
        list = if_whole(list, append_or_free(list, mb_json_from_text(texts[i])));
    return list;
}

mb_json *mb_json_copy(const mb_json *node) {
    mb_json *copy =
        node ? new_node((mb_json){.type = node->type, .number = node->number, .line = node->line})
             : NULL;
    if (!copy)
        return NULL;
    copy->key = node->key ? strdup(node->key) : NULL;
    copy->text = node->text ? strdup(node->text) : NULL;
    bool whole = !copy->key == !node->key && !copy->text == !node->text;
    for (const mb_json *child = node->child; whole && child; child = child->next)
        whole = append_or_free(copy, mb_json_copy(child));
    return if_whole(copy, whole);
}

mb_json *mb_json_borrow(const mb_json *node) {
    return node ? new_node((mb_json){.type = node->type,
                                     .child = node->child,
                                     .text = node->text,
                                     .number = node->number,
                                     .borrowed = true})
                : NULL;
}

void mb_json_free(mb_json *node) {
    if (!node)
        return;
    if (!node->borrowed) {
        for (mb_json *child = node->child, *next; child; child = next) {
            next = child->next;
            mb_json_free(child);
        }
        free(node->text);
    }
    free(node->key);
    free(node);
}

bool mb_json_append(mb_json *list, mb_json *item) {
    if (!list || !item)
        return false;
    if (list->child) {
        item->prev = list->child->prev;
        item->prev->next = item;
    } else {
        list->child = item;
    }
    list->child->prev = item;
    return true;
}

void mb_json_append_text(mb_json *list, const char *format, ...) {
    char text[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    append_or_free(list, mb_json_from_text(text));
}

mb_json *mb_json_add(mb_json *object, const char *key, mb_json *value) {
    char *copy = object && key && value ? strdup(key) : NULL; /* it may be the value's own */
    if (!copy)
        return if_whole(value, false);
    free(value->key);
    value->key = copy;
    mb_json_append(object, value);
    return value;
}

mb_json *mb_json_add_list(mb_json *object, const char *key) {
    return mb_json_add(object, key, mb_json_new_list());
}

mb_json *mb_json_add_object(mb_json *object, const char *key) {
    return mb_json_add(object, key, mb_json_new_object());
}

mb_json *mb_json_add_bool(mb_json *object, const char *key, bool value) {
    return mb_json_add(object, key, mb_json_from_bool(value));
}

mb_json *mb_json_set(mb_json *object, const char *key, mb_json *value) {
    if (!value)
        value = mb_json_new_null();
    mb_json *old = mb_json_member(object, key);
    return mb_json_replace(object, old, value) ? value : mb_json_add(object, key, value);
}

void mb_json_set_number(mb_json *object, const char *key, double number) {
    mb_json_set(object, key, mb_json_from_number(number));
}

void mb_json_set_text(mb_json *object, const char *key, const char *text) {
    mb_json_set(object, key, mb_json_from_text(text));
}

bool mb_json_replace(mb_json *parent, mb_json *child, mb_json *value) {
    if (!parent || !child || !value)
        return false;
    if (child == value)
        return true;
    free(value->key);
    value->key = child->key;
    child->key = NULL;
    value->prev = child;
    value->next = child->next;
    (child->next ? child->next : parent->child)->prev = value;
    child->next = value;
    mb_json_free(mb_json_detach(parent, child));
    return true;
}

mb_json *mb_json_detach(mb_json *parent, mb_json *child) {
    if (!parent || !child)
        return NULL;
    (child->next ? child->next : parent->child)->prev = child->prev;
    if (child == parent->child)
        parent->child = child->next;
    else
        child->prev->next = child->next;
    child->prev = child->next = NULL;
    return child;
}

mb_json *mb_json_take(mb_json *object, const char *key) {
    return mb_json_detach(object, mb_json_member(object, key));
}
