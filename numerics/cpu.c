#include "numerics/cpu.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <strings.h>

#include "support/system.h"

/* This family's paths come first, by their numbers. */
#ifdef __aarch64__
static const char *const names[] = {"scalar", "neon", "avx2", "avx512"};
static const int lanes[] = {1, 2};
#else
static const char *const names[] = {"scalar", "avx2", "avx512", "neon"};
static const int lanes[] = {1, 4, 8};
#endif
enum { NAMES = sizeof names / sizeof *names };

static atomic_int selected = -1;

mb_simd mb_simd_widest(void) {
#ifdef __x86_64__
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma"))
        return MB_SIMD_SCALAR;
    bool avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
    return avx512 ? MB_SIMD_AVX512 : MB_SIMD_AVX2;
#elif defined(__aarch64__)
    return MB_SIMD_NEON;
#else
    return MB_SIMD_SCALAR;
#endif
}

mb_simd mb_simd_current(void) {
    int path = atomic_load_explicit(&selected, memory_order_relaxed);
    return path < 0 ? mb_simd_widest() : (mb_simd)path;
}

bool mb_simd_select(const char *name, mb_error *error) {
    int path = name && *name ? 0 : (int)mb_simd_widest();
    while (name && *name && path < NAMES && strcasecmp(name, names[path]) != 0)
        path++;
    if (path == NAMES) {
        mb_error_unknown(error, "vector path", name, names, path);
        return false;
    }
    if (path > (int)mb_simd_widest())
        return mb_bad_input(error, "this processor has no %s; its widest path is %s", name,
                            names[mb_simd_widest()]);
    atomic_store(&selected, path);
    return true;
}

const char *mb_simd_name(mb_simd path) {
    return names[path];
}

int mb_simd_lanes(void) {
    return lanes[mb_simd_current()];
}

mb_processor mb_processor_name(void) {
    mb_processor name;
    mb_describe_processor(name.text, sizeof name.text);
    return name;
}

bool mb_select_path_from_environment(mb_error *error) {
    return mb_simd_select(getenv("MODEBENCH_SIMD"), error) || mb_error_at(error, "MODEBENCH_SIMD");
}
