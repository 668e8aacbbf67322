/* A sampler that runs in a worker, one process for each replicate (docs/workers.md). What it sends
 * becomes this kernel's asks, iterations and draws. */
#ifndef MB_HARNESS_UNITS_WORKERS_REMOTE_KERNEL_H
#define MB_HARNESS_UNITS_WORKERS_REMOTE_KERNEL_H

#include "modebench/kernel.h"
#include "support/json.h"

typedef struct mb_remote_kernel {
    mb_kernel kernel;
    mb_value values[1]; /* what its chains get as their options, and so find it by */
    const char *const *command;
    const mb_json *description; /* the worker's */
    const char *options;        /* the sampler's own, as JSON */
    double time_limit;          /* of a wait for it, in seconds */
} mb_remote_kernel;

/* To copy into one, and give a name, options and flags. */
extern const mb_kernel mb_remote_kernel_steps;

#endif
