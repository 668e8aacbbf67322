#include "kernels/auto/proposal.h"

#include "kernels/parts/space.h"

#define REFERENCE_SHARE 0.02
#define STRAY_SHARE                                                                                \
    0.15 /* of the product's draws: one coordinate is from the box, lest it lose a mode */
enum { MOST_PICKS = 2048 }; /* of the points, for the marginals */

mb_proposal mb_proposal_create(const mb_chain *chain, int most_components) {
    mb_host *host = chain->host;
    mb_proposal p = {chain,
                     mb_student_create(host, chain->dim, most_components),
                     mb_reference_create(chain, MB_BOXED),
                     .marginals = MB_NEW(host, mb_marginal, chain->dim),
                     .sds = MB_NEW(host, double, chain->dim),
                     .values = MB_NEW(host, double, MOST_PICKS),
                     .picks = MB_NEW(host, int, MOST_PICKS)};
    p.space = mb_unbounded_create(chain);
    p.periods = MB_NEW(host, double, chain->dim);
    mb_proposal_take_angles(&p);
    for (int j = 0; j < chain->dim; j++) {
        p.sds[j] = mb_box_width(chain, j) / sqrt(12);
        p.marginals[j] = mb_marginal_between(chain->box_low[j], chain->box_high[j]);
    }
    return p;
}

void mb_proposal_take_angles(mb_proposal *p) {
    mb_unbounded_take_angles(&p->space);
    for (int j = 0; j < p->chain->dim; j++)
        p->periods[j] = mb_period(p->chain, j);
    p->mixture->periods = p->chain->periodic ? p->periods : NULL;
    p->mixture->lower = p->space.bends ? p->space.lower : NULL;
    p->mixture->upper = p->space.bends ? p->space.upper : NULL;
}

bool mb_bring_within(const mb_chain *chain, double *x) {
    bool within = true;
    for (int j = 0; j < chain->dim; j++)
        within &= (x[j] > chain->lower[j] && x[j] < chain->upper[j]) || mb_period(chain, j) > 0;
    mb_wrap(chain, x);
    return within;
}

bool mb_proposal_draw(const mb_proposal *p, double *x, double *favour) {
    const mb_chain *chain = p->chain;
    double u = mb_uniform(chain->rng);
    *favour = 1;
    if (u >= REFERENCE_SHARE + p->product_share) {
        const mb_component *c = mb_student_draw(p->mixture, chain->rng, x);
        if (c)
            *favour = mb_clamp(1 / (p->mixture->count * (c->mass > 0 ? c->mass : c->weight / 4)),
                               0.4, 30);
        return c && mb_bring_within(chain, x);
    }
    if (u < REFERENCE_SHARE) {
        mb_reference_draw(&p->reference, x);
        return mb_bring_within(chain, x);
    }
    bool within = true; /* a marginal does not wrap */
    int stray = mb_uniform(chain->rng) < STRAY_SHARE ? mb_index(chain->rng, chain->dim) : -1;
    for (int j = 0; j < chain->dim; j++) {
        x[j] = j == stray ? mb_draw_from_box(chain, j)
                          : mb_marginal_draw(&p->marginals[j], chain->rng);
        within &= x[j] > chain->lower[j] && x[j] < chain->upper[j];
    }
    return within;
}

static double log_product(const mb_proposal *p, const double *x, size_t stride) {
    const mb_chain *chain = p->chain;
    double sum = 0, strays = 0;
    for (int j = 0; j < chain->dim; j++, x += stride) {
        double height, log_height = mb_marginal_log_density(&p->marginals[j], *x, &height);
        sum += log_height;
        if (*x >= chain->box_low[j] && *x <= chain->box_high[j])
            strays += 1 / (height * mb_box_width(chain, j));
    }
    return sum + log(1 - STRAY_SHARE + STRAY_SHARE * strays / chain->dim);
}

void mb_proposal_evaluate(const mb_proposal *p, const double *points, int count, double *out) {
    double log_mixture_share = log1p(-REFERENCE_SHARE - p->product_share),
           log_product_share = p->product_share > 0 ? log(p->product_share) : 0;
    for (int i = 0; i < count; i++, points += p->chain->dim) {
        if (i % MB_BLOCK == 0)
            mb_student_evaluate(p->mixture, points, count - i);
        out[i] =
            mb_log_add_exp(mb_reference_log_density(&p->reference, points) + log(REFERENCE_SHARE),
                           p->mixture->log_densities[i % MB_BLOCK] + log_mixture_share);
        if (p->product_share > 0)
            out[i] = mb_log_add_exp(out[i], log_product(p, points, 1) + log_product_share);
    }
}

void mb_proposal_learn_sds(mb_proposal *p, const mb_fit *fit) {
    for (size_t j = 0; fit->count && j < (size_t)p->chain->dim; j++) {
        double origin = mb_fit_point_at(fit, 0)[j * MB_BLOCK], total = 0, sum = 0, squares = 0,
               period = mb_period(p->chain, (int)j);
        for (int i = 0; i < fit->count; i += 1 + fit->count / 512) {
            double weight = fit->points[i].weight,
                   offset = mb_shortest(mb_fit_point_at(fit, i)[j * MB_BLOCK] - origin, period);
            total += weight;
            sum += weight * offset;
            squares += weight * offset * offset;
        }
        double variance = squares / total - mb_square(sum / total);
        if (variance > 0)
            p->sds[j] = sqrt(variance);
    }
}

/* A systematic resample, in order. */
static int pick(const mb_proposal *p, const mb_fit *fit, int wanted) {
    double total = 0;
    for (int i = 0; i < fit->count; i++)
        total += fit->points[i].weight;
    double mark = total / wanted / 2;
    int count = 0;
    for (int i = 0; i < fit->count; i++) {
        mark -= fit->points[i].weight;
        while (mark < 0 && count < wanted) {
            p->picks[count++] = i;
            mark += total / wanted;
        }
    }
    return count;
}

/* The share comes from EM. The marginals were fitted to these same points, so what they gain in
 * mean log density must pass Akaike's penalty, and by enough to be worth their cost. */
static void weigh_product(mb_proposal *p, const mb_fit *fit, int count, double size) {
    double *ratios = p->values, share = 0.5, gain = 0;
    for (int n = 0, block = -1; n < count; n++) {
        int i = p->picks[n];
        if (i / MB_BLOCK != block)
            p->mixture->evaluate(p->mixture,
                                 mb_fit_point_at(fit, (block = i / MB_BLOCK) * MB_BLOCK));
        ratios[n] = exp(mb_clamp(log_product(p, mb_fit_point_at(fit, i), MB_BLOCK) -
                                     p->mixture->log_densities[i % MB_BLOCK],
                                 -30, 30));
    }
    for (int step = 0; step < 10; step++) {
        double sum = 0;
        for (int n = 0; n < count; n++)
            sum += share * ratios[n] / (share * ratios[n] + 1 - share);
        share = mb_min(sum / count, 0.9);
    }
    for (int n = 0; n < count; n++)
        gain += log(share * ratios[n] + 1 - share) / count;
    p->product_share = gain > 0.3 + p->chain->dim * p->marginals->bins / size ? share : 0;
}

void mb_proposal_learn_product(mb_proposal *p, const mb_fit *fit, double size, double least_share) {
    int count = pick(p, fit, (int)mb_clamp(8 * size, 64, MOST_PICKS));
    if (count < 32 || size < 16)
        return;
    for (size_t j = 0; j < (size_t)p->chain->dim; j++) {
        for (int n = 0; n < count; n++)
            p->values[n] = mb_fit_point_at(fit, p->picks[n])[j * MB_BLOCK];
        mb_marginal_fit(&p->marginals[j], p->values, count, p->sds[j]);
    }
    weigh_product(p, fit, count, mb_min(size, count));
    p->product_share = mb_max(p->product_share, least_share);
}
