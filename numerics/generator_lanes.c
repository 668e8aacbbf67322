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

/* A generator's state, in as many vectors as it takes. */
enum { VECTORS = MB_STREAMS / LANES };
typedef struct streams {
    bits of[VECTORS][4];
} streams;

#define EACH_VECTOR(v) _Pragma("GCC unroll 4") for (size_t v = 0; (v) < VECTORS; (v)++)

MB_INLINE void load_state(const mb_generator *generator, streams *s) {
    EACH_VECTOR (v)
        EACH_OF_FOUR (word)
            memcpy(&s->of[v][word], &generator->state[word][v * LANES], sizeof(bits));
}

MB_INLINE void store_state(mb_generator *generator, const streams *s) {
    EACH_VECTOR (v)
        EACH_OF_FOUR (word)
            memcpy(&generator->state[word][v * LANES], &s->of[v][word], sizeof(bits));
}

void MB_VECTOR(mb_generator_bits)(mb_generator *generator, uint64_t out[MB_STREAMS]) {
    streams s;
    load_state(generator, &s);
    EACH_VECTOR (v) {
        bits word = next(s.of[v]);
        memcpy(out + v * LANES, &word, sizeof word);
    }
    store_state(generator, &s);
}

/* The top 52 bits become a number in [1, 2), which is moved to the middle of its cell in (0, 1). */
MB_INLINE vec to_uniform(bits word) {
    return v_from_bits(word >> 12 | 0x3ff0000000000000) - (1 - 0x1p-53);
}

/* Each place i of a fill that begins a vector, with the vector v of the streams that serves it.
 * A variate is a long chain of steps, so a fill goes in passes, each so short that the processor
 * overlaps many places. The state is loaded for each pass, which leaves the others its registers.
 */
#define EACH_PLACE(i, v, count)                                                                    \
    for (size_t row_ = 0; row_ < (count); row_ += MB_STREAMS)                                      \
    _Pragma("GCC unroll 4") for (size_t v = 0, (i) = row_; (v) < VECTORS; (v)++, (i) += LANES)

static void fill_uniforms(mb_generator *generator, double *out, size_t count) {
    streams s;
    load_state(generator, &s);
    EACH_PLACE (i, v, count)
        v_store(out + i, to_uniform(next(s.of[v])));
    store_state(generator, &s);
}

/* `factor` is as for v_scaled_log, and `spare` as long as `out`. */
MB_INLINE void fill_logs(mb_generator *generator, double factor, double *restrict out,
                         double *restrict spare, size_t count) {
    streams s;
    load_state(generator, &s);
    EACH_PLACE (i, v, count) {
        mb_log_parts parts = v_log_parts(to_uniform(next(s.of[v])));
        v_store(out + i, parts.f);
        v_store(spare + i, parts.n);
    }
    store_state(generator, &s);
    EACH_PLACE (i, v, count)
        v_store(out + i, v_scaled_log(factor, (mb_log_parts){v_load(out + i), v_load(spare + i)}));
}

static void fill_exponentials(mb_generator *generator, double *out, size_t count) {
    _Alignas(64) double spare[MB_RNG_BUFFER];
    for (size_t i = 0; i < count; i += MB_RNG_BUFFER)
        fill_logs(generator, -1, out + i, spare,
                  count - i < MB_RNG_BUFFER ? count - i : MB_RNG_BUFFER);
}

/* Draws the angles, and takes the root of each squared diameter, which gets a random sign. */
MB_INLINE void fill_angles(mb_generator *generator, double *restrict diameters,
                           double *restrict angles, size_t count) {
    streams s;
    load_state(generator, &s);
    EACH_PLACE (i, v, count) {
        bits word = next(s.of[v]);
        v_store(angles + i, v_fma(to_uniform(word), v_set(M_PI_2), v_set(-M_PI_4)));
        v_store(diameters + i,
                v_from_bits(v_to_bits(v_sqrt(v_load(diameters + i))) | word >> 12 << 63));
    }
    store_state(generator, &s);
}

/* `first` holds the diameter. */
MB_INLINE void store_normals(vec sine, double *restrict first, double *restrict second) {
    vec diameter = v_load(first), cosine = v_sqrt(v_fma(-sine, sine, v_set(1)));
    v_store(first, diameter * v_fma(-sine, sine, v_set(0.5)));
    v_store(second, v_abs(diameter) * sine * cosine);
}

/* Box-Muller, which has no branch: the first half of the uniforms give radii, the second angles.
 * Only a quarter turn is needed: it is doubled, and a spare bit mirrors the result. Roots are slow,
 * so each of the two is taken in a pass that has other work meanwhile. */
static void fill_normals(mb_generator *generator, double *restrict first, double *restrict second,
                         size_t pairs) {
    fill_logs(generator, -8, first, second, pairs);
    fill_angles(generator, first, second, pairs);
    size_t last = pairs - MB_STREAMS;
    vec sines[VECTORS];
    EACH_VECTOR (v)
        sines[v] = v_sin_small(v_load(second + v * LANES));
    EACH_PLACE (i, v, last) {
        store_normals(sines[v], first + i, second + i);
        sines[v] = v_sin_small(v_load(second + i + MB_STREAMS));
    }
    EACH_VECTOR (v)
        store_normals(sines[v], first + last + v * LANES, second + last + v * LANES);
}

void MB_VECTOR(mb_generator_fill)(mb_generator *generator, int kind, double *out, int count) {
    if (kind == MB_RNG_UNIFORM)
        fill_uniforms(generator, out, (size_t)count);
    else if (kind == MB_RNG_EXPONENTIAL)
        fill_exponentials(generator, out, (size_t)count);
    else if (count)
        fill_normals(generator, out, out + count / 2, (size_t)count / 2);
}
