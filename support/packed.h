/* Many numbers as one JSON string: their bits in hexadecimal. It takes a quarter of the memory of
 * a list, and loses nothing. */
#ifndef MB_SUPPORT_PACKED_H
#define MB_SUPPORT_PACKED_H

#include "support/json.h"

mb_json *mb_pack(const double *numbers, size_t count);

/* How many numbers a node holds; 0 if it is no string. */
size_t mb_packed_count(const mb_json *node);

/* The number at an index below that count. */
double mb_unpack(const mb_json *node, size_t index);

#endif
