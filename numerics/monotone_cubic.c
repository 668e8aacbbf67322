#include "numerics/monotone_cubic.h"

#include "numerics/scalar.h"

static double chord_after(const double *xs, const double *ys, int i) {
    return (ys[i + 1] - ys[i]) / (xs[i + 1] - xs[i]);
}

/* That of the parabola through a point and its neighbours, but at most twice either chord's. */
static double slope_at(const double *xs, const double *ys, int count, int i) {
    if (i == 0 || i == count - 1)
        return chord_after(xs, ys, i ? i - 1 : 0);
    double left = chord_after(xs, ys, i - 1), right = chord_after(xs, ys, i),
           behind = xs[i] - xs[i - 1], ahead = xs[i + 1] - xs[i],
           parabola = (left * ahead + right * behind) / (behind + ahead);
    return (copysign(1, left) + copysign(1, right)) *
           mb_min(mb_min(fabs(left), fabs(right)), fabs(parabola) / 2);
}

double mb_monotone_cubic(const double *xs, const double *ys, int count, double x) {
    int i = 0;
    while (i + 2 < count && xs[i + 1] <= x)
        i++;
    double width = xs[i + 1] - xs[i], t = x - xs[i], chord = chord_after(xs, ys, i),
           start = slope_at(xs, ys, count, i), end = slope_at(xs, ys, count, i + 1),
           square = (3 * chord - 2 * start - end) / width,
           cube = (start + end - 2 * chord) / width / width;
    return ys[i] + t * (start + t * (square + t * cube));
}
