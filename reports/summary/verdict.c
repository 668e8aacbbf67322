#include "reports/summary/verdict.h"

#include <stdlib.h>

#include "numerics/bootstrap.h"
#include "numerics/generator.h"
#include "numerics/scalar.h"
#include "reports/summary/statistic.h"
#include "support/rounding.h"

typedef struct contender {
    const mb_json *result;
    double value;
    int wins, losses;
} contender;

typedef struct contest {
    mb_section section;
    const char *metric;
    bool any_matched;
    contender *contenders;
    int count;
} contest;

const char *mb_metric_words(const char *metric) {
    static const char *const words[][2] = {{"frequency_error", "frequency error"},
                                           {"mean_error", "error of means"},
                                           {"wasserstein", "distance"},
                                           {"log_z_error", "error of log Z"},
                                           {"frequency_disagreement", "frequency disagreement"},
                                           {"mean_disagreement", "disagreement of means"}};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        if (strcmp(words[i][0], metric) == 0)
            return words[i][1];
    return metric;
}

static int modes_visited(const mb_json *result) {
    int count = 0;
    for (const mb_json *share = mb_json_first(result, "mode_frequencies"); share;
         share = share->next)
        count += mb_json_number(share, "mean") > 0;
    return count;
}

/* Of those that were found from the draws. */
static int modes_missed(const mb_json *result, const mb_json *experiment) {
    int count = 0;
    for (const mb_json *mode = mb_json_first(experiment, "found_modes"); mode; mode = mode->next)
        for (const mb_json *label = mb_json_first(mode, "missed_by"); label; label = label->next)
            count += strcmp(label->text, mb_json_text(result, "kernel")) == 0;
    return count;
}

/* Chains that are slow to leave their starts lie far apart without having found anything. They show
 * in that each covers less than one of a rival's does, and at a lower density. */
static bool is_merely_scattered(const mb_json *result, const mb_json *rival) {
    bool slower = false;
    for (const mb_json *own = mb_json_first(result, "variances"),
                       *theirs = mb_json_first(rival, "variances");
         own && theirs; own = own->next, theirs = theirs->next) {
        if (mb_json_number(own, "mean") > 4 * mb_json_number(theirs, "mean"))
            return false;
        slower |= 4 * mb_json_number(own, "mean") < mb_json_number(theirs, "mean");
    }
    return slower && mb_mean_of(result, "mean_log_density") < mb_mean_of(rival, "mean_log_density");
}

/* Whether, over all their replicates, one kernel has not been where another has: in some mode, or
 * across half its spread in some coordinate. */
static bool saw_less(const mb_json *result, const mb_json *other, const mb_json *experiment) {
    if (mb_json_number(experiment, "mode_count") > 0 && modes_visited(other) > 0)
        return modes_visited(result) < modes_visited(other);
    if (mb_json_get(experiment, "found_modes"))
        return mb_json_get(other, "mode_frequencies") &&
               modes_missed(result, experiment) > modes_missed(other, experiment);
    int dim, their_dim;
    double *own = mb_pooled_variances(result, &dim),
           *theirs = mb_pooled_variances(other, &their_dim);
    bool less = false;
    for (int j = 0; j < dim && j < their_dim; j++)
        less |= 4 * own[j] < theirs[j];
    free(own);
    free(theirs);
    return less && !is_merely_scattered(other, result);
}

static const char *why_unranked(const contest *c, const mb_json *result) {
    if (mb_json_is_true(mb_json_get(result, "reference")))
        return "it is a reference";
    if (c->any_matched && !mb_json_is_true(mb_json_get(result, "matched")))
        return "its cost is not matched";
    if (!isfinite(mb_mean_of(result, c->metric)))
        return mb_json_number(result, "failed") > 0 && !mb_json_get(result, "evaluations")
                   ? "every replicate failed"
                   : "it has no such figure";
    /* Replicates that are all stuck in one place agree perfectly. */
    for (const mb_json *other = c->section.first;
         strstr(c->metric, "disagreement") && other != c->section.end; other = other->next)
        if (saw_less(result, other, c->section.experiment))
            return "another kernel saw more of the target";
    return NULL;
}

static int by_value(const void *a, const void *b) {
    const contender *first = a, *second = b;
    if (first->value != second->value)
        return first->value < second->value ? -1 : 1;
    return strcmp(mb_json_text(first->result, "kernel"), mb_json_text(second->result, "kernel"));
}

static void add_place(mb_json *ranking, const contest *c, int k, mb_ratio ratio) {
    const contender *own = &c->contenders[k];
    mb_json *place = mb_json_new_object();
    mb_json_append(ranking, place);
    mb_json_set_text(place, "kernel", mb_json_text(own->result, "kernel"));
    mb_json_set_number(place, "rank", 1 + own->losses);
    mb_json_set_number(place, "value", own->value);
    mb_json_set_number(place, "ratio", ratio.value);
    mb_json_set_number(place, "low", k ? ratio.low : NAN);
    mb_json_set_number(place, "high", k ? ratio.high : NAN);
    mb_json_set_text(place, "call",
                     k == 0             ? "best"
                     : isnan(ratio.low) ? "undecided"
                     : ratio.low > 1    ? "worse"
                                        : "tie");
    mb_json_set_number(place, "wins", own->wins);
}

static void rank(contest *c, mb_json *ranking) {
    double work = 0.1 * c->count * c->count;
    for (int k = 0; k < c->count; k++)
        work += mb_json_number(c->contenders[k].result, "replicates");
    int resamples = c->count > 1 ? (int)mb_clamp(2e7 / work, 200, 2000) : 2;
    mb_resampled *samples = calloc((size_t)c->count + 1, sizeof *samples);
    bool ok = samples;
    for (int k = 0, count; ok && k < c->count; k++) {
        const mb_json *result = c->contenders[k].result;
        double *values = mb_values_of(result, c->metric, &count);
        samples[k] = mb_resample(values, count, resamples,
                                 mb_key_with_text(0, mb_json_text(result, "kernel")));
        ok = values && samples[k].shifts;
        free(values);
    }
    double tail = ok ? mb_simultaneous_tail(samples, c->count, resamples, MB_CONFIDENCE) : NAN;
    for (int k = 0; ok && k < c->count; k++) {
        for (int better = 0; better < k; better++) {
            bool lost = mb_ratio_of(&samples[k], &samples[better], tail).low > 1;
            c->contenders[k].losses += lost;
            c->contenders[better].wins += lost;
        }
    }
    for (int k = 0; ok && k < c->count; k++)
        add_place(ranking, c, k, mb_ratio_of(&samples[k], samples, tail));
    for (int k = 0; samples && k < c->count; k++)
        free(samples[k].shifts);
    free(samples);
}

static void state_outcome(FILE *out, const char *words, const mb_json *ranking) {
    const mb_json *best = ranking->child, *place = NULL;
    if (!best) {
        fprintf(out, "No kernel can be ranked by %s.", words);
        return;
    }
    const char *name = mb_json_text(best, "kernel");
    int ties = 0, undecided = 0, stretched = 0, named = 0;
    MB_EACH_ITEM (place, ranking) {
        ties += strcmp(mb_json_text(place, "call"), "tie") == 0;
        undecided += strcmp(mb_json_text(place, "call"), "undecided") == 0;
        stretched += mb_json_number(place, "low") == 1;
    }
    if (!best->next) {
        fprintf(out, "%s is the only kernel ranked; its %s is %s.", name, words,
                mb_rounded_to(mb_json_number(best, "value"), 2).text);
    } else if (undecided) {
        fprintf(out,
                "%s has the lowest %s, but it takes %d replicates of each kernel to tell that from "
                "noise.",
                name, words, MB_FEWEST_TO_COMPARE);
    } else if (!ties) {
        fprintf(out, "%s is best. The next, %s, has %s times its %s (%s to %s).", name,
                mb_json_text(best->next, "kernel"),
                mb_rounded_to(mb_json_number(best->next, "ratio"), 3).text, words,
                mb_rounded_to(mb_json_number(best->next, "low"), 3).text,
                mb_rounded_to(mb_json_number(best->next, "high"), 3).text);
    } else {
        fprintf(out, "A tie: %s has the lowest %s, but cannot be told from ", name, words);
        for (place = best; place && named < 3; place = place->next)
            if (strcmp(mb_json_text(place, "call"), "tie") == 0 && ++named)
                fprintf(out, "%s%s",
                        named == 1      ? ""
                        : named == ties ? " or "
                                        : ", ",
                        mb_json_text(place, "kernel"));
        if (ties > named)
            fprintf(out, " or %d more", ties - named);
        fputs(stretched ? ". The replicates are too few to rule out luck: run more." : ".", out);
    }
}

static void state_caveats(FILE *out, const contest *c, const mb_json *result) {
    double share = mb_mean_of(result, "evaluations") /
                   mb_json_number(mb_json_get(result, "budget"), "evaluations");
    bool leads = strcmp(mb_json_text(mb_json_get(c->section.settings, "budget"), "match"),
                        mb_json_text(result, "kernel")) == 0;
    int lacking = 0;
    for (const mb_json *run = mb_json_first(result, "runs"); run; run = run->next)
        lacking += !mb_json_get(run, "error") && !mb_json_get(run, c->metric);
    if (lacking)
        fprintf(out,
                " %s looks better than it is: %d of its replicates gave no such figure, and are "
                "left out.",
                mb_json_text(result, "kernel"), lacking);
    if (mb_json_number(result, "unfinished") > 0)
        fprintf(out, " The budget cut %s short in %.0f of %.0f replicates.",
                mb_json_text(result, "kernel"), mb_json_number(result, "unfinished"),
                mb_json_number(result, "replicates"));
    else if (share < 0.9 && !leads && mb_json_get(mb_json_first(result, "runs"), "unfinished"))
        fprintf(out, " %s stopped itself, at %.2g%% of the budget.", mb_json_text(result, "kernel"),
                100 * share);
}

static void state_found_modes(FILE *out, mb_section section) {
    enum { MOST_NAMED = 12 };
    int count = mb_json_count(mb_json_get(section.experiment, "found_modes")), named = 0;
    if (count)
        fprintf(out, " No modes were given, so %d were found from the kernels' pooled draws",
                count);
    MB_EACH_RESULT (result, section) {
        int missed = modes_missed(result, section.experiment);
        if (missed && named++ < MOST_NAMED)
            fprintf(out, "%s %s missed %d", named > 1 ? "," : ":", mb_json_text(result, "kernel"),
                    missed);
    }
    if (named > MOST_NAMED)
        fprintf(out, ", and %d more kernels missed some", named - MOST_NAMED);
    fputs(count ? "." : "", out);
}

static void add_statement(mb_json *verdict, const contest *c) {
    char *text = NULL;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        return;
    state_outcome(out, mb_metric_words(c->metric), mb_json_get(verdict, "ranking"));
    if (c->count && mb_json_number(c->contenders->result, "failed") > 0)
        fprintf(out, " That leaves out the %.0f of its replicates that failed.",
                mb_json_number(c->contenders->result, "failed"));
    for (int k = 0; c->count > 1 && k < c->count; k++)
        state_caveats(out, c, c->contenders[k].result);
    if (c->count > 1 && !c->any_matched)
        fputs(" Their costs are not equal.", out);
    if (c->count && strstr(c->metric, "disagreement"))
        fputs(" That is agreement between replicates, not accuracy: all may miss the same mode.",
              out);
    state_found_modes(out, c->section);
    fclose(out);
    mb_json_set_text(verdict, "statement", text);
    free(text);
}

mb_json *mb_verdict(mb_section section) {
    contest c = {section, mb_json_text(section.settings, "metric")};
    size_t total = 0;
    MB_EACH_RESULT (result, section) {
        c.any_matched |= mb_json_is_true(mb_json_get(result, "matched"));
        total++;
    }
    mb_json *verdict = mb_json_new_object();
    mb_json_set_text(verdict, "experiment", mb_json_text(section.experiment, "name"));
    mb_json_set_text(verdict, "metric", c.metric);
    mb_json_set_number(verdict, "confidence", MB_CONFIDENCE);
    mb_json_set_text(verdict, "statement", "");
    mb_json *ranking = mb_json_add_list(verdict, "ranking"),
            *unranked = mb_json_add_list(verdict, "unranked");
    if (!unranked || !(c.contenders = calloc(total + 1, sizeof(contender))))
        return verdict;
    MB_EACH_RESULT (result, section) {
        const char *reason = why_unranked(&c, result);
        if (!reason) {
            c.contenders[c.count++] = (contender){result, mb_mean_of(result, c.metric)};
            continue;
        }
        mb_json *item = mb_json_new_object();
        mb_json_append(unranked, item);
        mb_json_set_text(item, "kernel", mb_json_text(result, "kernel"));
        mb_json_set_text(item, "reason", reason);
    }
    qsort(c.contenders, (size_t)c.count, sizeof(contender), by_value);
    rank(&c, ranking);
    add_statement(verdict, &c);
    free(c.contenders);
    return verdict;
}
