#include "support/arena.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum { ALIGNMENT = 64 };

/* Under AddressSanitizer each allocation is a block of its own, so that overruns are seen. */
#ifdef __SANITIZE_ADDRESS__
enum { SHARED_BLOCK = 0 };
#else
enum { SHARED_BLOCK = 8192 };
#endif

struct mb_arena_block {
    struct mb_arena_block *next;
};

bool mb_arena_guard(mb_arena *arena, bool (*work)(void *), void *context, mb_error *error) {
    jmp_buf escape;
    jmp_buf *outer = arena->escape;
    arena->escape = &escape;
    if (setjmp(escape)) {
        arena->escape = outer;
        return mb_out_of_memory(error);
    }
    bool ok = work(context);
    arena->escape = outer;
    return ok;
}

static void *exhausted(mb_arena *arena) {
    if (arena->escape)
        longjmp(*arena->escape, 1);
    return NULL;
}

void *mb_arena_allocate(mb_arena *arena, size_t count, size_t size) {
    if (size && count > SIZE_MAX / 2 / size)
        return exhausted(arena);
    size_t bytes =
        count * size == 0 ? ALIGNMENT : (count * size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    arena->bytes += bytes;
    if (!arena->next || bytes > (size_t)(arena->end - arena->next)) {
        size_t room = bytes > SHARED_BLOCK ? bytes : SHARED_BLOCK;
        struct mb_arena_block *block = calloc(1, ALIGNMENT + room);
        if (!block)
            return exhausted(arena);
        block->next = arena->blocks;
        arena->blocks = block;
        char *start = (char *)block + ALIGNMENT - (uintptr_t)block % ALIGNMENT;
        if (room == bytes)
            return start;
        arena->next = start;
        arena->end = start + room;
    }
    arena->next += bytes;
    return arena->next - bytes;
}

char *mb_arena_print(mb_arena *arena, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = MB_ARRAY(arena, char, size);
    if (!text)
        return NULL;
    va_start(arguments, format);
    vsnprintf(text, size, format, arguments);
    va_end(arguments);
    return text;
}

void mb_arena_free(mb_arena *arena) {
    while (arena->blocks) {
        struct mb_arena_block *next = arena->blocks->next;
        free(arena->blocks);
        arena->blocks = next;
    }
    *arena = (mb_arena){0};
}
