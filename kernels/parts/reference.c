/* At t reaches past the box, a coordinate's density has fallen by (1 + t)^-2. */
#include "kernels/parts/reference.h"

#include <stdbool.h>

#include "kernels/parts/space.h"
#include "numerics/scalar.h"

static bool is_logistic(const mb_reference *reference, int j) {
    const mb_chain *chain = reference->chain;
    return reference->form == MB_SMOOTH &&
           (chain->lower[j] < chain->box_low[j] || chain->upper[j] > chain->box_high[j]);
}

/* Where a coordinate lies on the standard logistic. */
static double score_of(const mb_chain *chain, int j, double x) {
    return 2 * M_PI * ((x - chain->box_low[j]) / mb_box_width(chain, j) - 0.5);
}

mb_reference mb_reference_create(const mb_chain *chain, mb_reference_form form) {
    mb_reference r = {chain, MB_NEW(chain->host, double, 2 * chain->dim), 0.02 / chain->dim,
                      .form = form};
    double *tails = r.tails;
    for (int j = 0; form != MB_FLAT && j < chain->dim; j++, tails += 2) {
        double width = mb_box_width(chain, j);
        if (is_logistic(&r, j)) {
            tails[0] = 1 / (1 + exp(-score_of(chain, j, chain->lower[j])));
            tails[1] = 1 / (1 + exp(score_of(chain, j, chain->upper[j])));
            r.log_height -= log(width / (2 * M_PI) * (1 - tails[0] - tails[1]));
            continue;
        }
        tails[0] =
            r.reach * (1 - 1 / (1 + (chain->box_low[j] - chain->lower[j]) / (r.reach * width)));
        tails[1] =
            r.reach * (1 - 1 / (1 + (chain->upper[j] - chain->box_high[j]) / (r.reach * width)));
        r.log_height -= log(width * (1 + tails[0] + tails[1]));
    }
    return r;
}

void mb_reference_draw(const mb_reference *reference, double *x) {
    const mb_chain *chain = reference->chain;
    const double *tails = reference->tails;
    if (chain->draw_prior) {
        chain->draw_prior(chain, x);
        return;
    }
    for (int j = 0; j < chain->dim; j++, tails += 2) {
        if (is_logistic(reference, j)) {
            double below = tails[0] + (1 - tails[0] - tails[1]) * mb_uniform(chain->rng);
            x[j] = chain->box_low[j] +
                   mb_box_width(chain, j) * (0.5 + log(below / (1 - below)) / (2 * M_PI));
            continue;
        }
        double u = mb_uniform(chain->rng) * (1 + tails[0] + tails[1]) - tails[0],
               inside = mb_clamp(u, 0, 1);
        double past = (u - inside) / mb_max(1 - fabs(u - inside) / reference->reach, 1e-12);
        x[j] = chain->box_low[j] + mb_box_width(chain, j) * (inside + past);
    }
}

/* `gradient` may be NULL. The product is of at most 1,000 factors below 2. */
static double smooth_log_density(const mb_reference *reference, const double *x, double *gradient) {
    const mb_chain *chain = reference->chain;
    double value = reference->log_height, product = 1;
    for (int j = 0; j < chain->dim; j++) {
        double slope = 0;
        if (is_logistic(reference, j)) {
            double score = score_of(chain, j, x[j]), odds = exp(-fabs(score));
            value -= fabs(score);
            product *= 1 + odds;
            slope = -copysign(2 * M_PI * (1 - odds), score) / ((1 + odds) * mb_box_width(chain, j));
        }
        if (gradient)
            gradient[j] = slope;
    }
    return value - 2 * log(product);
}

double mb_reference_log_density(const mb_reference *reference, const double *x) {
    const mb_chain *chain = reference->chain;
    if (chain->log_prior)
        return chain->log_prior(chain, x);
    if (reference->form != MB_BOXED)
        return smooth_log_density(reference, x, NULL);
    double value = reference->log_height;
    for (int j = 0; j < chain->dim; j++) {
        double past = mb_max(chain->box_low[j] - x[j], x[j] - chain->box_high[j]);
        if (past > 0)
            value -= 2 * log1p(past / (reference->reach * mb_box_width(chain, j)));
    }
    return value;
}

double mb_reference_gradient(const mb_reference *reference, const double *x, double *gradient) {
    const mb_chain *chain = reference->chain;
    if (!chain->log_prior)
        return smooth_log_density(reference, x, gradient);
    chain->log_prior_gradient(chain, x, gradient);
    return chain->log_prior(chain, x);
}
