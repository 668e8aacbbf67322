/* xoshiro256++ (Blackman and Vigna 2021), eight streams to a chain, one in each vector lane. */
#ifndef MB_NUMERICS_GENERATOR_H
#define MB_NUMERICS_GENERATOR_H

#include "modebench/random.h"
#include "numerics/cpu.h"

enum { MB_STREAMS = 8, MB_RNG_BUFFER = 64 };

typedef struct mb_generator mb_generator;

/* Writes `count` variates of a kind (MB_RNG_...); `count` is a multiple of 2 * MB_STREAMS. */
typedef void mb_generator_fill_fn(mb_generator *generator, int kind, double *out, int count);
MB_VECTOR_DECLARE(mb_generator_fill_fn, mb_generator_fill);

/* The next raw output of each stream. */
typedef void mb_generator_bits_fn(mb_generator *generator, uint64_t out[MB_STREAMS]);
MB_VECTOR_DECLARE(mb_generator_bits_fn, mb_generator_bits);

struct mb_generator {
    mb_rng rng;
    mb_generator_fill_fn *fill;
    _Alignas(64) uint64_t state[4][MB_STREAMS];
    double buffers[3][MB_RNG_BUFFER];
};

/* One output of SplitMix64 (Steele, Lea and Flood 2014). */
uint64_t mb_splitmix64(uint64_t *state);

/* Derives a key from a key and one more ingredient. */
uint64_t mb_key_with_number(uint64_t key, uint64_t number);
uint64_t mb_key_with_text(uint64_t key, const char *text);

/* Seeds all streams from successive outputs of SplitMix64. Returns the public face. */
mb_rng *mb_generator_seed(mb_generator *generator, uint64_t key);

/* Bulk normals, past the buffer. Every mb_rng is the head of an mb_generator. */
static inline void mb_fill_normals(mb_rng *rng, double *out, int count) {
    mb_generator *generator = (mb_generator *)rng;
    generator->fill(generator, MB_RNG_NORMAL, out, count);
}

/* Gamma with unit scale. */
double mb_gamma(mb_rng *rng, double shape);

#endif
