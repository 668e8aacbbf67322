#include "reports/summary/found_modes.h"

#include "numerics/linear.h"
#include "numerics/modes/modes.h"
#include "numerics/tally.h"
#include "reports/summary/clouds.h"

/* In the log of the mass, below the heaviest. A rough figure needs a wide margin. */
#define NEGLIGIBLE 12

/* A kernel has missed a mode if it has under the first of its draws there, as one alone may be a
 * stray, and should have had the second. */
enum { FEWEST_TO_VISIT = 2, FEWEST_EXPECTED = 20, MOST_CORRELATED = 64 };

typedef struct survey {
    mb_section section;
    mb_arena arena;
    mb_cloud cloud;
    mb_modes modes;
    const mb_outline *outlines;
    int *places;          /* of each mode among those that count; -1 for a trap */
    double *rough_masses; /* of those that count */
    int count;
} survey;

/* Half the log determinant of a mode's correlations; or 0 if its draws cannot tell. */
static double log_narrowing(survey *s, int mode) {
    const mb_outline *own = &s->outlines[mode];
    int columns[MOST_CORRELATED], dim = 0;
    for (int j = 0; j < s->cloud.dim && dim < MOST_CORRELATED; j++)
        if (own->sd[j] > 0)
            columns[dim++] = j;
    double *matrix = MB_ARRAY(&s->arena, double, dim *dim), u[MOST_CORRELATED], sum = 0;
    for (int i = 0; i < s->cloud.count; i++)
        for (int a = 0; s->modes.of_draw[i] == mode && a < dim; a++) {
            int j = columns[a];
            u[a] = mb_shortest(mb_point_of(&s->cloud, i)[j] - own->mean[j],
                               s->cloud.circles[j].period) /
                   own->sd[j];
            for (int b = 0; b <= a; b++)
                matrix[a * dim + b] += u[a] * u[b] / own->count;
        }
    if (own->count < 8 * dim || !mb_cholesky(matrix, dim))
        return 0;
    for (int a = 0; a < dim; a++)
        sum += log(matrix[a * dim + a]);
    return sum;
}

/* Up to a constant, as if it were Gaussian: its mean log density, plus its entropy. */
static double rough_log_mass(survey *s, int mode) {
    mb_tally heights = {0};
    for (int i = 0; i < s->cloud.count; i++)
        if (s->modes.of_draw[i] == mode)
            mb_tally_add(&heights, mb_height_of(&s->cloud, i));
    double sum = mb_tally_mean(&heights) + log_narrowing(s, mode);
    for (int j = 0; j < s->cloud.dim; j++)
        sum += s->outlines[mode].sd[j] > 0 ? log(s->outlines[mode].sd[j]) : 0;
    return sum;
}

/* A kernel that is stuck where there is no mass has not found a mode that the others missed. */
static void set_traps_aside(survey *s) {
    double *masses = MB_ARRAY(&s->arena, double, s->modes.count), heaviest = -INFINITY;
    s->places = MB_ARRAY(&s->arena, int, s->modes.count);
    for (int k = 0; k < s->modes.count; k++)
        heaviest = fmax(heaviest, masses[k] = rough_log_mass(s, k));
    double total = 0;
    for (int k = 0; k < s->modes.count; k++)
        total += exp(masses[k] - heaviest);
    s->rough_masses = masses;
    for (int k = 0; k < s->modes.count; k++) {
        s->places[k] = masses[k] < heaviest - NEGLIGIBLE ? -1 : s->count++;
        if (s->places[k] >= 0)
            s->rough_masses[s->places[k]] = exp(masses[k] - heaviest) / total;
    }
}

/* Returns where the next result's draws begin. */
static int share_out(survey *s, const mb_json *result, int draw, int *chain, mb_json *modes) {
    double *shares = MB_ARRAY(&s->arena, double, s->count);
    int *visits = MB_ARRAY(&s->arena, int, s->count), first_of_all = draw;
    for (mb_json *run = mb_json_first(result, "runs"); run; run = run->next) {
        if (!mb_draws_of(run))
            continue;
        int first = draw, found = 0;
        mb_fill(shares, 0, s->count);
        for (; draw < s->cloud.count && s->cloud.chains[draw] == *chain; draw++)
            if (s->places[s->modes.of_draw[draw]] >= 0)
                shares[s->places[s->modes.of_draw[draw]]]++;
        for (int k = 0; k < s->count; k++) {
            visits[k] += (int)shares[k];
            found += shares[k] > 0;
            shares[k] /= draw - first;
        }
        mb_json_set(run, "mode_frequencies", mb_json_from_numbers(shares, s->count));
        mb_json_set_number(run, "modes_found", found);
        ++*chain;
    }
    int k = 0;
    for (const mb_json *mode = modes->child; mode && draw > first_of_all; mode = mode->next, k++)
        if (visits[k] < FEWEST_TO_VISIT &&
            !(s->rough_masses[k] * (draw - first_of_all) < FEWEST_EXPECTED))
            mb_json_append_text(mb_json_get(mode, "missed_by"), "%s",
                                mb_json_text(result, "kernel"));
    return draw;
}

static bool find_modes(void *context) {
    survey *s = context;
    mb_section section = s->section;
    s->cloud = mb_gather_cloud(section.experiment, section.first, section.end, SIZE_MAX, &s->arena);
    if (!s->cloud.count || (s->modes = mb_find_modes(&s->cloud, &s->arena)).count < 2)
        return true;
    s->outlines = mb_outlines(&s->cloud, s->modes.of_draw, s->modes.count, &s->arena);
    set_traps_aside(s);
    if (s->count < 2)
        return true;
    mb_json *modes = mb_json_set((mb_json *)section.experiment, "found_modes", mb_json_new_list());
    for (int k = 0; k < s->modes.count; k++) {
        if (s->places[k] < 0)
            continue;
        mb_json *mode = mb_json_new_object();
        mb_json_append(modes, mode);
        mb_json_set(mode, "location", mb_json_from_numbers(s->outlines[k].mean, s->cloud.dim));
        mb_json_set(mode, "sd", mb_json_from_numbers(s->outlines[k].sd, s->cloud.dim));
        mb_json_add_list(mode, "missed_by");
    }
    int draw = 0, chain = 0;
    MB_EACH_RESULT (result, section)
        draw = share_out(s, result, draw, &chain, modes);
    return true;
}

/* Stored records may have no sample. A lone sampler's modes are its posterior's. */
static bool is_due(mb_section section) {
    if (mb_json_number(section.experiment, "mode_count") > 0 || !section.first ||
        (mb_json_get(section.settings, "draws") && section.first->next == section.end))
        return false;
    MB_EACH_RESULT (result, section) {
        const mb_json *run = mb_json_first(result, "runs");
        if (mb_json_get(run, "means") && !mb_draws_of(run))
            return false;
    }
    return true;
}

void mb_add_found_modes(mb_section section) {
    survey s = {section};
    mb_error error;
    if (is_due(section) && !mb_arena_guard(&s.arena, find_modes, &s, &error))
        mb_json_append_text(mb_json_get(section.experiment, "warnings"),
                            "the modes could not be found: %s", error.message);
    mb_arena_free(&s.arena);
}

int mb_modes_of(const mb_json *experiment) {
    return (int)fmax(mb_json_number(experiment, "mode_count"),
                     mb_json_count(mb_json_get(experiment, "found_modes")));
}
