/* The generator's vector half. Output i of a fill comes from stream i % MB_STREAMS on every path.
 */
#include "numerics/generator.h"
#include "numerics/vector_series.h"

static inline bits rotate_left(bits word, int by) {
    return word << by | word >> (64 - by);
}

static inline bits next(bits s[4]) {
    bits result = rotate_left(s[0] + s[3], 23) + s[0], shifted = s[1] << 17;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = rotate_left(s[3], 45);
    return result;
}

static inline void load_state(const mb_generator *generator, int stream, bits s[4]) {
#pragma GCC unroll 4
    for (int word = 0; word < 4; word++)
        memcpy(&s[word], &generator->state[word][stream], sizeof(bits));
}

static inline void store_state(mb_generator *generator, int stream, const bits s[4]) {
#pragma GCC unroll 4
    for (int word = 0; word < 4; word++)
        memcpy(&generator->state[word][stream], &s[word], sizeof(bits));
}

void MB_VECTOR(mb_generator_bits)(mb_generator *generator, uint64_t out[MB_STREAMS]) {
    for (int stream = 0; stream < MB_STREAMS; stream += LANES) {
        bits s[4];
        load_state(generator, stream, s);
        bits word = next(s);
        memcpy(out + stream, &word, sizeof word);
        store_state(generator, stream, s);
    }
}

/* The top 52 bits become a number in [1, 2), which is moved to the middle of its cell in (0, 1). */
static void fill_uniforms(mb_generator *generator, double *out, int count) {
    for (int stream = 0; stream < MB_STREAMS; stream += LANES) {
        bits s[4];
        load_state(generator, stream, s);
        for (int i = stream; i < count; i += MB_STREAMS)
            v_store(out + i, v_from_bits(next(s) >> 12 | 0x3ff0000000000000) - (1 - 0x1p-53));
        store_state(generator, stream, s);
    }
}

/* Box-Muller, which has no branch: the first half of the uniforms give radii, the second angles.
 * Only a quarter turn is needed: it is doubled, and a spare bit mirrors the result. */
static void make_normals(double *radii, double *angles, int pairs) {
    for (int i = 0; i < pairs; i += LANES)
        v_store(radii + i, v_sqrt(-8.0 * v_log_ordinary(v_load(radii + i))));
    for (int i = 0; i < pairs; i += LANES) {
        vec u = v_load(angles + i), diameter = v_load(radii + i);
        vec sine = v_sin_small(v_fma(u, v_set(M_PI_2), v_set(-M_PI_4))),
            cosine = v_sqrt(v_fma(-sine, sine, v_set(1)));
        bits mirror = v_to_bits(u + (1 - 0x1p-53)) << 63; /* the lowest bit that u was made from */
        v_store(angles + i, diameter * sine * cosine);
        v_store(radii + i,
                v_from_bits(v_to_bits(diameter * v_fma(-sine, sine, v_set(0.5))) ^ mirror));
    }
}

void MB_VECTOR(mb_generator_fill)(mb_generator *generator, int kind, double *out, int count) {
    fill_uniforms(generator, out, count);
    if (kind == MB_RNG_NORMAL)
        make_normals(out, out + count / 2, count / 2);
    if (kind == MB_RNG_EXPONENTIAL)
        for (int i = 0; i < count; i += LANES)
            v_store(out + i, -v_log_ordinary(v_load(out + i)));
}
