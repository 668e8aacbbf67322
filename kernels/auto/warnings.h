/* The last word on a run: what may be wrong with its answer, the likely cause, and the cure. */
#ifndef MB_KERNELS_AUTO_WARNINGS_H
#define MB_KERNELS_AUTO_WARNINGS_H

#include "kernels/auto/rounds.h"
#include "kernels/auto/search.h"

/* Warns, and widens the stated error of log Z by what it finds. */
void mb_warn_of_answer(const mb_rounds *rounds, const mb_search *search, mb_worth worth);

/* A fault that more draws would mend; or NULL. */
const char *mb_lack_of_draws(const mb_rounds *r, mb_worth worth);

#endif
