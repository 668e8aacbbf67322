#include "kernels/auto/scouts.h"

#include "kernels/parts/space.h"
#include "numerics/linear.h"

enum { SCAN, IMAGES, SURVEY };
enum { POINTS = 32, PARENTS = 24, MANY_PEAKS = 3 };

mb_scouts mb_scouts_create(const mb_chain *chain, mb_peaks *peaks) {
    mb_host *host = chain->host;
    int dim = chain->dim;
    mb_scouts s = {chain,
                   peaks,
                   .best_draw = MB_NEW(host, double, dim),
                   .best_height = -INFINITY,
                   .points = MB_NEW(host, double, POINTS *dim),
                   .bumps = MB_NEW(host, double, dim),
                   .scans = MB_NEW(host, double, dim)};
    for (int i = 0; i < MB_MOST_LEADS; i++)
        s.leads[i].x = MB_NEW(host, double, dim);
    return s;
}

static double *point_at(const mb_scouts *s, int i) {
    return s->points + (size_t)i * s->chain->dim;
}

/* Leads */

/* Copies a lead into the queue, if it is high enough and no known peak accounts for it. */
static void offer(mb_scouts *s, mb_lead lead) {
    int place = s->count;
    while (place > 0 && lead.height > s->leads[place - 1].height)
        place--;
    if (place == MB_MOST_LEADS || lead.height == -INFINITY ||
        mb_peaks_explain(s->peaks, &(mb_peak){lead.x, lead.height, .parent = lead.parent,
                                              .borrowed = lead.borrowed}))
        return;
    s->count += s->count < MB_MOST_LEADS;
    double *room = s->leads[s->count - 1].x;
    memmove(s->leads + place + 1, s->leads + place, (size_t)(s->count - 1 - place) * sizeof lead);
    mb_copy(room, lead.x, s->chain->dim);
    lead.x = room;
    s->leads[place] = lead;
}

bool mb_scouts_take_lead(mb_scouts *s, mb_peak *start) {
    if (!s->count)
        return false;
    int place = mb_uniform(s->chain->rng) < 0.75 ? 0 : mb_index(s->chain->rng, s->count);
    mb_lead lead = s->leads[place];
    memmove(s->leads + place, s->leads + place + 1, (size_t)(--s->count - place) * sizeof lead);
    s->leads[s->count] = lead;
    mb_copy(start->x, lead.x, s->chain->dim);
    start->height = lead.height;
    start->parent = lead.parent;
    start->borrowed = lead.borrowed;
    return true;
}

bool mb_scouts_take_draw(mb_scouts *s, mb_peak *start) {
    mb_copy(start->x, s->best_draw, s->chain->dim);
    start->height = s->best_height;
    s->best_height = -INFINITY;
    return start->height > -INFINITY;
}

/* Scans */

static double promise_of(const mb_scouts *s, int j) {
    return 0.02 + mb_square((s->bumps[j] + 2) / (s->scans[j] + 0.5));
}

bool mb_scouts_meet_many_peaks(const mb_scouts *s) {
    bool many = false;
    for (int j = 0; j < s->chain->dim; j++)
        many |= s->bumps[j] > MANY_PEAKS * (s->scans[j] + 0.5);
    return many;
}

/* Scans go where earlier ones met the most local maxima. */
static void lay_scan(mb_scouts *s) {
    const mb_chain *chain = s->chain;
    double left = 0;
    for (int j = 0; j < chain->dim; j++)
        left += promise_of(s, j);
    left *= mb_uniform(chain->rng);
    int j = 0;
    while ((left -= promise_of(s, j)) > 0 && j + 1 < chain->dim)
        j++;
    s->coordinate = j;
    for (int i = 0; i < POINTS; i++) {
        mb_copy(point_at(s, i), s->parent->x, chain->dim);
        point_at(s, i)[j] =
            chain->box_low[j] + mb_box_width(chain, j) * (i + mb_uniform(chain->rng)) / POINTS;
    }
}

/* Whether point i is above its neighbour on one side, which may be the parent. */
static bool overlooks(const mb_scouts *s, const double *heights, int i, int side) {
    int j = s->coordinate, next = i + side;
    bool inside = next >= 0 && next < POINTS;
    double parent = s->parent->x[j];
    if (side * (parent - point_at(s, i)[j]) > 0 &&
        (!inside || side * (point_at(s, next)[j] - parent) > 0))
        return heights[i] > s->parent->height;
    return (!inside && !mb_period(s->chain, j)) || heights[i] > heights[(next + POINTS) % POINTS];
}

static void read_scan(mb_scouts *s, const double *heights) {
    s->scans[s->coordinate]++;
    for (int i = 0; i < POINTS; i++) {
        if (!overlooks(s, heights, i, -1) || !overlooks(s, heights, i, 1))
            continue;
        s->bumps[s->coordinate]++;
        offer(s, (mb_lead){point_at(s, i), heights[i], s->parent->x});
    }
}

/* Images */

static bool are_alike(const mb_chain *chain, int i, int j) {
    return chain->box_low[i] == chain->box_low[j] && chain->box_high[i] == chain->box_high[j];
}

/* The parts of a model lie one after another, or else each has one element of several arrays. So
 * this exchanges coordinates i and i + gap, for i in a run with steps of 1, or of an array's
 * length. */
static bool exchange(const mb_chain *chain, double *x) {
    mb_rng *rng = chain->rng;
    int dim = chain->dim, gap = 1 + mb_index(rng, dim - 1), first = mb_index(rng, dim - gap);
    bool blocks = mb_uniform(rng) < 0.5;
    int stride = blocks ? 1 : gap + 1 + mb_index(rng, dim / 2),
        count = blocks ? gap / (1 + (int)(3 * mb_square(mb_uniform(rng)))) : 1 + mb_index(rng, 4);
    int done = 0;
    for (int i = first; done < count && i + gap < dim && are_alike(chain, i, i + gap);
         i += stride, done++) {
        double kept = x[i];
        x[i] = x[i + gap];
        x[i + gap] = kept;
    }
    return done > 0;
}

/* A run of coordinates, which is often all, about the middle of the box. */
static void mirror(const mb_chain *chain, double *x) {
    bool all = mb_uniform(chain->rng) < 0.3;
    int first = all ? 0 : mb_index(chain->rng, chain->dim),
        end = all ? chain->dim : first + 1 + mb_index(chain->rng, chain->dim - first);
    for (int j = first; j < end; j++)
        x[j] = chain->box_low[j] + (chain->box_high[j] - x[j]);
}

/* Each image is followed by the point half-way to it. */
static void lay_images(mb_scouts *s) {
    const mb_chain *chain = s->chain;
    for (int i = 0; i < POINTS; i += 2) {
        double *image = point_at(s, i), *middle = point_at(s, i + 1);
        mb_copy(image, s->parent->x, chain->dim);
        bool exchanged = false;
        for (int tries = 0; i >= 4 && chain->dim > 1 && !exchanged && tries < 8; tries++)
            exchanged = exchange(chain, image);
        if (!exchanged)
            mirror(chain, image);
        for (int j = 0; j < chain->dim; j++)
            middle[j] = image[j] + mb_shortest(s->parent->x[j] - image[j], mb_period(chain, j)) / 2;
        mb_wrap(chain, image);
        mb_wrap(chain, middle);
    }
}

/* An image is a lead if it lies beyond a valley. */
static void read_images(mb_scouts *s, const double *heights) {
    for (int i = 0; i < POINTS; i += 2)
        if (heights[i + 1] < heights[i] - 0.1)
            offer(s, (mb_lead){point_at(s, i), heights[i], s->parent->x, true});
}

int mb_scouts_ask(mb_scouts *s, const double **points) {
    mb_rng *rng = s->chain->rng;
    const mb_peaks *peaks = s->peaks;
    double u = mb_uniform(rng), scanning = mb_scouts_meet_many_peaks(s) ? 0.85 : 0.5;
    s->kind = !peaks->count              ? SURVEY
              : u < scanning             ? SCAN
              : u < 0.7 + 0.3 * scanning ? IMAGES
                                         : SURVEY;
    u = mb_uniform(rng);
    s->parent = &peaks->items[(int)(mb_min(peaks->count, PARENTS) * u * u *
                                    (s->kind == IMAGES ? u * u : 1))];
    if (s->kind == SCAN)
        lay_scan(s);
    else if (s->kind == IMAGES)
        lay_images(s);
    for (int i = 0; s->kind == SURVEY && i < POINTS; i++)
        mb_draw_widely(s->chain, point_at(s, i));
    *points = s->points;
    return POINTS;
}

void mb_scouts_tell(mb_scouts *s, const double *heights) {
    if (s->kind == SCAN)
        read_scan(s, heights);
    else if (s->kind == IMAGES)
        read_images(s, heights);
    for (int i = 0; s->kind == SURVEY && i < POINTS; i++)
        if (heights[i] > s->best_height) {
            s->best_height = heights[i];
            mb_copy(s->best_draw, point_at(s, i), s->chain->dim);
        }
}
