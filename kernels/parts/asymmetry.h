/* Proposals for RAM that differ downhill and uphill. In units of the jump, a displacement is
 *
 *     downhill: reach (e - m(from))        uphill: e + m(from),
 *
 * where e is standard normal, and m is half the gradient, cut to a greatest length: uncut, it would
 * overshoot a narrow mode, and a forced step might never end.
 *
 * The acceptance ratio. Call the proposals q_D and q_U, let h = pi + epsilon, and a(u, v) =
 * min(1, h(u) / h(v)). A downhill step from u accepts v with chance a(u, v), and so does an uphill
 * step from v to u. So the forced steps x -> x' -> x* -> z* have the density
 *
 *     q_D(x' | x) a(x, x')     q_U(x* | x') a(x*, x')     q_D(z* | x*) a(x*, z*)
 *     --------------------  .  ----------------------  .  ----------------------
 *            A_D(x)                   A_U(x')                    A_D(x*)
 *
 * where A_D and A_U, the chances that one proposal is accepted, are unknown. The chain's target is
 * pi(x) q_D(z | x). The reverse move is x* -> x' -> x -> z, through the same x'. In the
 * Metropolis-Hastings ratio all three A's cancel, and so do a(x, x'), a(x*, x') and the densities
 * q_D of z and z*. That leaves
 *
 *     pi(x*) a(x, z)       q_D(x' | x*) q_U(x | x')
 *     ---------------  .  -------------------------
 *     pi(x) a(x*, z*)      q_D(x' | x) q_U(x* | x')
 *
 * The first factor is the paper's. With d = x' - x, u = x* - x' and K the reach, the log of
 * the second is
 *
 *     ( |d/K + m(x)|^2 + |u - m(x')|^2 - |u/K - m(x*)|^2 - |d + m(x')|^2 ) / 2.
 *
 * Without a drift that is (1 - 1/K^2) (|u|^2 - |d|^2) / 2: the test takes back most of what the
 * longer jump offers. With one, q_D(z | x) depends on the other blocks within Gibbs, so z is drawn
 * anew when they move. */
#ifndef MB_KERNELS_PARTS_ASYMMETRY_H
#define MB_KERNELS_PARTS_ASYMMETRY_H

#include "kernels/parts/jump.h"

/* Places that have a drift, and the displacements that lead from the first two. */
enum { MB_AT_X, MB_AT_X_PRIME, MB_AT_X_STAR, MB_PLACES };

typedef struct mb_asymmetry {
    mb_jump *jump;
    double reach, longest_drift;
    double *gradients[MB_PLACES];
    double *displacements[MB_PLACES];
    double *drift; /* work space */
} mb_asymmetry;

mb_asymmetry *mb_asymmetry_create(mb_jump *jump, double reach, double longest_drift);

/* Proposes uphill from x', and downhill from the others. If there is a drift, the place must have
 * its gradient. */
void mb_asymmetry_propose(mb_asymmetry *a, int place, const double *from, double *to);

/* log of q_down(x' | x*) q_up(x | x') / (q_down(x' | x) q_up(x* | x')), for the last proposals. */
double mb_asymmetry_log_ratio(mb_asymmetry *a);

/* x* has become x. */
void mb_asymmetry_accept(mb_asymmetry *a);

#endif
