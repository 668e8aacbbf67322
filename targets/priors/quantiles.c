#include "targets/priors/quantiles.h"

#include <float.h>
#include <math.h>

#include "numerics/elementary.h"
#include "numerics/scalar.h"

#define SPACING 0.25 /* of the knots, in scores */
#define LAST_SCORE 8.5
enum { MOST_EACH_WAY = 100 };

/* `y` is the value on the scale: a logit between two ends, a log from one, and else an asinh. */
typedef struct mb_knot {
    double score, y, slope;
} knot;

/* The log of a distance from the family's end, given that from the scale's. */
static double further(double log_distance, double end, double family_end) {
    return end == family_end   ? log_distance
           : isinf(family_end) ? INFINITY
                               : mb_log_add_exp(log_distance, log(fabs(end - family_end)));
}

/* The slope is against y. */
static mb_quantile_point point_at(const mb_quantiles *q, double y) {
    const mb_distribution *d = &q->distribution;
    double x, above = INFINITY, below = INFINITY, log_slope;
    if (isfinite(q->low) && isfinite(q->high)) {
        double odds = exp(-fabs(y)), far = q->log_width - log1p(odds),
               gap = (q->high - q->low) * odds / (1 + odds);
        above = far + mb_min(y, 0);
        below = far - mb_max(y, 0);
        x = y < 0 ? q->low + gap : q->high - gap;
        log_slope = above + below - q->log_width;
    } else if (isfinite(q->low)) {
        x = q->low + exp(log_slope = above = y);
    } else if (isfinite(q->high)) {
        x = q->high - exp(log_slope = below = -y);
    } else {
        x = q->centre + q->spread * sinh(y);
        log_slope = log(q->spread) + log(cosh(y));
    }
    /* A likelihood may take the log of the distance from an end. */
    x = x <= q->low    ? fmax(nextafter(q->low, INFINITY), q->low + 1e-300)
        : x >= q->high ? fmin(nextafter(q->high, -INFINITY), q->high - 1e-300)
                       : x;
    mb_place place = {x, further(above, q->low, d->first), further(below, q->high, d->last)};
    bool inside = x >= d->low && x <= d->high && log_slope < INFINITY;
    return (mb_quantile_point){place, inside ? mb_distribution_log_density(d, place) : -INFINITY,
                               inside ? log_slope : 0};
}

static double scale_of(const mb_quantiles *q, mb_place at) {
    const mb_distribution *d = &q->distribution;
    if (isinf(q->low) && isinf(q->high))
        return asinh((at.x - q->centre) / q->spread);
    return (isinf(q->low)        ? 0
            : q->low == d->first ? at.log_above
                                 : log(at.x - q->low)) -
           (isinf(q->high)       ? 0
            : q->high == d->last ? at.log_below
                                 : log(q->high - at.x));
}

static double log_density_on_scale(const mb_quantiles *q, double y) {
    mb_quantile_point p = point_at(q, y);
    return p.log_density + p.log_slope;
}

/* The mass beyond y. Where GSL's is lost to rounding, the density falls as an exponential in y. */
static double tail_at(const mb_quantiles *q, double y, bool upper) {
    const mb_distribution *d = &q->distribution;
    mb_place here = point_at(q, y).place, end = mb_place_of(d, upper ? d->high : d->low);
    bool side = mb_family_tail(d, end, upper) > 0.5 ? !upper : upper;
    double own = mb_family_tail(d, here, side), mass = fabs(own - mb_family_tail(d, end, side));
    bool beyond_doubles = fabs(y) > 600 && (y > 0) == upper;
    if (!beyond_doubles && mass >= 1e-7 * own)
        return mass / d->mass;
    double height = log_density_on_scale(q, y),
           fall = height - log_density_on_scale(q, y + (upper ? 0.01 : -0.01));
    return fall > 0 ? exp(height) * 0.01 / fall : 0;
}

static knot knot_at(const mb_quantiles *q, double y) {
    bool upper = y > 600 || (y >= -600 && tail_at(q, y, false) > 0.5);
    double tail = mb_min(tail_at(q, y, upper), 1),
           score = (upper ? -1 : 1) * mb_normal_quantile(tail);
    return (knot){score, y, exp(-(score * score + MB_LOG_2PI) / 2 - log_density_on_scale(q, y))};
}

static bool is_sound(knot k) {
    return isfinite(k.score) && k.slope > 0 && k.slope < INFINITY;
}

static knot middle_knot(const mb_quantiles *q) {
    double low = -1e5, high = 1e5;
    knot k = knot_at(q, 0);
    for (int step = 0; step < 100 && !(fabs(k.score) < 0.5); step++) {
        *(k.score > 0 ? &high : &low) = k.y;
        k = knot_at(q, sinh((asinh(low) + asinh(high)) / 2));
    }
    return k;
}

/* Adds knots after `from`, in a direction of +1 or -1, and returns how many. */
static int march(const mb_quantiles *q, knot *from, int direction) {
    int count = 0;
    double step = SPACING;
    while (count < MOST_EACH_WAY && fabs(from->score) < LAST_SCORE && step > 1e-4) {
        knot next = knot_at(q, from->y + direction * step * from->slope);
        double gain = direction * (next.score - from->score);
        /* Within these ratios of slopes, a cubic is sure to rise (Fritsch and Carlson 1980). */
        if (is_sound(next) && gain > step / 2 && gain < 2 * step && next.y != from->y &&
            next.slope * gain < 2 * step * from->slope && 2 * next.slope > from->slope) {
            *(from += direction) = next;
            count++;
            step = mb_min(2 * step, SPACING);
        } else {
            step /= 2;
        }
    }
    return count;
}

/* A truncation that cuts off next to nothing is only a wall, and does not bend the scale. */
static double end_of_scale(const mb_distribution *d, bool upper) {
    double end = upper ? d->high : d->low;
    return mb_family_tail(d, mb_place_of(d, end), upper) > 1e-9 * d->mass ? end
           : upper                                                        ? d->last
                                                                          : d->first;
}

bool mb_quantiles_create(mb_quantiles *q, const mb_distribution *d, mb_host *host) {
    const double *location = d->a + (d->family == MB_STUDENT_T);
    *q = (mb_quantiles){*d, end_of_scale(d, false), end_of_scale(d, true), .centre = location[0],
                        .spread = location[1]};
    q->log_width = log(q->high - q->low);
    if (d->family == MB_NORMAL && isinf(q->low) && isinf(q->high))
        return q->centre + 1e-2 * q->spread > q->centre;
    knot knots[2 * MOST_EACH_WAY + 1], *middle = knots + MOST_EACH_WAY;
    *middle = middle_knot(q);
    if (!is_sound(*middle))
        return false;
    int below = march(q, middle, -1), above = march(q, middle, 1);
    q->count = below + 1 + above;
    q->knots = MB_NEW(host, knot, q->count);
    memcpy(q->knots, middle - below, (size_t)q->count * sizeof(knot));
    return q->knots->score < -1.5 && q->knots[q->count - 1].score > 1.5;
}

static double to_20_bits(double x) {
    int power;
    double fraction = frexp(x, &power);
    return ldexp(rint(fraction * 0x1p20), power - 20);
}

void mb_quantiles_coarsen(mb_quantiles *q) {
    mb_family family = q->distribution.family;
    if (family != MB_GAMMA && family != MB_INV_GAMMA && family != MB_BETA)
        return;
    for (knot *k = q->knots; k < q->knots + q->count; k++)
        *k = (knot){to_20_bits(k->score + 16) - 16, to_20_bits(k->y), to_20_bits(k->slope)};
}

static knot interpolate(const mb_quantiles *q, double score) {
    const knot *k = q->knots, *last = k + q->count - 1;
    if (!(score > k->score && score < last->score)) {
        k = score >= last->score ? last : k;
        return (knot){score, k->y + k->slope * (score - k->score), k->slope};
    }
    for (int span = q->count - 1; span > 1; span -= span / 2)
        k += k[span / 2].score <= score ? span / 2 : 0;
    double width = k[1].score - k->score, t = (score - k->score) / width,
           chord = (k[1].y - k->y) / width, square = 3 * chord - 2 * k->slope - k[1].slope,
           cube = k->slope + k[1].slope - 2 * chord;
    return (knot){score, k->y + width * t * (k->slope + t * (square + t * cube)),
                  k->slope + t * (2 * square + 3 * t * cube)};
}

mb_quantile_point mb_quantile_at(const mb_quantiles *q, double score) {
    const mb_distribution *d = &q->distribution;
    if (!q->count) {
        double x = q->centre + q->spread * score;
        return (mb_quantile_point){{x, INFINITY, INFINITY},
                                   x >= d->low && x <= d->high ? d->log_constant - score * score / 2
                                                               : -INFINITY,
                                   log(q->spread)};
    }
    knot k = interpolate(q, score);
    mb_quantile_point p = point_at(q, k.y);
    p.log_slope += log(k.slope);
    return p;
}

double mb_score_at(const mb_quantiles *q, mb_place place) {
    if (!q->count)
        return (place.x - q->centre) / q->spread;
    const knot *first = q->knots, *last = first + q->count - 1;
    double y = scale_of(q, place), low = first->score, high = last->score;
    if (isinf(y))
        return copysign(6, y);
    if (y <= first->y || y >= last->y) {
        const knot *end = y <= first->y ? first : last;
        return end->score + (y - end->y) / end->slope;
    }
    for (int step = 0; step < 60; step++)
        *(interpolate(q, (low + high) / 2).y < y ? &low : &high) = (low + high) / 2;
    return (low + high) / 2;
}
