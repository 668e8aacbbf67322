#include "numerics/order.h"

#include <string.h>

enum { DIGIT_BITS = 11, DIGITS = 1 << DIGIT_BITS, PASSES = 6 };

/* Of a whole number that rises as the value does. */
static size_t digit_of(const double *value, int pass) {
    uint64_t bits;
    memcpy(&bits, value, sizeof bits);
    return ((bits ^ (-(bits >> 63) | 1ULL << 63)) >> pass * DIGIT_BITS) % DIGITS;
}

void mb_order(const double *values, size_t count, uint32_t *order) {
    uint32_t starts[PASSES][DIGITS + 1] = {{0}};
    for (size_t i = 0; i < count; i++) {
        order[i] = (uint32_t)i;
        for (int pass = 0; pass < PASSES; pass++)
            starts[pass][digit_of(values + i, pass) + 1]++;
    }
    for (int pass = 0; pass < PASSES; pass++) {
        uint32_t *from = order + pass % 2 * count, *to = order + (pass + 1) % 2 * count,
                 *start = starts[pass];
        for (int digit = 1; digit < DIGITS; digit++)
            start[digit] += start[digit - 1];
        for (size_t i = 0; i < count; i++)
            to[start[digit_of(values + from[i], pass)]++] = from[i];
    }
}
