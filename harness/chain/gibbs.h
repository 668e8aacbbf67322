/* Gibbs sampling: the entry's kernel moves each block of coordinates in turn, with a state of its
 * own for each, and then the target's exact step moves the rest. */
#ifndef MB_HARNESS_CHAIN_GIBBS_H
#define MB_HARNESS_CHAIN_GIBBS_H

#include "harness/experiment/experiment.h"

/* What the driver's ask returns for an exact step on chain->x. It is then told nothing. */
enum { MB_ASK_EXACT_STEP = -100 };

/* The driver, less `create`. */
extern const mb_kernel mb_gibbs;

void *mb_gibbs_create(mb_chain *chain, const mb_entry *entry);

/* The driver's ask and tell, given the kernel's own, so that the optimiser can see those. */
int mb_gibbs_ask(void *state, const double **points, int (*ask)(void *, const double **));
mb_step mb_gibbs_tell(void *state, const double *log_densities,
                      mb_step (*tell)(void *, const double *));

/* The coordinates of the block that has asked, and their number. */
const int *mb_gibbs_block(const void *state, int *count);

/* Each block's counters and acceptance, after `draws` of all `iterations`. */
mb_json *mb_gibbs_record(const void *state, double iterations, double draws);

#endif
