#include "harness/metrics/weighted.h"

#include <stdlib.h>

#include "harness/experiment/parameters.h"
#include "numerics/pareto.h"

enum { ROWS_AT_ONCE = 128 };

/* A draw of so little weight beside the largest changes no sum, and is not mapped. */
#define NEGLIGIBLE (-45)

static mb_budget_state no_budget(const mb_chain *chain) {
    (void)chain;
    return (mb_budget_state){0};
}

mb_weighted *mb_weighted_create(mb_arena *arena, const mb_experiment *experiment,
                                const mb_chain *chain, const double *log_z, uint64_t key) {
    mb_weighted *w = MB_ARRAY(arena, mb_weighted, 1);
    w->chain = (mb_chain){.host = chain->host,
                          .rng = mb_generator_seed(&w->generator, key),
                          .dim = chain->dim,
                          .budget = no_budget};
    mb_recorder_create(&w->recorder, arena, experiment, &w->chain);
    mb_curve_create(&w->curve, arena, &w->recorder, INFINITY, log_z);
    w->pool_room = 2 * w->recorder.room + ROWS_AT_ONCE;
    w->pool = MB_ARRAY(arena, double, (size_t)w->pool_room *(chain->dim + 2));
    w->order = MB_ARRAY(arena, int, 2 * (size_t)w->pool_room);
    w->coordinates = MB_ARRAY(arena, double, ROWS_AT_ONCE *(chain->dim + 1));
    w->parameters = MB_ARRAY(arena, double, ROWS_AT_ONCE *(experiment->parameters.count + 1));
    return w;
}

static double *pooled_at(const mb_weighted *w, int i) {
    return w->pool + (size_t)i * (w->chain.dim + 2);
}

static double pooled_weight(const mb_weighted *w) {
    double total = 0;
    for (int i = 0; i < w->pooled; i++)
        total += *pooled_at(w, i);
    return total;
}

/* Halves the pool and keeps each draw's expected weight: a heavy one stays as it is, and the light
 * ones are resampled systematically (after Fearnhead and Clifford 2003). */
static void thin_pool(mb_weighted *w) {
    double level = 2 * pooled_weight(w) / w->pool_room, mark = level * mb_uniform(w->chain.rng);
    int kept = 0;
    for (int i = 0; i < w->pooled; i++) {
        double *row = pooled_at(w, i);
        if (*row < level) {
            if ((mark -= *row) > 0)
                continue;
            mark += *row = level;
        }
        memmove(pooled_at(w, kept++), row, (w->chain.dim + 2) * sizeof *row);
    }
    w->pooled = kept;
}

/* Multiplies all weights so far. */
static void scale(mb_weighted *w, double factor) {
    mb_recorder *r = &w->recorder;
    for (int i = 0; i < mb_total_count(r->experiment); i++)
        r->totals[i] *= factor;
    for (int j = 0; j < r->experiment->parameters.count; j++)
        r->square_sums[j] *= factor;
    r->log_density_sum = factor > 0 ? factor * r->log_density_sum : 0;
    r->weight *= factor;
    w->pooled = factor > 0 ? w->pooled : 0;
    for (int i = 0; i < w->pooled; i++)
        *pooled_at(w, i) *= factor;
}

/* Sums keep their digits only about a point that has weight, which the first draws may not. */
static void recentre(mb_recorder *r, const double *x) {
    const mb_parameters *p = &r->experiment->parameters;
    for (int j = 0; j < p->count; j++) {
        if (r->weight > 0 && mb_period_of(p, j) > 0)
            continue;
        double shift = r->centre[j] - x[j];
        r->square_sums[j] += shift * (2 * r->totals[j] + r->weight * shift);
        r->totals[j] += r->weight * shift;
        r->centre[j] = x[j];
    }
}

/* Puts the parameters of some draws in w->parameters. */
static bool map(mb_weighted *w, const mb_draws *draws, const int *picks, int count) {
    const mb_experiment *experiment = w->recorder.experiment;
    size_t dim = (size_t)w->chain.dim;
    for (size_t i = 0; i < (size_t)count; i++) {
        double *row = w->coordinates + i * (dim + 1);
        *row = draws->log_densities ? draws->log_densities[picks[i]] : NAN;
        mb_copy(row + 1, draws->x + picks[i] * dim, (int)dim);
    }
    return mb_to_parameters(experiment, count, w->coordinates, w->parameters) ||
           w->chain.host->fail(w->chain.host, "%s", mb_mapping_failure(experiment));
}

static bool add_some(mb_weighted *w, const mb_draws *draws, const int *picks, int count) {
    mb_recorder *r = &w->recorder;
    if (count && !map(w, draws, picks, count))
        return false;
    for (size_t i = 0; i < (size_t)count; i++) {
        const double *mapped = w->parameters + i * (r->experiment->parameters.count + 1);
        double weight = exp(draws->log_weights[picks[i]] - w->weights.top);
        mb_recorder_add(r, mapped + 1, *mapped, weight);
        r->weight += weight;
        if (w->pooled == w->pool_room)
            thin_pool(w);
        double *row = pooled_at(w, w->pooled++);
        row[0] = weight;
        row[1] = *mapped;
        mb_copy(row + 2, draws->x + (size_t)picks[i] * w->chain.dim, w->chain.dim);
    }
    return true;
}

static bool is_fit(const mb_weighted *w, const mb_draws *draws) {
    const mb_model *model = &w->recorder.experiment->model;
    mb_host *host = w->chain.host;
    if (draws->count < 0 || (draws->count && !(draws->x && draws->log_weights)))
        return host->fail(host, "the kernel submitted draws without points or log weights");
    for (int i = 0; i < draws->count; i++) {
        const double *x = draws->x + (size_t)i * model->dim;
        if (!(draws->log_weights[i] < INFINITY))
            return host->fail(host, "the kernel submitted a draw whose log weight is %s",
                              isnan(draws->log_weights[i]) ? "NaN" : "+inf");
        for (int j = 0; draws->log_weights[i] > -INFINITY && j < model->dim; j++)
            if (!(isfinite(x[j]) && x[j] >= model->lower[j] && x[j] <= model->upper[j]))
                return host->fail(host,
                                  "the kernel gave weight to a draw outside the support: its "
                                  "coordinate %s is %g",
                                  model->names[j], x[j]);
    }
    return true;
}

void mb_weighted_take(mb_weighted *w, const mb_draws *draws, double evaluations) {
    mb_recorder *r = &w->recorder;
    if (!is_fit(w, draws))
        return;
    if (draws->replace) {
        scale(w, 0);
        w->weights = (mb_weights){0};
        r->weighted_count = 0;
    }
    double unit = r->weight > 0 ? w->weights.top : -INFINITY, top = unit;
    int heaviest = -1, picks[ROWS_AT_ONCE], count = 0;
    for (int i = 0; i < draws->count; i++) {
        mb_weights_add(&w->weights, draws->log_weights[i]);
        r->weighted_count += draws->log_weights[i] > -INFINITY;
        if (draws->log_weights[i] > top)
            top = draws->log_weights[heaviest = i];
    }
    if (heaviest >= 0) {
        if (!map(w, draws, &heaviest, 1))
            return;
        scale(w, exp(unit - top));
        recentre(r, w->parameters + 1);
    }
    for (int i = 0; i < draws->count; i++) {
        if (draws->log_weights[i] - top > NEGLIGIBLE)
            picks[count++] = i;
        if (count < ROWS_AT_ONCE && i + 1 < draws->count)
            continue;
        if (!add_some(w, draws, picks, count))
            return;
        count = 0;
    }
    if (r->experiment->curves)
        mb_curve_note(&w->curve, evaluations);
}

double mb_weighted_tail(const mb_weighted *w) {
    double *weights = calloc((size_t)w->pooled + 1, sizeof *weights);
    for (int i = 0; weights && i < w->pooled; i++)
        weights[i] = *pooled_at(w, i);
    int largest = (int)mb_min(w->pooled / 5.0, 3 * sqrt(w->pooled));
    double shape = weights ? mb_pareto_shape(weights, w->pooled, largest) : 0;
    free(weights);
    return isfinite(shape) ? shape : 0;
}

/* The order is random, as a kernel's own may run from the prior to the peak. But the copies of a
 * draw stay together, like a chain's repeats, so that any program's ESS allows for them. */
void mb_weighted_resample(mb_weighted *w, bool in_full) {
    mb_recorder *r = &w->recorder;
    mb_walker *sample = r->walkers;
    int wanted = r->experiment->draws ? r->experiment->draws : r->experiment->sampled;
    int count = in_full ? wanted : (int)mb_min(wanted, r->weighted_count), width = w->chain.dim + 1,
        distinct = 0;
    int *copies = w->order + w->pool_room;
    double spacing = pooled_weight(w) / count, mark = spacing * mb_uniform(w->chain.rng);
    for (int i = 0, made = 0; i < w->pooled; i++) {
        for (mark -= *pooled_at(w, i); made < count && (mark < 0 || i + 1 == w->pooled); made++) {
            mark += spacing;
            copies[i]++;
        }
        if (!copies[i])
            continue;
        int place = mb_index(w->chain.rng, distinct + 1);
        w->order[distinct++] = w->order[place];
        w->order[place] = i;
    }
    for (const int *i = w->order; i < w->order + distinct; i++)
        for (int copy = 0; copy < copies[*i]; copy++)
            mb_copy(sample->kept + (size_t)sample->kept_count++ * width, pooled_at(w, *i) + 1,
                    width);
}
