/* What runs: a target, and the kernels that are entered against it, each with a budget. The plan
 * fills these in; nothing in them changes during a run. */
#ifndef MB_HARNESS_EXPERIMENT_EXPERIMENT_H
#define MB_HARNESS_EXPERIMENT_EXPERIMENT_H

#include "harness/units/host.h"
#include "numerics/wasserstein.h"
#include <math.h>

typedef enum mb_budget_form { MB_BY_EVALUATIONS, MB_BY_ITERATIONS, MB_BY_SECONDS } mb_budget_form;

typedef struct mb_budget {
    mb_budget_form form;
    double amount;
    /* With evaluations, and 0 where they do not apply. */
    double pace;  /* the budget that the kernel tunes for; its chain then runs on */
    double ess;   /* the replicate ends once its draws are worth so many, and `amount` is a cap */
    double least; /* but not before this */
} mb_budget;

/* Whether it leaves the kernel to run to its own end. */
static inline bool mb_is_open(mb_budget budget) {
    return isinf(budget.amount);
}

static inline const char *mb_budget_unit(mb_budget_form form) {
    return form == MB_BY_SECONDS      ? "seconds"
           : form == MB_BY_ITERATIONS ? "iterations"
                                      : "evaluations";
}

/* One kernel in one experiment. */
typedef struct mb_entry {
    const struct mb_experiment *experiment;
    int index; /* among all entries of the plan */
    const mb_kernel *kernel;
    const char *label;
    const mb_value *options;
    bool foreign;      /* the kernel is not built in */
    uint64_t key;      /* of its random streams */
    mb_json *identity; /* see plan/identity.h */
    const char *id;    /* its digest, with the experiment's */
    const char *until; /* how far it now runs, if that is further than its identity says; or NULL */
    mb_json *sweep;    /* {"kernel", "values"} if it is a point of a grid; or NULL */

    const mb_json *worker; /* what a kernel in a worker says of itself; or NULL */

    int block_count;   /* 0 unless the kernel runs within Gibbs */
    const int *blocks; /* as mb_model.blocks */
    bool exact_step;

    mb_budget budget;              /* its amount is not yet known if there is a leader */
    const struct mb_entry *leader; /* whose mean cost is this entry's budget */
    bool leads;
    bool matched; /* its cost equals that of the experiment's other matched entries */

    /* Those of its pilot starts, which planning checked; or NULL. They serve, and are charged to,
     * its first replicate. */
    const double *pilot_log_densities;

    size_t bytes; /* that one chain takes */
} mb_entry;

/* What the model calls a point. Draws, starts, truths and metrics are in these terms, and only
 * kernels see the coordinates. */
typedef struct mb_parameters {
    int count;
    const char *const *names;
    const mb_circle *circles; /* NULL if none is an angle */
    const bool *fixed;        /* NULL if none is */
    int free_count;
    bool mapped; /* they are not just the coordinates */
} mb_parameters;

enum { MB_PLOTTED_PARAMETERS = 8, MB_PLOTTED_DERIVED = 4 };

typedef struct mb_experiment {
    const char *name;
    mb_json *identity;
    int replicates;
    double warmup;
    int draws;   /* that each replicate hands over for sampling; or 0 */
    int sampled; /* that it keeps for the distance and for plots */
    int plotted; /* of those, how many the first replicates hand over for plots */
    bool curves;
    bool usual_cap;    /* the suite gave an ESS alone */
    mb_slices *slices; /* or NULL */
    mb_entry *entries;
    int entry_count;

    const mb_target *target;
    bool foreign; /* the target is not built in, so its values are screened for the usual slips */
    void *state;
    mb_host_state host;
    /* With every default filled in, and the suite's start and truth. The truth is of the
     * parameters, and the rest of the coordinates. */
    mb_model model;
    mb_target_parts parts;
    mb_parameters parameters;
    /* The columns that plots show, where the derived quantities follow the parameters. */
    int plot_columns[MB_PLOTTED_PARAMETERS + MB_PLOTTED_DERIVED], plot_column_count;
    bool bounded;
    int gradient_cost;       /* of a point with the target's own gradient */
    const double *variances; /* the true ones, if the model has true means too; or NULL */

    bool fixed_start;
    /* Checking a fixed start takes one evaluation. Its result serves, and is charged to, the first
     * replicate of the first entry, so that the target sees no call that is not counted. */
    double start_log_density;
    /* For tests of invariance: an exact draw from density^(1/temperature), which places every
     * chain, rung and walker. */
    void (*exact_start)(const void *state, mb_rng *rng, double temperature, double *x);

    double *centres; /* the modes as mb_nearest takes them */
    int centre_count;
    bool *known_modes; /* or NULL */
} mb_experiment;

/* False, with a message, unless every coordinate has a finite range to search. */
bool mb_require_box(const mb_model *model, mb_error *error);

/* Makes `centres` from the model's modes. The arena is under a guard. */
void mb_lay_out_centres(mb_arena *arena, mb_experiment *experiment);

/* Plots show the first replicate; or, when sampling, the first four. */
static inline int mb_plotted_replicates(const mb_experiment *experiment) {
    return experiment->draws ? 4 : 1;
}

/* Whether a later run may take its chains further. */
static inline bool mb_is_extendable(const mb_entry *entry) {
    return entry->experiment->draws && entry->budget.form == MB_BY_EVALUATIONS && !entry->leader &&
           !entry->leads;
}

/* The length of the points that the target takes. */
static inline int mb_target_dim(const mb_experiment *experiment) {
    return experiment->parts.priors ? experiment->parts.priors->count : experiment->model.dim;
}

/* The numbers in a draw: the log density, the parameters and the derived quantities. */
static inline int mb_draw_width(const mb_experiment *experiment) {
    return 1 + experiment->parameters.count + experiment->parts.derived_count;
}

static inline double mb_period_of(const mb_parameters *parameters, int j) {
    return parameters->circles ? parameters->circles[j].period : 0;
}

static inline bool mb_is_fixed(const mb_parameters *parameters, int j) {
    return parameters->fixed && parameters->fixed[j];
}

/* Leaves out the curves and the draws that are kept for the distance and for plots. */
static inline void mb_record_bare(mb_experiment *experiment) {
    experiment->curves = false;
    experiment->sampled = experiment->plotted = 0;
    experiment->slices = NULL;
}

/* The length of a descriptor's list of names. */
static inline int mb_count_names(const char *const *names) {
    int count = 0;
    while (names && names[count])
        count++;
    return count;
}

#endif
