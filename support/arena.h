/* Memory that is freed all at once. Allocation happens under a guard, so that callers need not
 * test each pointer: if memory runs out, the guarded call is abandoned and reports the error. */
#ifndef MB_SUPPORT_ARENA_H
#define MB_SUPPORT_ARENA_H

#include <setjmp.h>

#include "support/error.h"

typedef struct mb_arena {
    struct mb_arena_block *blocks;
    char *next, *end;
    size_t bytes; /* handed out so far */
    jmp_buf *escape;
} mb_arena;

/* Returns work(context), or false with an error if the arena ran out of memory meanwhile. */
bool mb_arena_guard(mb_arena *arena, bool (*work)(void *context), void *context, mb_error *error);

/* Zeroed, and aligned to 64 bytes. Outside a guard, the result is NULL if memory runs out. */
void *mb_arena_allocate(mb_arena *arena, size_t count, size_t size) __attribute__((malloc));
#define MB_ARRAY(arena, type, count)                                                               \
    ((type *)mb_arena_allocate(arena, (size_t)(count), sizeof(type)))

char *mb_arena_print(mb_arena *arena, const char *format, ...) MB_PRINTF(2);

void mb_arena_free(mb_arena *arena);

#endif
