#include "reports/page/posterior_plots.h"

#include "numerics/order.h"
#include "numerics/tally.h"
#include "reports/summary/clouds.h"
#include "reports/summary/parameters.h"
#include "reports/summary/telling.h"
#include "support/packed.h"
#include "support/rounding.h"

enum { PARAMETERS = 8, DERIVED = 4, MODES = 48, DRAWS = 12000, CHAINS = 8, RANK_BINS = 20 };

typedef struct plotting {
    mb_json *posteriors;
    mb_section section;
    const mb_json *result;
    mb_arena arena;
    mb_cloud cloud;
    int columns[PARAMETERS + DERIVED], count;
    double *values; /* column after column */
} plotting;

/* An angle is cut open where it has fewest draws, if that is clearly fewer than at its own seam. */
static mb_circle chart_of(const mb_cloud *cloud, int column) {
    enum { ARCS = 24 };
    mb_circle circle = column < cloud->dim ? cloud->circles[column] : (mb_circle){0, 0};
    int near[ARCS + 1] = {0}, fewest = 0;
    for (int i = 0; circle.period > 0 && i < cloud->count; i++) {
        double turn =
            (mb_wrapped(mb_point_of(cloud, i)[column], circle) - circle.low) / circle.period;
        near[(int)mb_clamp(ARCS * turn + 0.5, 0, ARCS) % ARCS]++;
    }
    for (int arc = 1; arc < ARCS; arc++)
        fewest = near[arc] < near[fewest] ? arc : fewest;
    if (2 * near[fewest] < near[0])
        circle.low += circle.period * ((double)fewest / ARCS - (2 * fewest > ARCS));
    return circle;
}

static void take_columns(plotting *p) {
    const mb_cloud *cloud = &p->cloud;
    const mb_json *modes = mb_json_get(mb_json_get(p->result, "posterior"), "modes");
    int wanted[PARAMETERS + DERIVED],
        count = mb_telling_parameters(modes, p->section.experiment, wanted, PARAMETERS);
    for (int j = cloud->dim; j + 1 < (int)cloud->width && j < cloud->dim + DERIVED; j++)
        wanted[count++] = j;
    p->values = MB_ARRAY(&p->arena, double, (size_t)count * cloud->count);
    for (int c = 0; c < count; c++) {
        double *values = p->values + (size_t)p->count * cloud->count;
        mb_circle chart = chart_of(cloud, wanted[c]);
        mb_tally tally = {0};
        for (int i = 0; i < cloud->count; i++)
            mb_tally_add(&tally, values[i] = mb_wrapped(mb_point_of(cloud, i)[wanted[c]], chart));
        if (tally.count == cloud->count && tally.squares > 0 && isfinite(tally.squares))
            p->columns[p->count++] = wanted[c];
    }
}

/* Evenly spaced draws of one mode, to a thousandth of their usual distance from one another. */
static mb_json *draws_of(const plotting *p, const int *members, int size, int most) {
    mb_json *columns = mb_json_new_list();
    int count = size < most ? size : most;
    for (int c = 0; c < p->count; c++) {
        const double *values = p->values + (size_t)c * p->cloud.count;
        mb_tally logs = {0};
        for (int i = 0; i < count; i++)
            mb_tally_add(&logs, log(fabs(values[members[i]] - values[members[size - 1 - i]])));
        mb_json *list = mb_json_new_list();
        mb_json_append(columns, list);
        for (int64_t i = 0; i < count; i++)
            mb_json_append(list,
                           mb_json_from_number(mb_round_by_scale(values[members[i * size / count]],
                                                                 exp(mb_tally_mean(&logs)))));
    }
    return columns;
}

static void add_draws(plotting *p, mb_json *list) {
    const mb_json *labels = mb_json_get(p->result, "labels");
    int *members = MB_ARRAY(&p->arena, int, p->cloud.count),
        modes = (int)mb_min(
            MODES, mb_json_count(mb_json_get(mb_json_get(p->result, "posterior"), "modes")));
    for (int k = 0; k < modes; k++) {
        int size = 0;
        for (int i = 0; i < p->cloud.count; i++)
            if (mb_unpack(labels, (size_t)i) == k)
                members[size++] = i;
        mb_json_append(list, draws_of(p, members, size, DRAWS / (modes + 1)));
    }
}

static void add_ranks(plotting *p, mb_json *list) {
    size_t count = (size_t)p->cloud.count;
    uint32_t *order = MB_ARRAY(&p->arena, uint32_t, 2 * count);
    for (int c = 0; c < p->count; c++) {
        int bins[CHAINS][RANK_BINS] = {{0}};
        mb_order(p->values + c * count, count, order);
        for (size_t rank = 0; rank < count; rank++)
            if (p->cloud.chains[order[rank]] < CHAINS)
                bins[p->cloud.chains[order[rank]]][rank * RANK_BINS / count]++;
        mb_json *chains = mb_json_new_list();
        mb_json_append(list, chains);
        for (int chain = 0; chain < CHAINS && chain <= p->cloud.chains[count - 1]; chain++)
            mb_json_append(chains, mb_json_from_integers(bins[chain], RANK_BINS));
    }
}

static bool add_plots(void *context) {
    plotting *p = context;
    p->cloud = mb_gather_cloud(
        p->section.experiment, p->result, p->result->next,
        (size_t)mb_json_number(mb_json_get(p->result, "diagnostics"), "draws"), &p->arena);
    take_columns(p);
    mb_json *plots = mb_json_new_object();
    mb_json_append(p->posteriors, plots);
    mb_json_set_text(plots, "experiment", mb_json_text(p->result, "experiment"));
    mb_json_set_text(plots, "kernel", mb_json_text(p->result, "kernel"));
    mb_json_set(plots, "columns", mb_json_from_integers(p->columns, p->count));
    mb_json *modes = mb_json_add_list(plots, "modes"), *ranks = mb_json_add_list(plots, "ranks");
    add_draws(p, modes);
    add_ranks(p, ranks);
    return true;
}

void mb_add_posterior_plots(mb_json *posteriors, mb_section section, const mb_json *result) {
    enum { MOST_POSTERIORS = 4 };
    plotting p = {posteriors, section, result};
    mb_error ignored; /* the page then lacks these figures */
    if (mb_json_get(result, "labels") && mb_json_count(posteriors) < MOST_POSTERIORS)
        mb_arena_guard(&p.arena, add_plots, &p, &ignored);
    mb_arena_free(&p.arena);
}
