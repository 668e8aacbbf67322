/* Choosing the vector path at run time.
 *
 * A file in a `vector_sources` list is compiled once for each path, and names what it exports with
 * MB_VECTOR. Other such files call that name directly; ordinary files go through MB_DISPATCH. */
#ifndef MB_NUMERICS_CPU_H
#define MB_NUMERICS_CPU_H

#include "support/error.h"

/* Each family of processors numbers its own paths, from the narrowest. */
typedef enum mb_simd { MB_SIMD_SCALAR, MB_SIMD_AVX2, MB_SIMD_AVX512, MB_SIMD_NEON = 1 } mb_simd;

/* The widest path that the processor has. */
mb_simd mb_simd_widest(void);

/* The path in use: the widest, unless another was selected. */
mb_simd mb_simd_current(void);

/* Selects the path of that name, or the widest for NULL or "". Not while a run is under way. */
bool mb_simd_select(const char *name, mb_error *error);

/* Takes the vector path that MODEBENCH_SIMD names. */
bool mb_select_path_from_environment(mb_error *error);

const char *mb_simd_name(mb_simd path);

/* The doubles in a vector of the path in use. */
int mb_simd_lanes(void);

typedef struct mb_processor {
    char text[128];
} mb_processor;

/* The processor's model, or else its family. */
mb_processor mb_processor_name(void);

#ifdef __x86_64__
#define MB_VECTOR_DECLARE(type, name) extern type name##_scalar, name##_avx2, name##_avx512
#define MB_DISPATCH(name)                                                                          \
    (mb_simd_current() == MB_SIMD_AVX512 ? &name##_avx512                                          \
     : mb_simd_current() == MB_SIMD_AVX2 ? &name##_avx2                                            \
                                         : &name##_scalar)
#elif defined(__aarch64__)
#define MB_VECTOR_DECLARE(type, name) extern type name##_scalar, name##_neon
#define MB_DISPATCH(name) (mb_simd_current() == MB_SIMD_NEON ? &name##_neon : &name##_scalar)
#else
#define MB_VECTOR_DECLARE(type, name) extern type name##_scalar
#define MB_DISPATCH(name) (&name##_scalar)
#endif

#endif
