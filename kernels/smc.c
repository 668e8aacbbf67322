/* Sequential Monte Carlo. Annealing takes most of the budget, warm-up or not, and yields no draws.
 * The rest moves the particles at the target, and each such sweep is an iteration. */
#include "kernels/parts/annealer.h"

#define ANNEALING_SHARE 0.8

enum { LOG_Z, STAGES, MOST_PARTICLES = 16384 };

typedef struct smc {
    mb_ensemble particles;
    mb_annealer annealer;
    double mixing_cost; /* the evaluations that a particle needs at each stage */
    double cost;        /* and that it is planned to have in all */
} smc;

static void plan_cost(smc *s, const mb_chain *chain, const mb_transition *move) {
    s->mixing_cost = move ? move->gradients * chain->gradient_cost * sqrt(sqrt(chain->dim)) / 2
                          : 4 + chain->dim / 2.0;
    s->cost = 2 * floor(mb_annealer_stages(chain->dim) * s->mixing_cost);
}

/* A box holds the target. A prior may lie far from it, which takes many more stages than were
 * planned for, and leaves each too few sweeps. */
static bool was_rushed(const smc *s) {
    const mb_chain *chain = s->particles.chain;
    double each = ANNEALING_SHARE * (double)chain->budget(chain).spent / s->particles.count;
    return chain->log_prior && each / s->annealer.stages < s->mixing_cost;
}

static int ask(void *state, const double **points) {
    return mb_annealer_ask(&((smc *)state)->annealer, points);
}

static mb_step tell(void *state, const double *log_densities) {
    smc *s = state;
    const mb_chain *chain = s->particles.chain;
    mb_budget_state budget = chain->budget(chain);
    double used = budget.iterations ? (double)budget.spent / s->particles.count / s->cost
                                    : budget.used / ANNEALING_SHARE;
    return mb_annealer_tell(&s->annealer, log_densities, used) ? MB_ACCEPTED : MB_PENDING;
}

static void finish(void *state) {
    const smc *s = state;
    mb_chain *chain = s->particles.chain;
    if (s->annealer.sparse)
        chain->host->warn(
            chain->host,
            "too few draws from the box had positive density, so the particles and log Z "
            "may be far off: give a smaller box, or use auto");
    if (s->annealer.beta < 1)
        return;
    if (s->annealer.adaptation)
        mb_adaptation_warn(s->annealer.adaptation);
    chain->estimates[LOG_Z] = s->annealer.log_z;
    chain->estimates[STAGES] = s->annealer.stages;
    if (s->annealer.hurried || was_rushed(s))
        chain->host->warn(chain->host, "the budget forced longer steps in temperature than the "
                                       "particles could bear: raise it, or use fewer particles");
}

static void *create(mb_chain *chain) {
    const mb_value *particles = mb_option_value(chain->host, "particles");
    const mb_transition *move = MB_CHOSEN_MOVE(chain->host);
    smc *s = MB_NEW(chain->host, smc, 1);
    plan_cost(s, chain, move);
    double evaluations = (double)chain->budget(chain).evaluations,
           fewest = move ? 16 : 16 + 2.0 * chain->dim;
    double affordable = evaluations > 0 ? ANNEALING_SHARE * evaluations / s->cost : 512;
    int count = (int)(particles->present ? particles->number
                                         : mb_clamp(affordable, fewest, MOST_PARTICLES));
    mb_ensemble_create(&s->particles, chain, count);
    mb_annealer_create(&s->annealer, &s->particles);
    double each = evaluations > 0 ? ANNEALING_SHARE * evaluations / count : s->cost;
    if (move)
        mb_annealer_take_move(
            &s->annealer, move,
            fmax(2, each / chain->gradient_cost / mb_annealer_stages(chain->dim)));
    chain->prelude = (mb_stepper){s, ask, tell};
    return mb_check_move(chain->host) ? s : NULL;
}

static const mb_option options[] = {
    {"particles", MB_INTEGER, NULL, 4, 1e6,
     "default as many as the budget can move well, up to 16384"},
    MB_MOVE_OPTIONS,
    {0},
};

MB_KERNEL(smc) = {
    .unit = MB_UNIT(mb_kernel, "smc", "tempered sequential Monte Carlo", options),
    .flags = MB_KERNEL_PARTICLES,
    .estimates = (const char *const[]){"log_z", "stages", NULL},
    .create = create,
    .ask = ask,
    .tell = tell,
    .finish = finish,
};
