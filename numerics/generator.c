#include "numerics/generator.h"

#include <math.h>

uint64_t mb_splitmix64(uint64_t *state) {
    uint64_t z = *state += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
}

uint64_t mb_key_with_number(uint64_t key, uint64_t number) {
    uint64_t mixed = mb_splitmix64(&key) ^ number;
    return mb_splitmix64(&mixed);
}

uint64_t mb_key_with_text(uint64_t key, const char *text) {
    for (; *text; text++)
        key = mb_key_with_number(key, (unsigned char)*text);
    return mb_key_with_number(key, 0); /* so that ("ab", "c") and ("a", "bc") differ */
}

static void refill(mb_rng *rng, int kind) {
    mb_generator *generator = (mb_generator *)rng;
    generator->fill(generator, kind, generator->buffers[kind], MB_RNG_BUFFER);
    rng->buffers[kind].next = generator->buffers[kind];
    rng->buffers[kind].end = generator->buffers[kind] + MB_RNG_BUFFER;
}

mb_rng *mb_generator_seed(mb_generator *generator, uint64_t key) {
    generator->rng = (mb_rng){.refill = refill};
    generator->fill = MB_DISPATCH(mb_generator_fill);
    for (int stream = 0; stream < MB_STREAMS; stream++)
        for (int word = 0; word < 4; word++)
            generator->state[word][stream] = mb_splitmix64(&key);
    return &generator->rng;
}

/* Marsaglia and Tsang (2000). GSL's samplers cannot draw on these buffers. */
double mb_gamma(mb_rng *rng, double shape) {
    double boost = shape < 1 ? exp(-mb_exponential(rng) / shape) : 1;
    double d = shape + (shape < 1) - 1.0 / 3, c = 1 / sqrt(9 * d);
    for (;;) {
        double z = mb_normal(rng), root = 1 + c * z, v = root * root * root;
        if (root <= 0)
            continue;
        double u = mb_uniform(rng);
        if (u < 1 - 0.0331 * z * z * z * z || log(u) < z * z / 2 + d * (1 - v + log(v)))
            return boost * d * v;
    }
}
