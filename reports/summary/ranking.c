#include "reports/summary/ranking.h"

#include <math.h>
#include <stdlib.h>

typedef struct standing {
    const char *kernel;
    double experiments, on_top, score, log_ratio; /* sums */
} standing;

static int by_kernel(const void *a, const void *b) {
    const standing *first = a, *second = b;
    int order = strcmp(first->kernel, second->kernel);
    return order ? order
                 : (first->log_ratio > second->log_ratio) - (first->log_ratio < second->log_ratio);
}

static double score_of(const standing *s) {
    return round(1e9 * s->score / s->experiments) / 1e9; /* so that rounding breaks no tie */
}

static int by_score(const void *a, const void *b) {
    const standing *first = a, *second = b;
    if (score_of(first) != score_of(second))
        return score_of(first) > score_of(second) ? -1 : 1;
    if (first->log_ratio != second->log_ratio)
        return first->log_ratio < second->log_ratio ? -1 : 1;
    return by_kernel(a, b);
}

/* One standing for each kernel in each experiment; `out` may be NULL, to count them. */
static size_t gather(const mb_json *verdicts, standing *out) {
    size_t count = 0;
    const mb_json *verdict = NULL;
    MB_EACH_ITEM (verdict, verdicts) {
        double rivals = mb_json_count(mb_json_get(verdict, "ranking")) - 1;
        for (const mb_json *place = mb_json_first(verdict, "ranking"); place && rivals > 0;
             place = place->next, count++) {
            double losses = mb_json_number(place, "rank") - 1;
            if (out)
                out[count] =
                    (standing){mb_json_text(place, "kernel"), 1, losses == 0,
                               0.5 + (mb_json_number(place, "wins") - losses) / (2 * rivals),
                               log(mb_json_number(place, "ratio"))};
        }
    }
    return count;
}

mb_json *mb_overall_ranking(const mb_json *verdicts) {
    mb_json *ranking = mb_json_new_list();
    standing *all = calloc(gather(verdicts, NULL) + 1, sizeof(standing));
    if (!all)
        return ranking;
    size_t count = gather(verdicts, all), kernels = 0;
    qsort(all, count, sizeof *all, by_kernel);
    for (const standing *s = all; s < all + count; s++) {
        if (!kernels || strcmp(s->kernel, all[kernels - 1].kernel) != 0) {
            all[kernels++] = *s;
            continue;
        }
        standing *sum = &all[kernels - 1];
        sum->experiments++;
        sum->on_top += s->on_top;
        sum->score += s->score;
        sum->log_ratio += s->log_ratio;
    }
    qsort(all, kernels, sizeof *all, by_score);
    for (size_t k = 0, first = 0; k < kernels; k++) {
        if (score_of(&all[k]) != score_of(&all[first]))
            first = k;
        mb_json *place = mb_json_new_object();
        mb_json_append(ranking, place);
        mb_json_set_text(place, "kernel", all[k].kernel);
        mb_json_set_number(place, "rank", (double)first + 1);
        mb_json_set_number(place, "score", score_of(&all[k]));
        mb_json_set_number(place, "experiments", all[k].experiments);
        mb_json_set_number(place, "unbeaten", all[k].on_top);
        mb_json_set_number(place, "ratio", exp(all[k].log_ratio / all[k].experiments));
    }
    free(all);
    return ranking;
}
