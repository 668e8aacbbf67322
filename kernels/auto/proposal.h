/* What importance sampling draws from: a fitted Student mixture; the product of the coordinates'
 * marginals, where that fits clearly better; and now and then the prior or the box, as a defence
 * against what both have missed. */
#ifndef MB_KERNELS_AUTO_PROPOSAL_H
#define MB_KERNELS_AUTO_PROPOSAL_H

#include "kernels/auto/marginals.h"
#include "kernels/parts/reference.h"
#include "kernels/parts/unbounded.h"
#include "numerics/student_fit.h"

typedef struct mb_proposal {
    const mb_chain *chain;
    mb_student *mixture; /* which must have a component before any draw */
    mb_reference reference;
    mb_unbounded space;
    double *periods;
    mb_marginal *marginals;
    double product_share; /* mostly 0 */
    double *sds;          /* of the coordinates, at the last fit */
    double *values;
    int *picks;
} mb_proposal;

mb_proposal mb_proposal_create(const mb_chain *chain, int most_components);

/* Call if the chain has gained angles, while the mixture is empty. */
void mb_proposal_take_angles(mb_proposal *p);

/* Returns false if the draw fell outside the bounds. Its weight is then 0, at no charge. `favour`
 * is as in mb_draw. */
bool mb_proposal_draw(const mb_proposal *p, double *x, double *favour);

/* Whether a point lies strictly within the bounds, once its angles are wrapped, as here they are.
 */
bool mb_bring_within(const mb_chain *chain, double *x);

/* The log densities of points that lie one after another. */
void mb_proposal_evaluate(const mb_proposal *p, const double *points, int count, double *out);

/* From the points of a fit, which are worth `size` independent ones. */
void mb_proposal_learn_sds(mb_proposal *p, const mb_fit *fit);
void mb_proposal_learn_product(mb_proposal *p, const mb_fit *fit, double size, double least_share);

#endif
