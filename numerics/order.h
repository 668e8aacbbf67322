/* The order of many numbers, by a radix sort: several times as fast as one by comparisons. */
#ifndef MB_NUMERICS_ORDER_H
#define MB_NUMERICS_ORDER_H

#include <stddef.h>
#include <stdint.h>

/* Sets `order` to the places of the values, from the least; equal ones keep their order. None is
 * NaN. `order` has room for twice `count`, and the second half is spoilt. */
void mb_order(const double *values, size_t count, uint32_t *order);

#endif
