#include "numerics/mixture.h"
#include "numerics/scalar.h"

static double term_at(const double *component, const double *x) {
    return component[3] +
           component[2] * (mb_square(x[0] - component[0]) + mb_square(x[1] - component[1]));
}

/* The most by which one term can pass another, within `reach` of x. Their difference is quadratic.
 */
static double greatest_lead(const double *own, const double *other, const double *x,
                            const double *reach) {
    double one = term_at(own, x), another = term_at(other, x),
           lead = one - another + 1e-12 * (fabs(one) + fabs(another));
    for (int j = 0; j < 2; j++)
        lead += 2 * reach[j] * fabs(own[2] * (x[j] - own[j]) - other[2] * (x[j] - other[j])) +
                mb_max(own[2] - other[2], 0) * mb_square(reach[j]);
    return lead;
}

static bool fill_cell(const mb_mixture_grid *grid, int count, int across, int along) {
    double x[2], reach[2], top = -INFINITY;
    for (int j = 0; j < 2; j++) {
        x[j] = grid->low[j] + ((j ? along : across) + 0.5) / grid->cells_per_unit[j];
        reach[j] = 0.501 / grid->cells_per_unit[j];
    }
    int best = 0, found = 0;
    for (int k = 0; k < count; k++) {
        double term = term_at(grid->components[k], x);
        best = term > top ? k : best;
        top = mb_max(term, top);
    }
    uint8_t *cell = grid->cells[across * grid->side + along];
    memset(cell, count, MB_GRID_CHOICES);
    for (int k = 0; k < count; k++) {
        if (greatest_lead(grid->components[k], grid->components[best], x, reach) <
            MB_NEGLIGIBLE - 1)
            continue;
        if (found == MB_GRID_CHOICES) {
            *cell = MB_GRID_FULL;
            return false;
        }
        cell[found++] = (uint8_t)k;
    }
    return true;
}

void mb_mixture_add_grid(mb_mixture *mixture, mb_host *host) {
    int count = mixture->count, side = 3 * (int)(6 * sqrt(count));
    if (mixture->dim != 2 || !mixture->sds || count < 3 * MB_GRID_CHOICES || count >= MB_GRID_FULL)
        return;
    mb_mixture_grid *grid = MB_NEW(host, mb_mixture_grid, 1);
    *grid = (mb_mixture_grid){
        side, .cells = host->allocate(host, (size_t)side * side, sizeof *grid->cells),
        .components = host->allocate(host, (size_t)count + 1, sizeof *grid->components)};
    grid->components[count][3] = -INFINITY;
    /* It reaches past the means by their own span, as wide jumps do. */
    for (int j = 0; j < 2; j++) {
        double low = INFINITY, high = -INFINITY;
        for (int k = 0; k < count; k++) {
            low = mb_min(grid->components[k][j] = mixture->means[2 * k + j], low);
            high = mb_max(grid->components[k][j], high);
            grid->components[k][2 + j] = j ? mixture->log_heights[k] : mixture->curvatures[k];
        }
        if (!(high - low > 1e-6 * (fabs(low) + fabs(high)) && high - low < 1e100))
            return;
        grid->low[j] = low - (high - low);
        grid->cells_per_unit[j] = side / (3 * (high - low));
    }
    memset(grid->cells, MB_GRID_FULL, (size_t)side * side * sizeof *grid->cells);
    int full = 0;
    for (int across = 1; across < side - 1; across++)
        for (int along = 1; along < side - 1; along++)
            full += !fill_cell(grid, count, across, along) && 3 * across / side == 1 &&
                    3 * along / side == 1;
    if (full < 0.05 * side * side / 9)
        mixture->grid = grid;
}
