#include "support/packed.h"

#include <stdlib.h>

enum { DIGITS = 16 };

mb_json *mb_pack(const double *numbers, size_t count) {
    char *text = malloc(count * DIGITS + 1), *out = text;
    if (!text)
        return NULL;
    for (size_t i = 0; i < count; i++) {
        uint64_t word;
        memcpy(&word, &numbers[i], sizeof word);
        for (int shift = 60; shift >= 0; shift -= 4)
            *out++ = "0123456789abcdef"[word >> shift & 15];
    }
    *out = '\0';
    mb_json *node = mb_json_from_text(text);
    free(text);
    return node;
}

size_t mb_packed_count(const mb_json *node) {
    return mb_json_is_text(node) ? strlen(node->text) / DIGITS : 0;
}

double mb_unpack(const mb_json *node, size_t index) {
    const unsigned char *text = (const unsigned char *)node->text + index * DIGITS;
    uint64_t word = 0;
    for (int i = 0; i < DIGITS; i++)
        word = word << 4 | ((text[i] + 9U * (text[i] >> 6)) & 15);
    double number;
    memcpy(&number, &word, sizeof number);
    return number;
}
