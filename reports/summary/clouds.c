#include "reports/summary/clouds.h"

#include "reports/summary/parameters.h"
#include "support/packed.h"

const mb_json *mb_draws_of(const mb_json *run) {
    return mb_json_get(run, mb_json_get(run, "kept") ? "kept" : "sample");
}

static size_t length_of(const mb_json *run, size_t width, size_t longest) {
    size_t length = mb_packed_count(mb_draws_of(run)) / width;
    return length < longest ? length : longest;
}

mb_cloud mb_gather_cloud(const mb_json *experiment, const mb_json *first, const mb_json *end,
                         size_t longest, mb_arena *arena) {
    int dim = (int)mb_json_number(experiment, "dim");
    mb_cloud cloud = {0, dim, (size_t)dim + 1, .circles = MB_ARRAY(arena, mb_circle, dim)};
    for (int j = 0; j < dim; j++)
        cloud.circles[j] = mb_circle_of(experiment, j);
    for (const mb_json *result = first; result != end; result = result->next)
        for (const mb_json *run = mb_json_first(result, "runs"); run; run = run->next) {
            if (mb_json_get(run, "kept"))
                cloud.width = 1 + dim + mb_json_count(mb_json_get(experiment, "derived"));
            cloud.count += (int)length_of(run, cloud.width, longest);
        }
    double *number = cloud.rows = MB_ARRAY(arena, double, cloud.count *cloud.width);
    int *label = cloud.chains = MB_ARRAY(arena, int, cloud.count), chain = 0;
    for (const mb_json *result = first; result != end; result = result->next)
        for (const mb_json *run = mb_json_first(result, "runs"); run; run = run->next) {
            const mb_json *draws = mb_draws_of(run);
            size_t length = length_of(run, cloud.width, longest);
            for (size_t i = 0; i < length * cloud.width; i++)
                *number++ = mb_unpack(draws, i);
            for (size_t i = 0; i < length; i++)
                *label++ = chain;
            chain += draws != NULL;
        }
    return cloud;
}
