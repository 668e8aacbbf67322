#include "reports/page/plots.h"

#include <stdlib.h>

#include "numerics/tally.h"
#include "reports/page/posterior_plots.h"
#include "support/limits.h"
#include "support/packed.h"
#include "support/rounding.h"

mb_circle mb_plotted_chart(mb_section section, int place) {
    int j = mb_plotted_column(section.experiment, place);
    mb_circle circle = mb_circle_of(section.experiment, j);
    const mb_json *mean = mb_json_item(mb_json_get(section.first, "means"), j);
    mb_resultant all = circle.period > 0 ? mb_pooled_resultant(section.first, j, circle.period)
                                         : (mb_resultant){0, 1};
    if (hypot(all.sine, 1 - all.versine) > 0.2 && mb_json_get(mean, "mean"))
        circle.low = mb_json_number(mean, "mean") - circle.period / 2;
    return circle;
}

/* One coordinate's draws, rounded to a thousandth of their sd or finer. */
static mb_json *column_of(const mb_json *rows, size_t column, size_t width, mb_circle chart) {
    size_t count = mb_packed_count(rows);
    mb_tally tally = {0};
    for (size_t i = column; i < count; i += width)
        mb_tally_add(&tally, mb_wrapped(mb_unpack(rows, i), chart));
    mb_json *list = mb_json_new_list();
    for (size_t i = column; i < count; i += width)
        mb_json_append(list, mb_json_from_number(mb_round_by_scale(
                                 mb_wrapped(mb_unpack(rows, i), chart), mb_tally_sd(&tally))));
    return list;
}

static void add_chain(mb_json *chains, mb_section section, const mb_json *result,
                      const mb_json *run) {
    const mb_json *excerpt = mb_json_get(run, "excerpt");
    mb_json *chain = mb_json_new_object();
    mb_json_append(chains, chain);
    mb_json_set_text(chain, "experiment", mb_json_text(result, "experiment"));
    mb_json_set_text(chain, "kernel", mb_json_text(result, "kernel"));
    mb_json_set_number(chain, "replicate", mb_json_number(run, "replicate"));
    mb_json_set_number(chain, "walkers", mb_json_number(excerpt, "walkers"));
    mb_json_set_number(chain, "thinning", mb_json_number(excerpt, "thinning"));
    mb_json *columns = mb_json_add_list(chain, "coordinates");
    size_t width = (size_t)mb_json_number(excerpt, "coordinates");
    for (size_t j = 0; j < width; j++)
        mb_json_append(columns, column_of(mb_json_get(excerpt, "rows"), j, width,
                                          mb_plotted_chart(section, (int)j)));
}

mb_json *mb_collect_plots(const mb_json *summary) {
    mb_json *plots = mb_json_new_object();
    mb_json_set_number(plots, "format", MB_FORMAT);
    mb_json *chains = mb_json_add_list(plots, "chains");
    MB_EACH_SECTION (section, summary)
        MB_EACH_RESULT (result, section)
            for (const mb_json *run = mb_json_first(result, "runs"); run; run = run->next)
                if (mb_json_get(run, "excerpt"))
                    add_chain(chains, section, result, run);
    mb_json *posteriors = mb_json_add_list(plots, "posteriors");
    MB_EACH_SECTION (section, summary)
        MB_EACH_RESULT (result, section)
            mb_add_posterior_plots(posteriors, section, result);
    return plots;
}
