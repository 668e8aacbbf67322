/* The mass of each mean's region, which differs from its weight where components overlap.
 *
 * A draw from a component is its mean plus a radius times a direction. Along one direction the
 * regions are intervals of the radius, whose mass is known exactly, so only directions need
 * averaging: both of them in one dimension, an even fan in two, and random pairs beyond. */
#include <gsl/gsl_cdf.h>

#include "numerics/generator.h"
#include "numerics/linear.h"
#include "numerics/mixture.h"
#include "numerics/scalar.h"

enum { FAN = 4096, MOST_DIRECTIONS = 1 << 17, FEWEST_DIRECTIONS = 16 };
#define WORK_LIMIT 1e9 /* multiplications, over all components */
#define TAIL 1e-12     /* the mass beyond the radius at which a ray ends */

typedef struct rays {
    const mb_mixture *mixture;
    double reach;
    int count, *neighbours; /* the component itself first, then those whose region it can reach */
    double *distances;      /* squared, to each neighbour's mean */
    double *slopes, *direction;
} rays;

static double mass_beyond(double radius, int dim) {
    return dim == 2 ? exp(-radius * radius / 2) : gsl_cdf_chisq_Q(radius * radius, dim);
}

static void find_neighbours(rays *r, int k) {
    const mb_mixture *m = r->mixture;
    double widest = 0; /* a bound on the largest variance in any direction */
    for (int j = 0; j < (m->sds ? 1 : m->dim); j++)
        widest += mb_mixture_variance(m, k, j);
    r->neighbours[0] = k;
    r->distances[0] = 0;
    r->count = 1;
    for (int other = 0; other < m->count; other++) {
        double distance = 0, limit = 4 * mb_square(r->reach) * widest;
        for (int j = 0; j < m->dim && distance < limit; j++)
            distance += mb_square(m->means[other * m->dim + j] - m->means[k * m->dim + j]);
        if (other == k || distance >= limit)
            continue;
        r->neighbours[r->count] = other;
        r->distances[r->count++] = distance;
    }
}

/* At radius t, the squared distance to neighbour n is distances[n] + t * slopes[n], plus a term
 * that all share. So the ray follows the lower envelope of these lines. */
static void follow_ray(rays *r, double sign, double weight, double *masses) {
    int dim = r->mixture->dim, current = 0;
    double remaining = 1;
    for (;;) {
        int next = -1;
        double crossing = r->reach;
        for (int n = 0; n < r->count; n++) {
            double closing = sign * (r->slopes[current] - r->slopes[n]),
                   gap = r->distances[n] - r->distances[current];
            if (closing > 0 && gap < crossing * closing) {
                crossing = gap / closing;
                next = n;
            }
        }
        double beyond = next < 0 ? 0 : mass_beyond(crossing, dim);
        masses[r->neighbours[current]] += weight * (remaining - beyond);
        if (next < 0)
            return;
        remaining = beyond;
        current = next;
    }
}

static void aim(rays *r, int pair, int pairs, mb_rng *rng) {
    const mb_mixture *m = r->mixture;
    int dim = m->dim, k = r->neighbours[0];
    if (dim == 2) {
        r->direction[0] = cos(M_PI * (pair + 0.5) / pairs);
        r->direction[1] = sin(M_PI * (pair + 0.5) / pairs);
    } else {
        double length = 0;
        for (int j = 0; j < dim; j++)
            length += mb_square(r->direction[j] = mb_normal(rng));
        for (int j = 0; j < dim; j++)
            r->direction[j] /= sqrt(length);
    }
    mb_mixture_colour(m, k, r->direction);
    for (int n = 0; n < r->count; n++) {
        const double *own = m->means + (size_t)k * dim,
                     *other = m->means + (size_t)r->neighbours[n] * dim;
        r->slopes[n] = 0;
        for (int j = 0; j < dim; j++)
            r->slopes[n] += 2 * r->direction[j] * (own[j] - other[j]);
    }
}

static int count_pairs(const rays *r) {
    const mb_mixture *m = r->mixture;
    if (m->dim == 1 || r->count == 1)
        return 1;
    double cost =
        r->count * (m->dim + 30.0) + (m->sds ? 0 : m->dim * m->dim) + (m->dim > 2 ? 1500 : 0);
    double most = m->dim == 2 ? FAN : MOST_DIRECTIONS;
    return (int)mb_clamp(2 * WORK_LIMIT / m->count / cost, FEWEST_DIRECTIONS, most) / 2;
}

/* Of components that share a mean, the first takes the region, as it does in mb_nearest. */
static void merge_twins(const mb_mixture *mixture, double *masses) {
    size_t dim = (size_t)mixture->dim;
    for (int k = 1; k < mixture->count; k++) {
        for (int first = 0; first < k && masses[k] > 0; first++) {
            size_t j = 0;
            while (j < dim && mixture->means[first * dim + j] == mixture->means[k * dim + j])
                j++;
            if (j < dim)
                continue;
            masses[first] += masses[k];
            masses[k] = 0;
        }
    }
}

double *mb_mixture_region_masses(const mb_mixture *mixture, mb_host *host) {
    double *masses = MB_NEW(host, double, mixture->count);
    rays r = {.mixture = mixture,
              .reach = sqrt(mixture->dim) + sqrt(-2 * log(TAIL)), /* Gaussian concentration */
              .neighbours = MB_NEW(host, int, mixture->count),
              .distances = MB_NEW(host, double, mixture->count),
              .slopes = MB_NEW(host, double, mixture->count),
              .direction = MB_NEW(host, double, mixture->dim)};
    mb_rng *rng = mb_generator_seed(MB_NEW(host, mb_generator, 1), 0);
    for (int k = 0; k < mixture->count; k++) {
        find_neighbours(&r, k);
        int pairs = count_pairs(&r);
        for (int pair = 0; pair < pairs; pair++) {
            aim(&r, pair, pairs, rng);
            follow_ray(&r, 1, mixture->weights[k] / (2 * pairs), masses);
            follow_ray(&r, -1, mixture->weights[k] / (2 * pairs), masses);
        }
    }
    merge_twins(mixture, masses);
    return masses;
}
