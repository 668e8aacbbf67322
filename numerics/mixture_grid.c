#include "numerics/mixture.h"
#include "numerics/scalar.h"

/* The grid reaches past the means by twice their own span, as wide jumps do. */
enum { SPANS = 5 };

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

/* Keeps those of the listed components that may matter in a square of cells, and counts them. */
static int sift(const mb_mixture_grid *grid, const int corner[2], int side, const uint8_t *listed,
                int count, uint8_t *kept) {
    double x[2], reach[2], top = -INFINITY;
    for (int j = 0; j < 2; j++) {
        x[j] = grid->low[j] + (corner[j] + 0.5 * side) / grid->cells_per_unit[j];
        reach[j] = 0.501 * side / grid->cells_per_unit[j];
    }
    int best = 0, found = 0;
    for (int i = 0; i < count; i++) {
        double term = term_at(grid->components[listed[i]], x);
        best = term > top ? listed[i] : best;
        top = mb_max(term, top);
    }
    for (int i = 0; i < count; i++) {
        kept[found] = listed[i];
        found += !(greatest_lead(grid->components[listed[i]], grid->components[best], x, reach) <
                   MB_NEGLIGIBLE - 1);
    }
    return found;
}

/* Fills a square of SPANS by SPANS cells, and returns how many of the middle span's are full. */
static int fill_square(const mb_mixture_grid *grid, int count, const int corner[2]) {
    uint8_t all[MB_GRID_FULL], near[MB_GRID_FULL] = {0}, own[MB_GRID_FULL] = {0};
    for (int k = 0; k < count; k++)
        all[k] = (uint8_t)k;
    int near_count = sift(grid, corner, SPANS, all, count, near), side = grid->side, full = 0;
    for (int i = 0; i < SPANS * SPANS; i++) {
        const int place[] = {corner[0] + i / SPANS, corner[1] + i % SPANS};
        bool rim = place[0] % (side - 1) == 0 || place[1] % (side - 1) == 0;
        int found = sift(grid, place, 1, near, near_count, own);
        for (int c = 0; c < MB_GRID_CHOICES; c++)
            grid->cells[place[0] * side + place[1]][c] = rim || found > MB_GRID_CHOICES
                                                             ? MB_GRID_FULL
                                                         : c < found ? own[c]
                                                                     : (uint8_t)count;
        full += found > MB_GRID_CHOICES && SPANS * place[0] / side == SPANS / 2 &&
                SPANS * place[1] / side == SPANS / 2;
    }
    return full;
}

void mb_mixture_add_grid(mb_mixture *mixture, mb_host *host) {
    int count = mixture->count, side = SPANS * (int)(6 * sqrt(count));
    if (mixture->dim != 2 || !mixture->sds || count < 3 * MB_GRID_CHOICES || count >= MB_GRID_FULL)
        return;
    mb_mixture_grid *grid = MB_NEW(host, mb_mixture_grid, 1);
    *grid = (mb_mixture_grid){
        side, .cells = host->allocate(host, (size_t)side * side, sizeof *grid->cells),
        .components = host->allocate(host, (size_t)count + 1, sizeof *grid->components)};
    grid->components[count][3] = -INFINITY;
    for (int j = 0; j < 2; j++) {
        double low = INFINITY, high = -INFINITY;
        for (int k = 0; k < count; k++) {
            low = mb_min(grid->components[k][j] = mixture->means[2 * k + j], low);
            high = mb_max(grid->components[k][j], high);
            grid->components[k][2 + j] = j ? mixture->log_heights[k] : mixture->curvatures[k];
        }
        if (!(high - low > 1e-6 * (fabs(low) + fabs(high)) && high - low < 1e100))
            return;
        grid->low[j] = low - 0.5 * (SPANS - 1) * (high - low);
        grid->cells_per_unit[j] = side / (SPANS * (high - low));
    }
    int full = 0;
    for (int across = 0; across < side; across += SPANS)
        for (int along = 0; along < side; along += SPANS)
            full += fill_square(grid, count, (const int[]){across, along});
    if (full < 0.05 * mb_square((double)side / SPANS))
        mixture->grid = grid;
}
