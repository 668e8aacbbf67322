#include "numerics/order.h"

#include <string.h>

enum { DIGIT_BITS = 11, DIGITS = 1 << DIGIT_BITS, PASSES = 6 };

/* Of a whole number that rises as the value does. */
static size_t digit_of(const double *value, int pass) {
    uint64_t bits;
    memcpy(&bits, value, sizeof bits);
    return ((bits ^ (-(bits >> 63) | 1ULL << 63)) >> pass * DIGIT_BITS) % DIGITS;
}

/* By the digits from `first` up. */
static void sort_by_digits(const double *values, size_t count, uint32_t *order, int first) {
    uint32_t starts[PASSES][DIGITS + 1];
    memset(starts[first], 0, (PASSES - first) * sizeof *starts);
    for (size_t i = 0; i < count; i++) {
        order[first % 2 * count + i] = (uint32_t)i;
        for (int pass = first; pass < PASSES; pass++)
            starts[pass][digit_of(values + i, pass) + 1]++;
    }
    for (int pass = first; pass < PASSES; pass++) {
        uint32_t *from = order + pass % 2 * count, *to = order + (pass + 1) % 2 * count,
                 *start = starts[pass];
        for (int digit = 1; digit < DIGITS; digit++)
            start[digit] += start[digit - 1];
        for (size_t i = 0; i < count; i++)
            to[start[digit_of(values + from[i], pass)]++] = from[i];
    }
}

/* The leading digits mostly leave little to do, which insertion does. Dates need them all. */
void mb_order(const double *values, size_t count, uint32_t *order) {
    sort_by_digits(values, count, order, PASSES / 2);
    size_t moves = 0;
    for (size_t i = 1; i < count && moves <= 4 * count; i++) {
        uint32_t own = order[i];
        size_t at = i;
        for (; at > 0 && values[order[at - 1]] > values[own]; at--, moves++)
            order[at] = order[at - 1];
        order[at] = own;
    }
    if (moves > 4 * count)
        sort_by_digits(values, count, order, 0);
}
