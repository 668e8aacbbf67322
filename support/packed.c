#include "support/packed.h"

#include <stdlib.h>

enum { DIGITS = 16 };

cJSON *mb_pack(const double *numbers, size_t count) {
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
    cJSON *node = cJSON_CreateString(text);
    free(text);
    return node;
}

size_t mb_packed_count(const cJSON *node) {
    return cJSON_IsString(node) ? strlen(node->valuestring) / DIGITS : 0;
}

double mb_unpack(const cJSON *node, size_t index) {
    const unsigned char *text = (const unsigned char *)node->valuestring + index * DIGITS;
    uint64_t word = 0;
    for (int i = 0; i < DIGITS; i++)
        word = word << 4 | ((text[i] + 9U * (text[i] >> 6)) & 15);
    double number;
    memcpy(&number, &word, sizeof number);
    return number;
}
