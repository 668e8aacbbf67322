/* Finding peaks: climbs from many starts, side by side. */
#ifndef MB_KERNELS_AUTO_CLIMBER_H
#define MB_KERNELS_AUTO_CLIMBER_H

#include "kernels/auto/cover.h"
#include "kernels/auto/scouts.h"

typedef struct mb_climber mb_climber;

/* What it finds goes in the scouts' peaks, and to the cover. */
mb_climber *mb_climber_create(mb_chain *chain, mb_scouts *scouts, mb_cover *cover);

/* These go on from start to start for as long as they are called. The ask may be for gradients. */
int mb_climber_ask(mb_climber *climber, const double **points);
void mb_climber_tell(mb_climber *climber, const double *heights);

/* The climbs from independent starts that have ended, less those that overtook one still under way:
 * a climb to a known peak is quick, and one to a new peak slow. */
int64_t mb_climber_finished(const mb_climber *climber);

#endif
