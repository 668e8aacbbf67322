#include "numerics/mixture.h"
#include "numerics/scalar.h"

/* The grid reaches past the means by twice their own span, as wide jumps do. */
enum { SPANS = 5 };

/* A component's number takes a byte, and so a list's key is a word. */
enum { MOST_COMPONENTS = 254, LISTS_FOR_EACH = 32, SLOTS_FOR_EACH = 2 * LISTS_FOR_EACH };

typedef struct builder {
    mb_mixture_grid *grid;
    int count, list_count;
    double (
        *components)[4]; /* the mean, the curvature and the log height; last, one of no height */
    struct slot {
        uint32_t key;
        uint16_t list;
    } * slots; /* a hash table, by which cells share their lists */
} builder;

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
static int sift(const builder *b, const int corner[2], int side, const uint8_t *listed, int count,
                uint8_t *kept) {
    const mb_mixture_grid *grid = b->grid;
    double x[2], reach[2], top = -INFINITY;
    for (int j = 0; j < 2; j++) {
        x[j] = grid->low[j] + (corner[j] + 0.5 * side) / grid->cells_per_unit[j];
        reach[j] = 0.501 * side / grid->cells_per_unit[j];
    }
    int best = 0, found = 0;
    for (int i = 0; i < count; i++) {
        double term = term_at(b->components[listed[i]], x);
        best = term > top ? listed[i] : best;
        top = mb_max(term, top);
    }
    for (int i = 0; i < count; i++) {
        kept[found] = listed[i];
        found += !(greatest_lead(b->components[listed[i]], b->components[best], x, reach) <
                   MB_NEGLIGIBLE - 1);
    }
    return found;
}

/* The place of the list of these components, or 0 if there is no room for another. */
static uint16_t list_of(builder *b, const uint8_t *listed, int count) {
    uint32_t key = 0, size = (uint32_t)b->count * SLOTS_FOR_EACH;
    for (int c = MB_GRID_CHOICES - 1; c >= 0; c--)
        key = key << 8 | (c < count ? listed[c] : (uint32_t)b->count);
    uint32_t at = (key * 0x9e3779b1U >> 8) % size;
    while (b->slots[at].list && b->slots[at].key != key)
        at = (at + 1) % size;
    if (b->slots[at].list || b->list_count == b->count * LISTS_FOR_EACH)
        return b->slots[at].list;
    b->slots[at] = (struct slot){key, (uint16_t)++b->list_count};
    mb_shortlist *list = &b->grid->lists[b->list_count];
    for (int c = 0; c < MB_GRID_CHOICES; c++, key >>= 8) {
        const double *component = b->components[key & 0xff];
        list->means[0][c] = component[0];
        list->means[1][c] = component[1];
        list->curvatures[c] = component[2];
        list->log_heights[c] = component[3];
    }
    return b->slots[at].list;
}

/* Fills a square of SPANS by SPANS cells, and returns how many of the middle span's have no list.
 */
static int fill_square(builder *b, const int corner[2]) {
    uint8_t all[MOST_COMPONENTS], near[MOST_COMPONENTS] = {0}, own[MOST_COMPONENTS] = {0};
    for (int k = 0; k < b->count; k++)
        all[k] = (uint8_t)k;
    int near_count = sift(b, corner, SPANS, all, b->count, near), side = b->grid->side, full = 0;
    for (int i = 0; i < SPANS * SPANS; i++) {
        const int place[] = {corner[0] + i / SPANS, corner[1] + i % SPANS};
        bool rim = place[0] % (side - 1) == 0 || place[1] % (side - 1) == 0;
        int found = sift(b, place, 1, near, near_count, own);
        uint16_t list = rim || found > MB_GRID_CHOICES ? 0 : list_of(b, own, found);
        b->grid->cells[place[0] * side + place[1]] = list;
        full +=
            !list && SPANS * place[0] / side == SPANS / 2 && SPANS * place[1] / side == SPANS / 2;
    }
    return full;
}

void mb_mixture_add_grid(mb_mixture *mixture, mb_host *host) {
    int count = mixture->count, side = SPANS * (int)(6 * sqrt(count));
    if (mixture->dim != 2 || !mixture->sds || count < 3 * MB_GRID_CHOICES ||
        count > MOST_COMPONENTS)
        return;
    mb_mixture_grid *grid = MB_NEW(host, mb_mixture_grid, 1);
    *grid = (mb_mixture_grid){side, .cells = MB_NEW(host, uint16_t, side * side),
                              .lists = MB_NEW(host, mb_shortlist, count * LISTS_FOR_EACH + 1)};
    builder b = {grid, count,
                 .components = host->allocate(host, (size_t)count + 1, sizeof *b.components),
                 .slots = MB_NEW(host, struct slot, count * SLOTS_FOR_EACH)};
    b.components[count][3] = -INFINITY;
    for (int j = 0; j < 2; j++) {
        double low = INFINITY, high = -INFINITY;
        for (int k = 0; k < count; k++) {
            low = mb_min(b.components[k][j] = mixture->means[2 * k + j], low);
            high = mb_max(b.components[k][j], high);
            b.components[k][2 + j] = j ? mixture->log_heights[k] : mixture->curvatures[k];
        }
        if (!(high - low > 1e-6 * (fabs(low) + fabs(high)) && high - low < 1e100))
            return;
        grid->low[j] = low - 0.5 * (SPANS - 1) * (high - low);
        grid->cells_per_unit[j] = side / (SPANS * (high - low));
    }
    int full = 0;
    for (int across = 0; across < side; across += SPANS)
        for (int along = 0; along < side; along += SPANS)
            full += fill_square(&b, (const int[]){across, along});
    if (full < 0.05 * mb_square((double)side / SPANS))
        mixture->grid = grid;
}
