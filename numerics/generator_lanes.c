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
MB_INLINE vec to_uniform(bits word) {
    return v_from_bits(word >> 12 | 0x3ff0000000000000) - (1 - 0x1p-53);
}

/* Each of these fills the places of one vector of streams, from `out` to `end`. In the last two, a
 * turn of the loop ends one number and begins the next, so that neither waits for its own steps. */
MB_INLINE void fill_uniforms(bits s[4], double *out, const double *end) {
    for (; out < end; out += MB_STREAMS)
        v_store(out, to_uniform(next(s)));
}

MB_INLINE void fill_logs(bits s[4], double factor, double *out, const double *end) {
    mb_log_parts parts = v_log_parts(to_uniform(next(s)));
    for (; end - out > MB_STREAMS; out += MB_STREAMS) {
        mb_log_parts later = v_log_parts(to_uniform(next(s)));
        v_store(out, factor * v_log_of_parts(parts));
        parts = later;
    }
    v_store(out, factor * v_log_of_parts(parts));
}

typedef struct polar {
    vec diameter, sine;
    bits mirror;
} polar;

MB_INLINE polar draw_polar(bits s[4], const double *squared_diameter) {
    bits word = next(s);
    return (polar){v_sqrt(v_load(squared_diameter)),
                   v_sin_small(v_fma(to_uniform(word), v_set(M_PI_2), v_set(-M_PI_4))),
                   word >> 12 << 63};
}

MB_INLINE void store_normals(polar p, double *first, double *second) {
    vec cosine = v_sqrt(v_fma(-p.sine, p.sine, v_set(1)));
    v_store(second, p.diameter * p.sine * cosine);
    v_store(first,
            v_from_bits(v_to_bits(p.diameter * v_fma(-p.sine, p.sine, v_set(0.5))) ^ p.mirror));
}

/* Box-Muller, which has no branch: the first half of the uniforms give radii, the second angles.
 * Only a quarter turn is needed: it is doubled, and a spare bit mirrors the result. */
MB_INLINE void fill_normals(bits s[4], double *out, const double *end, int pairs) {
    end -= pairs;
    fill_logs(s, -8, out, end);
    polar p = draw_polar(s, out);
    for (; end - out > MB_STREAMS; out += MB_STREAMS) {
        polar later = draw_polar(s, out + MB_STREAMS);
        store_normals(p, out, out + pairs);
        p = later;
    }
    store_normals(p, out, out + pairs);
}

void MB_VECTOR(mb_generator_fill)(mb_generator *generator, int kind, double *out, int count) {
    for (int stream = 0; count && stream < MB_STREAMS; stream += LANES) {
        bits s[4];
        load_state(generator, stream, s);
        if (kind == MB_RNG_NORMAL)
            fill_normals(s, out + stream, out + count, count / 2);
        else if (kind == MB_RNG_EXPONENTIAL)
            fill_logs(s, -1, out + stream, out + count);
        else
            fill_uniforms(s, out + stream, out + count);
        store_state(generator, stream, s);
    }
}
