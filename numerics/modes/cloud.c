#include "numerics/modes/cloud.h"

#include "numerics/generator.h"

static uint64_t key_of(const mb_cloud *cloud, int draw) {
    uint64_t key = 0, bits;
    for (int j = 0; j < cloud->dim; j++) {
        memcpy(&bits, mb_point_of(cloud, draw) + j, sizeof bits);
        key = mb_key_with_number(key, bits);
    }
    return key | 1;
}

/* The number of repeats that most of a chain's rows are within. `rows` is work space. */
static int usual_repeats(const uint64_t *keys, int count, int *rows) {
    memset(rows, 0, ((size_t)count + 1) * sizeof *rows);
    for (int first = 0, end = 0; first < count; first = end) {
        while (end < count && keys[end] == keys[first])
            end++;
        rows[end - first] += end - first;
    }
    int repeats = 0;
    for (int within = 0; within < 0.7 * count;)
        within += rows[++repeats];
    return repeats;
}

bool *mb_distinct_draws(const mb_cloud *cloud, mb_arena *arena) {
    size_t room = 2 * (size_t)cloud->count + 1;
    uint64_t *seen = MB_ARRAY(arena, uint64_t, room),
             *keys = MB_ARRAY(arena, uint64_t, cloud->count);
    int *rows = MB_ARRAY(arena, int, cloud->count + 1);
    bool *distinct = MB_ARRAY(arena, bool, cloud->count);
    for (int first = 0, end = 0; first < cloud->count; first = end) {
        for (; end < cloud->count && cloud->chains[end] == cloud->chains[first]; end++)
            keys[end] = key_of(cloud, end);
        for (int i = first, stride = usual_repeats(keys + first, end - first, rows); i < end;
             i += stride) {
            size_t at = keys[i] % room;
            while (seen[at] && seen[at] != keys[i])
                at = (at + 1) % room;
            distinct[i] = !seen[at];
            seen[at] = keys[i];
        }
    }
    return distinct;
}

/* Two strides go further than one in half of all trials for independent draws, in 53% at a
 * correlation of 0.2, and in 65% for a random walk. */
int mb_forgetting_stride(const double *series, int length, int count, size_t gap) {
    enum { MOST_TRIALS = 4096, FEWEST_STRIDES = 32 };
    int stride = 1;
    for (; 4 * stride < length; stride *= 2) {
        int starts = length - 2 * stride, skip = 1 + (int)((int64_t)starts * count / MOST_TRIALS);
        double trials = 0, further = 0;
        for (int s = 0; s < count; s++)
            for (int i = s % skip; i < starts; i += skip) {
                trials++;
                const double *x = series + s * gap + i;
                further += fabs(x[2 * (size_t)stride] - *x) > fabs(x[stride] - *x);
            }
        if (further <= 0.53 * trials + 0.75 * sqrt(trials))
            break;
    }
    /* In a few strides a random walk may pass for settled by chance. */
    return stride > 4 && length < FEWEST_STRIDES * stride ? length / 2 : stride;
}
