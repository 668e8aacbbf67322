/* How much of the latent curve is forgotten over a gap in time. */
#ifndef MB_TARGETS_LENS_DECAY_H
#define MB_TARGETS_LENS_DECAY_H

#include "numerics/vector_series.h"

typedef struct lens_memory {
    vec log2_rate;
    vec longest; /* a gap after which no bit is left */
} lens_memory;

/* Of the rate -1 / tau. */
MB_INLINE lens_memory lens_memory_of(vec rate) {
    return (lens_memory){rate * M_LOG2E, -44.0 / rate};
}

/* 1 - exp(-gap / tau), within 6 units in the last place however small the gap, which may also be
 * infinite.
 *
 * The exponential is 2^(n + r) with |r| <= 1/2, and 2^r = (even + r odd) / (even - r odd). Here
 * odd / even is the minimax fit to tanh(r log(2) / 2) / r by two quadratics in r^2, whose relative
 * error is 5e-18 before they are rounded. That takes two thirds of the operations of a series. */
MB_INLINE vec lens_decay(vec gap, lens_memory memory) {
    const double rounder = 0x1.8p52 + 1024; /* leaves the exponent of 2^(n + 1) in the low bits */
    gap = v_min(memory.longest, gap);
    vec shifted = v_fma(gap, memory.log2_rate, v_set(rounder)),
        r = v_fma(gap, memory.log2_rate, rounder - shifted), u = r * r,
        twice = v_from_bits(v_to_bits(shifted) << 52);
    vec odd = v_fma(u + 0x1.b55f1b2e9207bp+9, u, v_set(0x1.000ef7a99a7cdp+16)),
        even = v_fma(v_fma(u, v_set(0x1.5a677d8b4a7a5p+5), v_set(0x1.3b85c19ba3d7fp+13)), u,
                     v_set(0x1.716a0e3e5e82dp+17));
    return v_fma(twice, v_set(-0.5), v_set(1)) - r * twice * odd / v_fma(-r, odd, even);
}

/* 1 - exp(-2 gap / tau): the spread that a step adds. */
MB_INLINE vec lens_fresh(vec decay) {
    return v_fma(1.0 - decay, decay, decay);
}

#endif
