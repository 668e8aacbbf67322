#include "support/team.h"

#include <ctype.h>
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include "support/limits.h"
#include "support/system.h"

#define MIB ((size_t)1 << 20)
#define LEAST_STACK 0x1p23
#define UNLIMITED_STACK 0x1p30 /* pages that are never touched cost nothing */

typedef struct team {
    void (*work)(void *context, bool calling);
    void *context;
    locale_t locale;
} team;

static void *begin(void *context) {
    const team *t = context;
    uselocale(t->locale);
    t->work(t->context, false);
    return NULL;
}

/* OMP_STACKSIZE, which job scripts set for this purpose: a number of B, K (the default), M or G. */
static double stack_in_environment(void) {
    const char *text = getenv("OMP_STACKSIZE"), *units = "BKMG";
    char *end = NULL;
    double size = text ? (double)strtoll(text, &end, 10) : 0;
    end = end ? end + strspn(end, " ") : NULL;
    const char *unit = end && *end ? strchr(units, toupper((unsigned char)*end)) : NULL;
    return size * pow(1024, unit ? (double)(unit - units) : 1);
}

/* Under `ulimit -s unlimited` the C library would give a thread 2 MiB. */
static size_t stack_size(void) {
    struct rlimit limit = {0};
    getrlimit(RLIMIT_STACK, &limit);
    double size = limit.rlim_cur == RLIM_INFINITY ? UNLIMITED_STACK : (double)limit.rlim_cur;
    return (size_t)fmin(fmax(fmax(size, LEAST_STACK), stack_in_environment()), 0x1p40);
}

static bool start(pthread_t *thread, team *t) {
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setguardsize(&attributes, MIB);
    bool started = false;
    /* A MiB more is for our own frames. Some systems take only whole pages. */
    for (size_t size = stack_size(); !started && size >= (size_t)LEAST_STACK; size /= 2)
        started = pthread_attr_setstacksize(&attributes, (size + 2 * MIB - 1) / MIB * MIB) == 0 &&
                  pthread_create(thread, &attributes, begin, t) == 0;
    pthread_attr_destroy(&attributes);
    return started;
}

void mb_run_team(int count, void (*work)(void *context, bool calling), void *context) {
    team t = {work, context, uselocale((locale_t)0)};
    pthread_t threads[MB_MAX_THREADS];
    int started = 0;
    while (started + 1 < count && started < MB_MAX_THREADS && start(&threads[started], &t))
        started++;
    work(context, true);
    while (started > 0)
        pthread_join(threads[--started], NULL);
}
