/* Properties of the readers, on seeded random input. A sanitised build makes the most of them. */
#include <math.h>
#include <stdlib.h>
#include <uchar.h>

#include "harness/plan/suite.h"
#include "harness/units/short_form.h"
#include "numerics/generator.h"
#include "support/text.h"
#include "tests/common/helpers.h"

#define COUNT(list) ((int)(sizeof(list) / sizeof *(list)))
#define ONE_OF(list) ((list)[below(COUNT(list))])

enum { ROOM = 4096 };

/* Criterion runs each test in a process of its own, so each starts from this seed. */
static uint64_t state = 1;

static int below(int limit) {
    return limit > 1 ? (int)(mb_splitmix64(&state) % (uint64_t)limit) : 0;
}

/* Whole, short, or any finite pattern of bits. */
static double random_number(void) {
    if (below(2))
        return (below(2000001) - 1000000) / (below(2) ? 1.0 : 1000.0);
    union {
        uint64_t bits;
        double number;
    } any = {mb_splitmix64(&state)};
    return isfinite(any.number) ? any.number : 0;
}

static void append(char *text, const char *more) {
    size_t used = strlen(text);
    snprintf(text + used, ROOM - used, "%s", more);
}

/* Cuts a few bytes out, and puts in nothing, a token, or any byte. */
static void mutate_text(char *text) {
    static const char *const tokens[] = {"",  "",  "\"",  "\\", ",", ":",     "=",    "[",
                                         "]", "{", "}",   "\n", " ", "-",     "0",    ".",
                                         "/", "e", "\\u", "9",  "é", "1e999", "null", "[[[[[["};
    int length = (int)strlen(text), at = below(length + 1), end = at + below(3);
    char byte[2] = {(char)(1 + below(255))}, tail[ROOM] = "";
    append(tail, text + (end < length ? end : length));
    text[at] = '\0';
    append(text, below(8) ? ONE_OF(tokens) : byte);
    append(text, tail);
}

static void assert_refused(const mb_error *error, const char *part, const char *input) {
    cr_assert(error->status == MB_BAD_INPUT && strstr(error->message, part),
              "status %d and '%s' for: %s", error->status, error->message, input);
}

/* mb_json_alike would let numbers differ in the last bit. */
static bool same_tree(const mb_json *a, const mb_json *b) {
    if (a->type != b->type || (mb_json_is_number(a) && a->number != b->number) ||
        (mb_json_is_text(a) && strcmp(a->text, b->text) != 0))
        return false;
    for (a = a->child, b = b->child; a && b; a = a->next, b = b->next)
        if ((a->key && strcmp(a->key, b->key) != 0) || !same_tree(a, b))
            return false;
    return !a && !b;
}

/* Numbers */

static void assert_reads_back(double number) {
    double read = NAN;
    mb_digits digits = mb_format_number(number);
    cr_assert(mb_parse_number(digits.text, &read) && read == number, "%a became %s", number,
              digits.text);
}

Test(numbers, read_back_exactly) {
    const double edges[] = {0, 0.1, 1.0 / 3, 0x1p53, 0x1p53 - 1, 0x1p63, DBL_MAX, 0x1p-1074};
    for (int i = 0; i < COUNT(edges); i++) {
        assert_reads_back(edges[i]);
        assert_reads_back(-edges[i]);
    }
    for (int i = 0; i < 5000; i++)
        assert_reads_back(random_number());
    cr_expect_str_eq(mb_format_number(0.1).text, "0.1");
    cr_expect_str_eq(mb_format_number(1e6).text, "1000000");
}

Test(numbers, are_whole_texts_finite_and_decimal) {
    const char *const refused[] = {"",    "-",   ".",   "e5",    "1e",    "1 ",  " 1", "1,5",
                                   "--1", "nan", "inf", "1e999", "1.2.3", "0x1", "1k", "1-2"};
    double number;
    for (int i = 0; i < COUNT(refused); i++)
        cr_expect(!mb_parse_number(refused[i], &number), "'%s' was read", refused[i]);
    cr_expect(mb_parse_number("+.5E+1", &number) && number == 5);
}

/* The short form */

/* Appends a value to `text`, and returns what it stands for. */
static mb_json *random_spec_value(char *text, int depth) {
    static const char *const words[] = {"once", "a/b.json", "x:y", "two words", "é"};
    int kind = below(depth < 3 ? 5 : 4);
    append(text, below(4) ? "" : " ");
    if (kind == 0) {
        double number = random_number();
        append(text, mb_format_number(number).text);
        return mb_json_from_number(number);
    }
    if (kind == 1) {
        const char *word = ONE_OF(words);
        append(text, word);
        return mb_json_from_text(word);
    }
    if (kind < 4) {
        append(text, kind == 2 ? "\"a,]=\"" : "true");
        return kind == 2 ? mb_json_from_text("a,]=") : mb_json_from_bool(true);
    }
    mb_json *list = mb_json_new_list();
    for (int i = 0, count = 1 + below(3); i < count; i++) {
        append(text, i ? "," : "[");
        mb_json_append(list, random_spec_value(text, depth + 1));
    }
    append(text, "]");
    return list;
}

static mb_json *random_spec(char *text) {
    static const char *const names[] = {"ram", "kou-a", "./c:d/unit.so"}, *const keys[] = {
                                                                              "scale",
                                                                              "log_epsilon", "x"};
    const char *name = ONE_OF(names);
    mb_json *object = mb_json_new_object();
    mb_json_set_text(object, "name", name);
    snprintf(text, ROOM, "%s", name);
    for (int i = 0, count = below(COUNT(keys) + 1); i < count; i++) {
        append(text, i ? "," : ":");
        append(text, keys[i]);
        append(text, below(4) ? "=" : " =");
        mb_json_set(object, keys[i], random_spec_value(text, 0));
    }
    return object;
}

Test(spec, gives_what_was_written) {
    for (int i = 0; i < 2000; i++) {
        char text[ROOM];
        mb_error error = {MB_OK};
        mb_json *written = random_spec(text), *read = mb_short_form_parse(text, &error);
        cr_assert(read, "%s: %s", text, error.message);
        mb_short_form_convert(read);
        cr_assert(same_tree(written, read), "%s", text);
        mb_json_free(written);
        mb_json_free(read);
    }
}

Test(spec, mutated_is_read_or_refused) {
    int refused = 0, trials = 5000;
    for (int i = 0; i < trials; i++) {
        char text[ROOM];
        mb_error error = {MB_OK};
        mb_json_free(random_spec(text));
        for (int n = below(3); n >= 0; n--)
            mutate_text(text);
        mb_json *read = mb_short_form_parse(text, &error);
        if (read)
            cr_assert(mb_json_is_text(mb_json_get(read, "name")), "%s", text);
        else
            assert_refused(&error, strstr(error.message, "duplicate") ? "option" : "at character",
                           text);
        refused += !read;
        mb_json_free(read);
    }
    cr_expect(refused > 0 && refused < trials);
}

/* JSON */

static void random_text(char *text) {
    static const char *const pieces[] = {"a", "\"", "\\", "\n",   "\x01", "\x7f",
                                         "<", "/",  "[{", "\\u0", "},:]", "\xc2\x9b",
                                         "é", "€",  "𝜋",  " "};
    *text = '\0';
    for (int n = below(5); n > 0; n--)
        append(text, ONE_OF(pieces));
}

static mb_json *random_tree(int depth) {
    char text[ROOM];
    int kind = below(depth < 3 ? 7 : 4);
    random_text(text);
    if (kind < 2)
        return kind ? mb_json_from_text(text) : mb_json_from_number(random_number());
    if (kind < 4)
        return kind == 2 ? mb_json_new_null() : mb_json_from_bool(below(2));
    mb_json *node = kind == 4 ? mb_json_new_list() : mb_json_new_object();
    for (int n = below(7); n > 0; n--) {
        random_text(text);
        if (kind == 4)
            mb_json_append(node, random_tree(depth + 1));
        else
            mb_json_set(node, text, random_tree(depth + 1));
    }
    return node;
}

Test(json, survives_printing_and_parsing) {
    for (int i = 0; i < 2000; i++) {
        mb_error error = {MB_OK};
        mb_json *tree = random_tree(0);
        char *text = mb_json_print(tree, below(5));
        mb_json *read = mb_json_parse(text, "text", &error);
        cr_assert(read && same_tree(tree, read), "%s %s", error.message, text);
        cr_assert(!strpbrk(text, "<\x01\x7f"), "%s", text);
        mb_json_free(tree);
        mb_json_free(read);
        free(text);
    }
}

/* Encodings */

/* Appends one code unit of `width` bytes. */
static size_t put_unit(char *bytes, size_t size, uint32_t unit, int width, bool big_endian) {
    for (int i = 0; i < width; i++)
        bytes[size++] = (char)(unit >> 8 * (big_endian ? width - 1 - i : i));
    return size;
}

typedef struct character {
    const char *utf8;
    const char16_t *utf16;
    const char32_t *utf32;
} character;

#define CHARACTER(text) ((character){u8##text, u##text, U##text})

static size_t put(char *bytes, size_t size, character c, int width, bool big_endian) {
    for (int i = 0;; i++) {
        uint32_t unit = width == 1 ? (uint8_t)c.utf8[i] : width == 2 ? c.utf16[i] : c.utf32[i];
        if (!unit)
            return size;
        size = put_unit(bytes, size, unit, width, big_endian);
    }
}

Test(text, is_the_same_in_every_encoding) {
    const character letters[] = {CHARACTER("a"), CHARACTER("\t"), CHARACTER("é"), CHARACTER("€"),
                                 CHARACTER("𝜋")},
                    endings[] = {CHARACTER("\n"), CHARACTER("\r"), CHARACTER("\r\n")};
    for (int i = 0; i < 1000; i++) {
        char bytes[ROOM], expected[ROOM] = "{";
        int width = 1 << below(3);
        bool big_endian = below(2), marked = below(2);
        character ending = ONE_OF(endings);
        size_t size = marked ? put(bytes, 0, CHARACTER("\ufeff"), width, big_endian) : 0;
        size = put(bytes, size, CHARACTER("{"), width, big_endian);
        for (int n = below(20); n > 0; n--) {
            bool ends_line = !below(4);
            character next = ends_line ? ending : ONE_OF(letters);
            size = put(bytes, size, next, width, big_endian);
            append(expected, ends_line ? "\n" : next.utf8);
        }
        mb_error error = {MB_OK};
        char *text = mb_decode_text(bytes, size, MB_LEGACY_REFUSED, "text", &error);
        cr_assert(text, "width %d, mark %d: %s", width, marked, error.message);
        cr_assert_str_eq(text, expected);
        free(text);
    }
}

Test(text, of_any_bytes_is_clean_or_refused) {
    static const char awkward[] = "aa\r\n\x1a\x80\x90\xa0\xbb\xbf\xc3\xd8\xed\xef\xf4\xf5\xfe\xff";
    int refused = 0, trials = 20000;
    for (int i = 0; i < trials; i++) {
        char bytes[8];
        int size = below(COUNT(bytes) + 1);
        for (int j = 0; j < size; j++)
            bytes[j] = ONE_OF(awkward);
        mb_error error = {MB_OK};
        char *text = mb_decode_text(bytes, (size_t)size,
                                    i % 4 ? MB_LEGACY_REFUSED : MB_LEGACY_LATIN, "text", &error);
        if (!text)
            assert_refused(&error, "text:", "random bytes");
        for (const char *at = text; at && *at; at += mb_utf8_length(at))
            cr_assert(mb_utf8_length(at) && *at != '\r', "trial %d: byte %#x", i, (uint8_t)*at);
        refused += !text;
        free(text);
    }
    cr_expect(refused > 0 && refused < trials);
}

/* Suites */

static const char good_suite[] =
    "{\"name\": \"s\", \"seed\": 3, \"replicates\": 2, \"experiments\": [\n"
    " {\"target\": {\"name\": \"cube\", \"dim\": 3}, \"warmup\": 0.5, \"start\": [0, 1, 0],\n"
    "  \"budget\": {\"match\": \"ram\", \"iterations\": 9}, \"baseline\": \"pt\",\n"
    "  \"known_modes\": [1], \"truth\": {\"modes\": [[0, 0, 0], [9, 9, 9]], \"weights\": [1, 2],\n"
    "   \"means\": [5, 5, 5], \"log_z\": 0},\n"
    "  \"kernels\": [\"ram:scale=[1,2,3],adapt=once\", \"exact:label=floor,iterations=5\",\n"
    "   {\"name\": \"pt\", \"temperatures\": [1, 2], \"pilot\": [[0, 0, 0]], \"tune\": false}]},\n"
    " {\"name\": \"b\", \"target\": \"cube:dim=4\", \"budget\": {\"seconds\": 1},\n"
    "  \"kernels\": [{\"name\": \"tt\", \"scales\": 2, \"label\": \"t\", \"iterations\": 7},\n"
    "   {\"name\": \"ee\", \"temperatures\": [1, 3], \"energies\": [1, 2], \"ring_size\": 4}]}]}";

/* A suite that is planned is also written out in a form that plans to the same. */
static bool plans(const char *text) {
    mb_run_options options = {.size = sizeof options};
    mb_error error = {MB_OK};
    mb_plan plan, again;
    bool ok = mb_plan_suite(&plan, text, "mutant.json", NULL, &options, &error);
    if (ok) {
        char *filled = mb_json_print(plan.suite, 0);
        cr_assert(mb_plan_suite(&again, filled, "filled.json", NULL, &options, &error),
                  "%s for: %s", error.message, text);
        cr_assert(plan.entry_count > 0 && again.entry_count == plan.entry_count, "%s", text);
        char *refilled = mb_json_print(again.suite, 0);
        cr_assert_str_eq(refilled, filled);
        mb_plan_free(&again);
        free(filled);
        free(refilled);
    } else {
        assert_refused(&error, "mutant.json:", text);
    }
    mb_plan_free(&plan);
    return ok;
}

Test(suite, with_mutated_text_is_planned_or_refused) {
    cr_assert(plans(good_suite));
    int planned = 0, trials = 3000;
    for (int i = 0; i < trials; i++) {
        char text[ROOM] = "";
        append(text, good_suite);
        for (int n = below(2); n >= 0; n--)
            mutate_text(text);
        planned += plans(text);
    }
    cr_expect(planned > 0 && planned < trials);
}

/* Drops or replaces the node that is `*steps` into a walk of the tree. */
static bool mutate_tree(mb_json *parent, int *steps) {
    static const char *const values[] = {"null",        "true",
                                         "0",           "-1",
                                         "0.5",         "3",
                                         "1e10",        "1e300",
                                         "1e-320",      "[]",
                                         "{}",          "[[]]",
                                         "[0,1]",       "[[1],2]",
                                         "[null]",      "\"\"",
                                         "\"pt\"",      "\"inf\"",
                                         "\":\"",       "\"kou-a\"",
                                         "\"mixture\"", "{\"name\":\"ram\"}"};
    for (mb_json *node = parent->child; node; node = node->next) {
        if ((*steps)-- > 0) {
            if (mutate_tree(node, steps))
                return true;
        } else if (!below(6)) {
            mb_json_free(mb_json_detach(parent, node));
            return true;
        } else {
            mb_json *value = mb_json_parse(ONE_OF(values), "text", &(mb_error){0});
            return mb_json_replace(parent, node, value);
        }
    }
    return false;
}

static int count_descendants(const mb_json *parent) {
    int count = 0;
    for (const mb_json *node = parent->child; node; node = node->next)
        count += 1 + count_descendants(node);
    return count;
}

/* Most changes to text break the syntax; these reach the planner. */
Test(suite, with_mutated_values_is_planned_or_refused) {
    int planned = 0, trials = 3000;
    for (int i = 0; i < trials; i++) {
        mb_json *tree = mb_json_parse(good_suite, "text", &(mb_error){0});
        for (int n = below(2); n >= 0; n--) {
            int steps = below(count_descendants(tree));
            cr_assert(mutate_tree(tree, &steps));
        }
        char *text = mb_json_print(tree, 4);
        planned += plans(text);
        free(text);
        mb_json_free(tree);
    }
    cr_expect(planned > 0 && planned < trials);
}
