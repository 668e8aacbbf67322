/* One vocabulary for AVX-512, AVX2, NEON and portable C, so that vector code has one source.
 *
 * `vec` holds LANES doubles and takes the arithmetic operators; `bits` holds as many 64-bit words.
 * Every operation rounds alike on all paths: the compiler may not fuse or reorder, and fused
 * multiply-adds are explicit. vector_series.h has exp, log and cos. */
#ifndef MB_NUMERICS_VECTOR_H
#define MB_NUMERICS_VECTOR_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "numerics/cpu.h"

// clang-format off
#if defined(MB_PATH_AVX512)
#include <immintrin.h>
#define LANES 8
#define MB_THIS_PATH MB_SIMD_AVX512
#define MB_SUFFIXED(name) name##_avx512
typedef __m512d vec;
typedef __mmask8 mask;
typedef uint64_t bits __attribute__((vector_size(64)));
static inline vec v_set(double x) { return _mm512_set1_pd(x); }
static inline vec v_fma(vec a, vec b, vec c) { return _mm512_fmadd_pd(a, b, c); }
static inline vec v_max(vec a, vec b) { return _mm512_max_pd(a, b); }
static inline vec v_min(vec a, vec b) { return _mm512_min_pd(a, b); }
static inline vec v_sqrt(vec a) { return _mm512_sqrt_pd(a); }
static inline mask v_less(vec a, vec b) { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ); }
static inline mask v_at_most(vec a, vec b) { return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ); }
static inline mask v_both(mask a, mask b) { return a & b; }
static inline unsigned v_flags(mask m) { return m; }
static inline vec v_select(mask m, vec a, vec b) { return _mm512_mask_blend_pd(m, b, a); }
static inline vec v_keep(mask m, vec a) { return _mm512_maskz_mov_pd(m, a); }
static inline double v_least(vec a) { return _mm512_reduce_min_pd(a); }
static inline vec v_join(__m256d low, __m256d high) {
    return _mm512_insertf64x4(_mm512_castpd256_pd512(low), high, 1);
}

#elif defined(MB_PATH_AVX2)
#include <immintrin.h>
#define LANES 4
#define MB_THIS_PATH MB_SIMD_AVX2
#define MB_SUFFIXED(name) name##_avx2
typedef __m256d vec;
typedef __m256d mask;
typedef uint64_t bits __attribute__((vector_size(32)));
static inline vec v_set(double x) { return _mm256_set1_pd(x); }
static inline vec v_fma(vec a, vec b, vec c) { return _mm256_fmadd_pd(a, b, c); }
static inline vec v_max(vec a, vec b) { return _mm256_max_pd(a, b); }
static inline vec v_min(vec a, vec b) { return _mm256_min_pd(a, b); }
static inline vec v_sqrt(vec a) { return _mm256_sqrt_pd(a); }
static inline mask v_less(vec a, vec b) { return _mm256_cmp_pd(a, b, _CMP_LT_OQ); }
static inline mask v_at_most(vec a, vec b) { return _mm256_cmp_pd(a, b, _CMP_LE_OQ); }
static inline mask v_both(mask a, mask b) { return _mm256_and_pd(a, b); }
static inline unsigned v_flags(mask m) { return (unsigned)_mm256_movemask_pd(m); }
static inline vec v_select(mask m, vec a, vec b) { return _mm256_blendv_pd(b, a, m); }
static inline vec v_keep(mask m, vec a) { return _mm256_and_pd(m, a); }
static inline double v_least(vec a) {
    a = v_min(a, _mm256_permute2f128_pd(a, a, 1));
    return v_min(a, _mm256_permute_pd(a, 5))[0];
}

#elif defined(MB_PATH_NEON)
#include <arm_neon.h>
#define LANES 2
#define MB_THIS_PATH MB_SIMD_NEON
#define MB_SUFFIXED(name) name##_neon
typedef float64x2_t vec;
typedef uint64x2_t mask;
typedef uint64_t bits __attribute__((vector_size(16)));
static inline vec v_set(double x) { return vdupq_n_f64(x); }
static inline vec v_fma(vec a, vec b, vec c) { return vfmaq_f64(c, a, b); }
/* Neither FMAX nor FMAXNM gives b for a NaN on either side, or for zeros of opposite sign. */
static inline vec v_max(vec a, vec b) { return vbslq_f64(vcgtq_f64(a, b), a, b); }
static inline vec v_min(vec a, vec b) { return vbslq_f64(vcltq_f64(a, b), a, b); }
static inline vec v_sqrt(vec a) { return vsqrtq_f64(a); }
static inline mask v_less(vec a, vec b) { return vcltq_f64(a, b); }
static inline mask v_at_most(vec a, vec b) { return vcleq_f64(a, b); }
static inline mask v_both(mask a, mask b) { return vandq_u64(a, b); }
static inline unsigned v_flags(mask m) { return (unsigned)vaddvq_u64(m & (mask){1, 2}); }
static inline vec v_select(mask m, vec a, vec b) { return vbslq_f64(m, a, b); }
static inline vec v_keep(mask m, vec a) { return (vec)(m & (mask)a); }
static inline double v_least(vec a) { return a[0] < a[1] ? a[0] : a[1]; }

#else
#define LANES 1
#define MB_THIS_PATH MB_SIMD_SCALAR
#define MB_SUFFIXED(name) name##_scalar
typedef double vec;
typedef bool mask;
typedef uint64_t bits;
static inline vec v_set(double x) { return x; }
static inline vec v_fma(vec a, vec b, vec c) { return fma(a, b, c); }
static inline vec v_max(vec a, vec b) { return a > b ? a : b; } /* b if either is NaN, as on x86 */
static inline vec v_min(vec a, vec b) { return a < b ? a : b; }
static inline vec v_sqrt(vec a) { return sqrt(a); }
static inline mask v_less(vec a, vec b) { return a < b; }
static inline mask v_at_most(vec a, vec b) { return a <= b; }
static inline mask v_both(mask a, mask b) { return a && b; }
static inline unsigned v_flags(mask m) { return m; }
static inline vec v_select(mask m, vec a, vec b) { return m ? a : b; }
static inline vec v_keep(mask m, vec a) { return m ? a : 0; }
static inline double v_least(vec a) { return a; }
#endif

#define MB_VECTOR(name) MB_SUFFIXED(name)

static inline vec v_load(const double *p) { vec v; memcpy(&v, p, sizeof v); return v; }
/* Not by memcpy or as a `vec`, which the compiler must take to change objects of any type. */
#if LANES > 1
typedef double stored_vec __attribute__((vector_size(8 * LANES), aligned(8)));
#else
typedef double stored_vec;
#endif
static inline void v_store(double *p, vec v) { *(stored_vec *)p = v; }
static inline vec v_from_bits(bits b) { vec v; memcpy(&v, &b, sizeof v); return v; }
static inline bits v_to_bits(vec v) { bits b; memcpy(&b, &v, sizeof b); return b; }
static inline bool v_any(mask m) { return v_flags(m) != 0; }
static inline bool v_all(mask m) { return v_flags(m) == (1U << LANES) - 1; }
static inline vec v_abs(vec a) { return v_from_bits(v_to_bits(a) & (UINT64_MAX >> 1)); }

/* Lanes 0 to 3 come from `low`, and any others from `high`. */
#if LANES == 8
static inline vec v_set_fours(double low, double high) {
    return v_join(_mm256_set1_pd(low), _mm256_set1_pd(high));
}
static inline vec v_load_fours(const double *low, const double *high) {
    return v_join(_mm256_loadu_pd(low), _mm256_loadu_pd(high));
}
#else
static inline vec v_set_fours(double low, double high) { (void)high; return v_set(low); }
static inline vec v_load_fours(const double *low, const double *high) {
    (void)high;
    return v_load(low);
}
#endif
// clang-format on

#define EACH_OF_FOUR(v) _Pragma("GCC unroll 4") for (size_t v = 0; (v) < 4; (v)++)
#define EACH_LANE(lane) _Pragma("GCC unroll 8") for (size_t lane = 0; (lane) < LANES; (lane)++)

/* Element `at` of each lane's own row. */
static inline __attribute__((always_inline)) vec v_column(const double *const rows[LANES],
                                                          size_t at) {
#if LANES == 8
    return (vec){rows[0][at], rows[1][at], rows[2][at], rows[3][at],
                 rows[4][at], rows[5][at], rows[6][at], rows[7][at]};
#elif LANES == 4
    return (vec){rows[0][at], rows[1][at], rows[2][at], rows[3][at]};
#elif LANES == 2
    return (vec){rows[0][at], rows[1][at]};
#else
    return rows[0][at];
#endif
}

/* Elements `at` and `at + 1`, likewise. */
static inline __attribute__((always_inline)) void v_columns(const double *const rows[LANES],
                                                            size_t at, vec *first, vec *second) {
#if LANES == 8
    vec even = v_join(_mm256_loadu2_m128d(rows[2] + at, rows[0] + at),
                      _mm256_loadu2_m128d(rows[6] + at, rows[4] + at)),
        odd = v_join(_mm256_loadu2_m128d(rows[3] + at, rows[1] + at),
                     _mm256_loadu2_m128d(rows[7] + at, rows[5] + at));
    *first = _mm512_unpacklo_pd(even, odd);
    *second = _mm512_unpackhi_pd(even, odd);
#elif LANES == 4
    vec even = _mm256_loadu2_m128d(rows[2] + at, rows[0] + at),
        odd = _mm256_loadu2_m128d(rows[3] + at, rows[1] + at);
    *first = _mm256_unpacklo_pd(even, odd);
    *second = _mm256_unpackhi_pd(even, odd);
#elif LANES == 2
    vec even = v_load(rows[0] + at), odd = v_load(rows[1] + at);
    *first = vzip1q_f64(even, odd);
    *second = vzip2q_f64(even, odd);
#else
    *first = v_column(rows, at);
    *second = v_column(rows, at + 1);
#endif
}

/* The reverse, for rows that are `width` apart. */
static inline __attribute__((always_inline)) void v_store_pairs(double *to, size_t width, vec first,
                                                                vec second) {
#if LANES == 4
    _mm256_storeu2_m128d(to + 2 * width, to, _mm256_unpacklo_pd(first, second));
    _mm256_storeu2_m128d(to + 3 * width, to + width, _mm256_unpackhi_pd(first, second));
#elif LANES == 8
    vec even = _mm512_unpacklo_pd(first, second), odd = _mm512_unpackhi_pd(first, second);
    _mm256_storeu2_m128d(to + 2 * width, to, _mm512_castpd512_pd256(even));
    _mm256_storeu2_m128d(to + 3 * width, to + width, _mm512_castpd512_pd256(odd));
    _mm256_storeu2_m128d(to + 6 * width, to + 4 * width, _mm512_extractf64x4_pd(even, 1));
    _mm256_storeu2_m128d(to + 7 * width, to + 5 * width, _mm512_extractf64x4_pd(odd, 1));
#elif LANES == 2
    v_store(to, vzip1q_f64(first, second));
    v_store(to + width, vzip2q_f64(first, second));
#else
    (void)width;
    to[0] = first;
    to[1] = second;
#endif
}

#endif
