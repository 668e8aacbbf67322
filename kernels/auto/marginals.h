/* The distribution of each coordinate by itself, as bins of equal mass. Those within are flat; the
 * two at the ends fall off as exponentials, so that no value is out of reach. */
#ifndef MB_KERNELS_AUTO_MARGINALS_H
#define MB_KERNELS_AUTO_MARGINALS_H

#include <math.h>

#include "modebench/random.h"

enum { MB_MOST_BINS = 32 };

typedef struct mb_marginal {
    int bins;                       /* a power of two */
    double edges[MB_MOST_BINS + 1]; /* an end bin's width is its exponential's mean */
    double log_heights[MB_MOST_BINS];
} mb_marginal;

/* Nearly uniform from `low` to `high`. */
mb_marginal mb_marginal_between(double low, double high);

/* Fits it to values, which get sorted, and whose sd must be positive. */
void mb_marginal_fit(mb_marginal *m, double *values, int count, double sd);

double mb_marginal_draw(const mb_marginal *m, mb_rng *rng);

/* Also gives the density itself. Far out both level off, so that neither overflows. */
static inline double mb_marginal_log_density(const mb_marginal *m, double x, double *density) {
    int bin = 0, last = m->bins - 1;
    for (int span = m->bins / 2; span > 0; span /= 2)
        bin += x >= m->edges[bin + span] ? span : 0;
    double past = bin == 0 ? m->edges[1] - x : bin == last ? x - m->edges[last] : 0;
    double width = m->edges[bin + 1] - m->edges[bin], fall = past > 0 ? fmin(past / width, 200) : 0;
    *density = (past > 0 ? exp(-fall) : 1) / (m->bins * width);
    return m->log_heights[bin] - fall;
}

#endif
