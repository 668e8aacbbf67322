/* Repelling-attracting Metropolis: Table 1 of Tak, Meng and van Dyk (2018).
 *
 *     x  --downhill-->  x'  --uphill-->  x*  --downhill-->  z*
 *         Step 1            Step 2           Step 3
 *
 * Each arrow is forced: it proposes until a proposal is accepted. Step 4 then takes (x*, z*) in
 * place of (x, z), or keeps the old pair. A point's "height" is log(pi + epsilon).
 *
 * The options reach, langevin and tune try the ideas that the paper's conclusion leaves open. */
#include "kernels/groups/ram.h"
#include "kernels/parts/jump_options.h"
#include "numerics/scalar.h"

static double height_of(const ram *r, double log_density) {
    return mb_log_add_exp(log_density, r->log_epsilon);
}

static void begin_iteration(ram *r) {
    if (r->epsilon_follows && r->chain->warming_up)
        r->log_epsilon = r->best + LOG_1E_308;
    r->height[X] = height_of(r, r->chain->log_density);
    r->step = DOWNHILL;
}

static void forget_z(ram *r, bool and_its_place) {
    r->plain = r->z_is_known = false;
    r->z_is_drawn &= !and_its_place;
}

static bool lacks_gradient(const ram *r) {
    return r->asymmetry && r->asymmetry->longest_drift > 0 && !r->has_gradient[r->step];
}

/* The point of every ask but a plain jump. The chain is stationary with z drawn from the downhill
 * proposal at x, so that is how z starts. */
__attribute__((noinline)) static const double *point_aside(ram *r) {
    if (lacks_gradient(r))
        return r->point[r->step];
    double *to = r->point[r->z_is_known ? r->step + 1 : Z];
    if (r->asymmetry && (r->z_is_known || !r->z_is_drawn))
        mb_asymmetry_propose(r->asymmetry, r->step, r->point[r->step], to);
    else if (!r->z_is_drawn)
        mb_jump_from(&r->jump, r->point[X], to);
    r->z_is_drawn = true;
    return to;
}

/* Returns whether the density was not that of a forced step's proposal. */
__attribute__((noinline)) static bool tell_aside(ram *r, double log_density) {
    if (lacks_gradient(r))
        return r->has_gradient[r->step] = true;
    r->has_gradient[r->step + 1] = false;
    if (r->z_is_known)
        return false;
    r->log_density[Z] = log_density;
    r->plain = !r->asymmetry;
    return r->z_is_known = true;
}

static int ask(void *state, const double **points) {
    ram *r = state;
    if (__builtin_expect(!r->plain, 0)) {
        *points = point_aside(r);
        return lacks_gradient(r) ? mb_ask_gradients(r->chain, 1, r->asymmetry->gradients[r->step])
                                 : 1;
    }
    *points = r->point[r->step + 1];
    mb_jump_from(&r->jump, r->point[r->step], r->point[r->step + 1]);
    return 1;
}

/* Step 4: accept with probability
 *
 *     pi(x*) min{1, (pi(x)  + epsilon) / (pi(z)  + epsilon)}
 *     -------------------------------------------------------
 *     pi(x)  min{1, (pi(x*) + epsilon) / (pi(z*) + epsilon)}  */
static mb_step decide(ram *r) {
    mb_chain *chain = r->chain;
    double above =
        r->log_density[X_STAR] + mb_min(0, r->height[X] - height_of(r, r->log_density[Z]));
    double below = chain->log_density + mb_min(0, r->height[X_STAR] - r->height[Z_STAR]);
    double log_ratio = above - below;
    if (r->asymmetry)
        log_ratio += mb_asymmetry_log_ratio(r->asymmetry);
    if (r->search && mb_scale_search_add(r->search, r->point[X], r->point[X_STAR], log_ratio))
        forget_z(r, true);
    bool accepted = mb_accept(r->rng, log_ratio);
    if (accepted) {
        mb_move_to(chain, r->point[X_STAR], r->log_density[X_STAR]);
        mb_copy(r->point[Z], r->point[Z_STAR], chain->dim);
        r->log_density[Z] = r->log_density[Z_STAR];
        if (r->asymmetry)
            mb_asymmetry_accept(r->asymmetry);
    }
    begin_iteration(r);
    return mb_jump_observe(&r->jump, accepted ? MB_ACCEPTED : MB_REJECTED);
}

static mb_step tell(void *state, const double *log_density) {
    static const double direction[] = {[DOWNHILL] = -1, [UPHILL] = 1, [AUXILIARY] = -1};
    ram *r = state;
    r->best = mb_max(r->best, *log_density);
    if (__builtin_expect(!r->plain, 0) && tell_aside(r, *log_density))
        return MB_PENDING;

    /* Steps 1 to 3: a Metropolis test on pi + epsilon, upside down for the downhill steps. */
    int from = r->step, to = from + 1;
    r->chain->counters[r->step]++;
    r->log_density[to] = *log_density;
    r->height[to] = height_of(r, *log_density);
    r->step += mb_accept(r->rng, direction[r->step] * (r->height[to] - r->height[from]));

    return r->step == DECISION ? decide(r) : MB_PENDING;
}

/* Within Gibbs, z keeps its place when another block moves, but not its density. A drift
 * changes too, and z must follow it. */
static void refresh(void *state) {
    ram *r = state;
    r->has_gradient[X] = false;
    forget_z(r, lacks_gradient(r));
    r->best = mb_max(r->best, r->chain->log_density);
    begin_iteration(r);
}

static void end_warmup(void *state) {
    ram *r = state;
    mb_jump_end_warmup(&r->jump);
    if (!r->search)
        return;
    r->chain->estimates[0] = mb_scale_search_end(r->search);
    r->search = NULL;
    forget_z(r, true);
}

static bool read_variants(ram *r, mb_host *host) {
    const mb_value *reach = mb_option_value(host, "reach"),
                   *langevin = mb_option_value(host, "langevin");
    if (reach->present || langevin->present)
        r->asymmetry =
            mb_asymmetry_create(&r->jump, reach->present ? reach->number : 1, langevin->number);
    if (mb_option_value(host, "tune")->number != 0)
        r->search = mb_scale_search_create(&r->jump);
    return !r->search || !r->jump.adapting ||
           host->fail(host,
                      "tune=true sizes the jump that adapt=once would then replace: choose one");
}

static void *create(mb_chain *chain) {
    ram *r = MB_NEW(chain->host, ram, 1);
    r->chain = chain;
    r->rng = chain->rng;
    r->point[X] = chain->x;
    double *room = MB_NEW(chain->host, double, (POINTS - 1) * chain->dim);
    for (int i = X_PRIME; i < POINTS; i++, room += chain->dim)
        r->point[i] = room;
    const mb_value *log_epsilon = mb_option_value(chain->host, "log_epsilon");
    r->epsilon_follows = !log_epsilon->present;
    r->log_epsilon = log_epsilon->number;
    r->best = chain->log_density;
    begin_iteration(r);
    return mb_jump_from_options(&r->jump, chain) && read_variants(r, chain->host) ? r : NULL;
}

static const mb_option options[] = {
    MB_JUMP_OPTIONS,
    {"log_epsilon", MB_NUMBER, NULL, 0, 0,
     "log of the floor under the density; default 1e-308 times the best density in warm-up"},
    {"reach", MB_NUMBER, NULL, 0.01, 100,
     "how many times as long a downhill jump is as an uphill one; default 1"},
    {"langevin", MB_NUMBER, NULL, 0, 3,
     "the longest drift, in sds of the jump: against the gradient downhill, and with it uphill; "
     "default 0"},
    {"tune", MB_BOOLEAN, NULL, 0, 0,
     "choose the jump's size in warm-up, by distance moved; default false"},
    {0},
};

MB_KERNEL(ram) = {
    .unit = MB_UNIT(mb_kernel, "ram", "repelling-attracting Metropolis", options),
    .flags = MB_KERNEL_SINGLE_CHAIN | MB_KERNEL_OPTIONAL_ESTIMATES,
    .counters = (const char *const[]){"downhill", "uphill", "auxiliary", NULL},
    .estimates = (const char *const[]){"size", NULL},
    .create = create,
    .ask = ask,
    .tell = tell,
    .end_warmup = end_warmup,
    .refresh = refresh,
    .group = MB_GROUP(ram),
};
