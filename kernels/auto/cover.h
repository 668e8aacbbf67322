/* How well the proposal covers what the search finds; and new components for what it does not. */
#ifndef MB_KERNELS_AUTO_COVER_H
#define MB_KERNELS_AUTO_COVER_H

#include "kernels/auto/learner.h"
#include "kernels/auto/peaks.h"

typedef struct mb_cover {
    mb_learner *learner;
    double log_z;    /* of all the mass that is known, with that of components not yet tried */
    double typical;  /* the log density that most of that mass lies above; infinite until known */
    double news;     /* the log of the mass of new modes, since this was last cleared */
    double gaps;     /* the share of the latest climbs to typical heights that it did not reach */
    double landings; /* the number of such climbs */
    int foothills;
    double *work;
} mb_cover;

mb_cover mb_cover_create(mb_learner *learner);

/* From the points of the learner's fit. */
void mb_cover_learn_typical(mb_cover *cover);

/* In many dimensions a heavy tail is far denser near its centre than where its draws fall. So it
 * seems to reach the top of another mode many sds away, and only the list of peaks can tell what is
 * new. */
static inline bool mb_cover_can_tell(const mb_cover *cover) {
    return cover->learner->pool.chain->dim <= 32;
}

/* Whether the proposal reaches a point about as often as it should, or more. */
bool mb_cover_reaches(const mb_cover *cover, const mb_peak *point);

/* Counts a climb that has come to a typical height. */
void mb_cover_count(mb_cover *cover, bool reached);

/* Gives a peak a component, if it needs one. Returns whether the proposal had foreseen it. */
bool mb_cover_peak(mb_cover *cover, const mb_peak *peak);

/* Gives a component to a wide Gaussian with a narrower peak on its top, where the proposal would
 * seem to reach well. */
void mb_cover_foothill(mb_cover *cover, const mb_peak *foothill);

#endif
