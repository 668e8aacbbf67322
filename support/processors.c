#include "support/processors.h"

#include <math.h>
#include <stdlib.h>

#include "support/limits.h"

int mb_threads_in_environment(void) {
    const char *text = getenv("OMP_NUM_THREADS");
    long count = text ? strtol(text, NULL, 10) : 0;
    return count < 0 ? 0 : count > MB_MAX_THREADS ? MB_MAX_THREADS : (int)count;
}

int mb_thread_count(const mb_run_options *options) {
    if (options->threads > 0)
        return options->threads;
    if (mb_threads_in_environment())
        return mb_threads_in_environment();
    int allowed[MB_MOST_PROCESSORS];
    return (int)fmax(1, fmin(mb_allowed_processors(allowed), ceil(mb_processor_quota(""))));
}
