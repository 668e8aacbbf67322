/* The limits on input that docs/suites.md states. */
#ifndef MB_SUPPORT_LIMITS_H
#define MB_SUPPORT_LIMITS_H

/* Of summaries, plot data and journals: the one that is written, and the newest that is read. */
#define MB_FORMAT 1

#define MB_MAX_FILE_BYTES (32L << 20)
#define MB_MAX_SUMMARY_BYTES (2047L << 20)
#define MB_MAX_JSON_DEPTH 32
#define MB_MAX_JSON_VALUES 2000000
#define MB_MAX_NAME_BYTES 200
#define MB_MAX_DIM 1000
#define MB_MAX_DERIVED 10000
#define MB_MAX_DATA_CELLS 1e7
#define MB_MAX_PRIORS_BYTES (1 << 20)
#define MB_MAX_COMPONENTS 10000
#define MB_MAX_RUNGS 1000
#define MB_MAX_EXPERIMENTS 1000
#define MB_MAX_KERNELS 1000 /* in one experiment, with every point of a sweep */
#define MB_MAX_TOLERANCES 16
#define MB_MAX_REPLICATES 100000
#define MB_MAX_SUMMARY_NUMBERS 5e7 /* in the records of all replicates together */
#define MB_MAX_DRAWS 1e7
#define MB_MAX_ESS 1e6
#define MB_USUAL_ESS 2000
#define MB_USUAL_CAP 1e6 /* on the evaluations of a chain that runs to an ESS */
#define MB_USUAL_DRAWS 10000
#define MB_MAX_KEPT_NUMBERS 1e8 /* in the draws of one experiment */
#define MB_MAX_THREADS 1024
#define MB_MAX_SHARDS 100000
#define MB_MAX_BUDGET 1e13 /* evaluations or iterations */
#define MB_MAX_GRADIENT_COST 1000
#define MB_MAX_SECONDS 1e7
#define MB_SAMPLER_TIME_LIMIT 1800     /* the default, in seconds without a word from its worker */
#define MB_MAX_SEED 9007199254740991.0 /* 2^53 - 1: every JSON reader holds it exactly */

#endif
