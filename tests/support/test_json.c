/* The tree of JSON, and the corners of its syntax. */
#include <stdlib.h>

#include "support/json.h"
#include "tests/common/helpers.h"

static mb_json *parsed(const char *text) {
    mb_error error = {MB_OK};
    mb_json *tree = mb_json_parse(text, "text", &error);
    cr_assert(tree, "%s: %s", text, error.message);
    return tree;
}

static void expect_prints(const mb_json *tree, const char *expected) {
    char *text = mb_json_print(tree, 0);
    cr_expect_str_eq(text, expected);
    free(text);
}

static bool alike(const char *a, const char *b) {
    mb_json *first = parsed(a), *second = parsed(b);
    bool answer = mb_json_alike(first, second);
    cr_expect_eq(mb_json_alike(second, first), answer, "%s and %s", a, b);
    mb_json_free(first);
    mb_json_free(second);
    return answer;
}

Test(json, decodes_escapes) {
    mb_json *text = parsed("\"\\\"\\\\\\/\\b\\f\\n\\r\\t\\u0041\\u00e9\\u20AC\\ud835\\udf0b\"");
    cr_expect_str_eq(text->text, "\"\\/\b\f\n\r\tAé€𝜋");
    mb_json_free(text);
}

Test(json, takes_what_stored_suites_may_hold_beyond_the_standard) {
    mb_json *tree = parsed("\xef\xbb\xbf[01,\f1., -.5, \"a\tb\"]");
    expect_prints(tree, "[1,1,-0.5,\"a\\u0009b\"]");
    mb_json_free(tree);
}

Test(json, places_each_fault) {
    const char *const cases[][2] = {
        {"[\"\\ud835\"]", "column 3: malformed JSON: this \\u is half"},
        {"[\"\\udf0b\\udf0b\"]", "column 3: malformed JSON: this \\u is half"},
        {"[\"a\\u12", "column 4: malformed JSON: a backslash"},
        {"[\"a\\", "column 4: malformed JSON: a backslash"},
        {"[\"a", "column 4: malformed JSON: the text ends"},
        {"[\"\xc3\"]", "column 3: the text is not valid UTF-8"},
        {"[0x10]", "column 2: malformed"},
        {"[-nan]", "column 2: malformed"},
        {"[1e]", "column 3: malformed"},
        {"[1,\n\n nul]", "line 3, column 2: malformed"},
        {"{\"a\" 1}", "column 6: malformed"},
        {"[1}", "column 3: malformed"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        mb_error error = {MB_OK};
        cr_expect_null(mb_json_parse(cases[i][0], "text", &error));
        cr_expect(strstr(error.message, cases[i][1]), "%s: %s", cases[i][0], error.message);
    }
}

Test(json, keeps_its_order_through_a_change_at_any_place) {
    const char *const cases[][3] = {
        {"a", "{\"a\":0,\"b\":2,\"c\":3,\"y\":4}", "{\"b\":2,\"c\":3,\"z\":5}"},
        {"b", "{\"a\":1,\"b\":0,\"c\":3,\"y\":4}", "{\"a\":1,\"c\":3,\"z\":5}"},
        {"c", "{\"a\":1,\"b\":2,\"c\":0,\"y\":4}", "{\"a\":1,\"b\":2,\"z\":5}"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        mb_json *tree = parsed("{\"a\": 1, \"b\": 2, \"c\": 3}");
        mb_json_set_number(tree, cases[i][0], 0);
        mb_json_set_number(tree, "y", 4);
        expect_prints(tree, cases[i][1]);
        mb_json_free(mb_json_take(tree, "y"));
        mb_json_free(mb_json_take(tree, cases[i][0]));
        mb_json_set_number(tree, "z", 5);
        expect_prints(tree, cases[i][2]);
        mb_json_free(tree);
    }
}

Test(json, is_copied_with_its_lines_or_borrowed) {
    mb_json *tree = parsed("{\"a\":\n[\"b\",\n true]}"), *holder = mb_json_new_list();
    mb_json_append(holder, mb_json_borrow(tree->child));
    expect_prints(holder, "[[\"b\",true]]");
    mb_json_free(holder);
    mb_json *copy = mb_json_copy(tree);
    mb_json_free(tree);
    expect_prints(copy, "{\"a\":[\"b\",true]}");
    cr_expect_eq(mb_json_item(copy->child, 1)->line, 3);
    mb_json_free(copy);
}

Test(json, is_alike_whatever_the_order_of_members) {
    cr_expect(alike("{\"a\": [1, null], \"b\": \"c\"}", "{\"b\": \"c\", \"a\": [1, null]}"));
    cr_expect(alike("0.3", "0.30000000000000004"));
    cr_expect(!alike("0.3", "0.3000000000000002"));
    cr_expect(!alike("[1, 2]", "[2, 1]"));
    cr_expect(!alike("{\"a\": 1}", "{\"a\": 1, \"b\": 1}"));
    cr_expect(!alike("{\"a\": null}", "{\"b\": null}"));
    cr_expect(!alike("true", "false"));
}
