#include "harness/chain/replicate.h"

#include <math.h>

#include "harness/chain/prior.h"
#include "harness/experiment/activity.h"
#include "harness/experiment/floor.h"
#include "harness/experiment/parameters.h"
#include "harness/units/batch.h"
#include "numerics/generator.h"
#include "support/text.h"

enum { MOST_EMPTY_ASKS = 1000000, STUCK_ITERATIONS = 64 };

static mb_replicate *replicate_of(const mb_chain *chain) {
    return (mb_replicate *)((char *)chain->host - offsetof(mb_replicate, host));
}

static mb_budget_state budget_state(const mb_chain *chain) {
    return mb_meter_state(&replicate_of(chain)->meter);
}

/* The stages */

static int ask_nothing(void *state, const double **points) {
    (void)state;
    (void)points;
    return MB_ASK_FAILED;
}

static mb_step tell_nothing(void *state, const double *log_densities) {
    (void)state;
    (void)log_densities;
    return MB_PENDING;
}

void mb_replicate_stop(mb_replicate *replicate) {
    replicate->stage = MB_STAGE_DONE;
    replicate->stepper = (mb_stepper){NULL, ask_nothing, tell_nothing};
    mb_meter_disarm(&replicate->meter);
}

static void fail(mb_replicate *replicate, const char *cause) {
    replicate->chain.host->fail(replicate->chain.host, "%s", cause);
    mb_replicate_stop(replicate);
}

static void place(const mb_chain *chain, double temperature, double *x) {
    const mb_experiment *experiment = replicate_of(chain)->entry->experiment;
    if (experiment->exact_start)
        experiment->exact_start(experiment->state, chain->rng, temperature, x);
}

static const double *estimate_of_log_z(const mb_replicate *replicate) {
    const char *const *names = replicate->entry->kernel->estimates;
    for (int i = 0; names && names[i]; i++)
        if (strcmp(names[i], "log_z") == 0)
            return replicate->chain.estimates + i;
    return NULL;
}

/* Fails the replicate if memory runs out. */
static bool guarded(mb_replicate *replicate, bool (*work)(void *replicate)) {
    mb_error error;
    bool ok = mb_arena_guard(&replicate->host.arena, work, replicate, &error);
    if (!ok)
        fail(replicate, error.message);
    return ok;
}

static bool create_weighted(void *context) {
    mb_replicate *replicate = context;
    replicate->weighted = mb_weighted_create(&replicate->host.arena, replicate->entry->experiment,
                                             &replicate->chain, estimate_of_log_z(replicate),
                                             mb_key_with_text(replicate->host.key, "resampling"));
    return true;
}

static void submit(const mb_chain *chain, const mb_draws *draws) {
    mb_replicate *replicate = replicate_of(chain);
    if (replicate->entry->block_count || !replicate->state)
        chain->host->fail(chain->host, "a kernel cannot submit draws from create, or within Gibbs");
    if (!replicate->host.failed && (replicate->weighted || guarded(replicate, create_weighted)))
        mb_weighted_take(replicate->weighted, draws, (double)replicate->meter.spent);
    if (replicate->host.failed)
        mb_replicate_stop(replicate);
}

static bool create_recorder(void *context) {
    mb_replicate *replicate = context;
    mb_recorder_create(&replicate->recorder, &replicate->host.arena, replicate->entry->experiment,
                       &replicate->chain);
    mb_curve_create(&replicate->curve, &replicate->host.arena, &replicate->recorder,
                    replicate->meter.budget.ess > 0 ? INFINITY : replicate->meter.budget.amount,
                    estimate_of_log_z(replicate));
    return true;
}

static bool create_kernel(void *context) {
    mb_replicate *replicate = context;
    replicate->state = replicate->entry->block_count
                           ? mb_gibbs_create(&replicate->chain, replicate->entry)
                           : replicate->driver->create(&replicate->chain);
    return !replicate->state || create_recorder(replicate);
}

static void end_warmup(mb_replicate *replicate) {
    const mb_kernel *kernel = replicate->driver;
    replicate->chain.warming_up = false;
    replicate->warmup_iterations = replicate->meter.iterations;
    if (kernel->end_warmup)
        kernel->end_warmup(replicate->state);
    mb_curve_carry(&replicate->curve);
    mb_recorder_begin(&replicate->recorder);
}

static void look_at_goal(mb_replicate *replicate) {
    mb_goal *goal = &replicate->goal;
    const mb_kernel *kernel = replicate->driver;
    double share =
        kernel->readiness ? kernel->readiness(replicate->state, mb_goal_for_weights(goal))
        : replicate->weighted
            ? mb_weights_size(&replicate->weighted->weights) / mb_goal_for_weights(goal)
        : replicate->chain.warming_up ? 0
                                      : mb_goal_share_of_chain(goal, &replicate->recorder);
    mb_goal_note(goal, share, (double)replicate->meter.spent);
    if (goal->reached)
        mb_meter_close(&replicate->meter);
}

/* Between two iterations of the kernel: does what is due, and sets the alarm for what comes next.
 */
static void pass_marks(mb_replicate *replicate) {
    mb_meter *meter = &replicate->meter;
    mb_curve *curve = &replicate->curve;
    double position = mb_meter_position(meter);
    mb_recorder_settle(&replicate->recorder, meter->iterations - replicate->warmup_iterations);
    if (position >= curve->next)
        mb_curve_pass(curve, position, (double)meter->spent);
    if (replicate->chain.warming_up && position >= meter->warmup_end)
        end_warmup(replicate);
    if (position >= replicate->goal.next)
        look_at_goal(replicate);
    double next = fmin(curve->next, replicate->goal.next);
    if (meter->budget.form == MB_BY_ITERATIONS && position >= meter->budget.amount)
        mb_replicate_stop(replicate);
    else
        mb_meter_arm(meter, replicate->chain.warming_up ? fmin(meter->warmup_end, next) : next);
}

/* The pilots' first ask is for their starts, and never ends their stage. */
static void take_pilot_starts(mb_replicate *replicate) {
    const mb_stepper *pilots = &replicate->stepper;
    const double *points;
    if (mb_charge(&replicate->meter, pilots->ask(pilots->state, &points)))
        pilots->tell(pilots->state, replicate->entry->pilot_log_densities);
}

static void next_stage(mb_replicate *replicate) {
    replicate->meter.iterations = 0; /* only the kernel's own count */
    if (replicate->stage == MB_STAGE_START) {
        if (guarded(replicate, create_kernel) && !replicate->state)
            fail(replicate, "the kernel's create failed without giving a cause");
        if (replicate->stage == MB_STAGE_DONE)
            return;
        replicate->stage = MB_STAGE_PRELUDE;
        replicate->stepper = replicate->chain.prelude;
        if (replicate->number == 0 && replicate->entry->pilot_log_densities)
            take_pilot_starts(replicate);
        if (replicate->stepper.ask)
            return;
    }
    /* A worker's walkers are known only after its prelude. */
    if (replicate->chain.walkers > replicate->recorder.walker_count &&
        !guarded(replicate, create_recorder))
        return;
    replicate->stage = MB_STAGE_KERNEL;
    memset(replicate->chain.counters, 0,
           mb_count_names(replicate->entry->kernel->counters) * sizeof(int64_t));
    replicate->stepper =
        (mb_stepper){replicate->state, replicate->driver->ask, replicate->driver->tell};
    mb_recorder_begin(&replicate->recorder);
    pass_marks(replicate);
}

/* Events */

void mb_replicate_tell_event(mb_replicate *replicate, mb_step step) {
    if (step >= MB_FAILED) {
        replicate->meter.iterations--;
        fail(replicate, "the kernel's tell failed without giving a cause");
    } else if (replicate->stage != MB_STAGE_KERNEL) {
        if (replicate->stage != MB_STAGE_DONE)
            next_stage(replicate);
    } else {
        if (step != MB_REJECTED &&
            (replicate->entry->experiment->curves || !replicate->chain.warming_up))
            mb_recorder_move(&replicate->recorder,
                             replicate->meter.iterations - replicate->warmup_iterations - 1, step);
        if (replicate->meter.iterations == replicate->meter.iteration_alarm)
            pass_marks(replicate);
    }
}

static mb_step tell_repeat(void *state, const double *log_density) {
    mb_replicate *replicate = state;
    mb_compare_start(&replicate->start, *log_density);
    mb_replicate_stop(replicate);
    return MB_PENDING;
}

/* A noisy density holds a chain at its luckiest value. */
static bool is_stuck(const mb_replicate *replicate) {
    int64_t draws = replicate->meter.iterations - replicate->warmup_iterations;
    bool stuck = false, markov = !replicate->chain.warming_up && !replicate->weighted;
    for (int w = 0; markov && w < replicate->recorder.walker_count; w++)
        stuck |= draws - replicate->recorder.walkers[w].arrived >= STUCK_ITERATIONS;
    return stuck;
}

/* The budget cannot pay for this ask, unless with the evaluation that was held back. That one goes
 * to asking for the start again if the chain is stuck, or if a built-in kernel cannot use it.
 * Another kernel may be counting its calls, and is left its remainder. */
static int run_out(mb_replicate *replicate, int count, int cost, const double **points) {
    mb_meter *meter = &replicate->meter;
    if (meter->held) {
        mb_meter_release_last(meter);
        bool stuck = is_stuck(replicate);
        if (meter->budget.form == MB_BY_EVALUATIONS && !stuck && mb_charge(meter, cost))
            return count;
        if (replicate->stage != MB_STAGE_START && (stuck || !replicate->entry->foreign) &&
            mb_charge(meter, 1)) {
            replicate->stage = MB_STAGE_REPEAT;
            replicate->stepper = (mb_stepper){replicate, ask_nothing, tell_repeat};
            *points = replicate->start.x;
            return 1;
        }
    }
    if (replicate->stage == MB_STAGE_START && replicate->start.tries)
        mb_give_up_start(&replicate->start);
    else if (meter->budget.form == MB_BY_ITERATIONS)
        fail(replicate,
             "it took over 10,000 evaluations an iteration: give the budget in evaluations");
    mb_replicate_stop(replicate);
    return 0;
}

static mb_step tell_differences(void *state, const double *log_densities) {
    mb_replicate *replicate = state;
    replicate->stepper = replicate->waiting;
    replicate->stage = replicate->waiting_stage;
    return replicate->stepper.tell(
        replicate->stepper.state,
        mb_take_differences(&replicate->differences, &replicate->chain, log_densities));
}

/* Charges the gradients that the chain has asked for, and returns what to evaluate for them. */
static int ask_gradients(mb_replicate *replicate, const double **points) {
    const mb_chain *chain = &replicate->chain;
    mb_forward_differences *differences = &replicate->differences;
    differences->count = chain->dim;
    if (chain->by_differences && replicate->entry->block_count)
        differences->coordinates = mb_gibbs_block(replicate->state, &differences->count);
    int64_t cost = (int64_t)chain->gradient_count *
                   (chain->by_differences ? differences->count + 1 : chain->gradient_cost);
    if (cost < 1 || cost > INT32_MAX / 2 || !chain->gradients) {
        fail(replicate, "the kernel asked for too many gradients, or not by mb_ask_gradients");
        return 0;
    }
    int count = mb_charge(&replicate->meter, (int)cost)
                    ? MB_ASK_GRADIENTS
                    : run_out(replicate, MB_ASK_GRADIENTS, (int)cost, points);
    if (count != MB_ASK_GRADIENTS)
        return count;
    *(chain->by_differences ? &replicate->differenced : &replicate->gradients) +=
        chain->gradient_count;
    if (!chain->by_differences)
        return count;
    if (!(*points = mb_surround(differences, chain, *points))) {
        fail(replicate, "there is no memory for the differences that the kernel asked for");
        return 0;
    }
    replicate->waiting = replicate->stepper;
    replicate->waiting_stage = replicate->stage;
    replicate->stepper = (mb_stepper){replicate, ask_nothing, tell_differences};
    replicate->stage = MB_STAGE_DIFFERENCES;
    return (int)cost;
}

int mb_replicate_ask_event(mb_replicate *replicate, int count, const double **points) {
    for (int empty = 0; count == 0; empty++) {
        mb_replicate_tell(replicate, NULL);
        if (empty == MOST_EMPTY_ASKS)
            fail(replicate, "the kernel asked for no point a million times in a row");
        count = replicate->stepper.ask(replicate->stepper.state, points);
    }
    if (count == MB_ASK_FINISHED) {
        replicate->finished = true;
        mb_replicate_stop(replicate);
    }
    if (replicate->stage == MB_STAGE_DONE)
        return 0;
    if (count == MB_ASK_GRADIENTS)
        return ask_gradients(replicate, points);
    if (count == MB_ASK_EXACT_DRAW && replicate->entry->kernel->flags & MB_KERNEL_REFERENCE) {
        const mb_experiment *experiment = replicate->entry->experiment;
        MB_IN_TARGET(
            experiment->target->draw(experiment->state, replicate->chain.rng, replicate->chain.x));
        *points = replicate->chain.x;
        count = 1;
    }
    bool stepping = count == MB_ASK_EXACT_STEP && replicate->entry->exact_step;
    if (count < 0 && !stepping) {
        fail(replicate, "the kernel's ask failed without giving a cause");
        return 0;
    }
    int cost = stepping ? replicate->entry->experiment->model.exact_step_cost : count;
    return mb_charge(&replicate->meter, cost) ? count : run_out(replicate, count, cost, points);
}

double mb_replicate_odd_value(mb_replicate *replicate, const double *x, double log_density) {
    if (isnan(log_density)) {
        if (replicate->nan_count++ == 0)
            mb_copy(replicate->nan_example, x, replicate->chain.dim);
    } else if (log_density < 0) {
        /* A start that was given is often a round point, and may well have a round value. */
        if (replicate->stage != MB_STAGE_KERNEL && log_density > MB_DEEP_FLOOR &&
            replicate->entry->experiment->fixed_start &&
            memcmp(x, replicate->entry->experiment->model.start_low,
                   replicate->chain.dim * sizeof *x) == 0)
            return log_density;
        replicate->floor_count++;
    } else {
        replicate->chain.host->fail(
            replicate->chain.host,
            "the log density is +inf at %s. If the function returns minus the log density, "
            "as for a minimiser, change its sign",
            mb_format_parameters(replicate->entry->experiment, x).text);
        mb_replicate_stop(replicate);
    }
    return -INFINITY;
}

double mb_replicate_screen_gradient(mb_replicate *replicate, const mb_batch *batch, int slot,
                                    double *gradient) {
    int dim = replicate->chain.dim;
    if (batch->log_density[slot] > -INFINITY) {
        if (mb_are_finite(gradient, dim))
            return batch->log_density[slot];
        if (replicate->bad_gradients++ == 0)
            mb_batch_get(batch, slot, replicate->bad_gradient_example, dim);
    }
    mb_fill(gradient, 0, dim);
    return -INFINITY;
}

/* Opening and closing */

static bool allocate(void *context) {
    mb_replicate *replicate = context;
    mb_arena *arena = &replicate->host.arena;
    const mb_kernel *kernel = replicate->entry->kernel;
    mb_chain *chain = &replicate->chain;
    chain->x = MB_ARRAY(arena, double, chain->dim);
    chain->counters = MB_ARRAY(arena, int64_t, mb_count_names(kernel->counters));
    chain->estimates = MB_ARRAY(arena, double, mb_count_names(kernel->estimates));
    mb_fill(chain->estimates, NAN, mb_count_names(kernel->estimates));
    replicate->host.key = mb_key_with_number(replicate->entry->key, (uint64_t)replicate->number);
    chain->rng = mb_generator_seed(MB_ARRAY(arena, mb_generator, 1), replicate->host.key);
    replicate->nan_example = MB_ARRAY(arena, double, chain->dim);
    replicate->bad_gradient_example = MB_ARRAY(arena, double, chain->dim);
    replicate->stepper = mb_start_stepper(&replicate->start, chain, replicate->entry->experiment);
    return true;
}

/* Takes a start whose density is known. */
static void take_start(mb_replicate *replicate, double log_density) {
    const double *point;
    mb_replicate_ask(replicate, &point);
    mb_replicate_tell(replicate, &log_density);
}

void mb_replicate_open(mb_replicate *replicate, const mb_entry *entry, int number,
                       mb_budget budget) {
    const mb_experiment *experiment = entry->experiment;
    const mb_model *model = &experiment->model;
    bool by_differences = !experiment->target->log_density_gradient;
    *replicate = (mb_replicate){
        .meter = mb_meter_create(budget, experiment->warmup),
        .goal = mb_goal_create(budget),
        .entry = entry,
        .driver = entry->block_count ? &mb_gibbs : entry->kernel,
        .number = number,
        .chain = {.host = &replicate->host.host,
                  .dim = model->dim,
                  .warming_up = true,
                  .lower = model->lower,
                  .upper = model->upper,
                  .box_low = model->box_low,
                  .box_high = model->box_high,
                  .budget = budget_state,
                  .place = place,
                  .periodic = model->periodic,
                  .draw_prior = experiment->parts.priors ? mb_draw_prior : NULL,
                  .log_prior = experiment->parts.priors ? mb_log_prior_at : NULL,
                  .submit = submit,
                  .gradient_cost = by_differences ? model->dim + 1 : experiment->gradient_cost,
                  .by_differences = by_differences,
                  .log_prior_gradient = experiment->parts.priors ? mb_log_prior_gradient : NULL}};
    mb_host_state_init(&replicate->host, entry->options);
    if (experiment->foreign && budget.form != MB_BY_ITERATIONS)
        mb_meter_hold_last(&replicate->meter);
    if (guarded(replicate, allocate) && experiment->fixed_start && !experiment->exact_start &&
        entry == experiment->entries && number == 0)
        take_start(replicate, experiment->start_log_density);
}

void mb_replicate_close(mb_replicate *replicate) {
    if (replicate->state && replicate->driver->finish)
        replicate->driver->finish(replicate->state);
    if (!replicate->chain.warming_up)
        mb_recorder_settle(&replicate->recorder,
                           replicate->meter.iterations - replicate->warmup_iterations);
    /* Chains that end at different times must not be cut to the shortest. */
    if (replicate->weighted && !replicate->host.failed && mb_has_draws(replicate))
        mb_weighted_resample(replicate->weighted, replicate->goal.ess > 0);
}

void mb_replicate_free(mb_replicate *replicate) {
    mb_forward_differences_free(&replicate->differences);
    mb_host_state_free(&replicate->host);
}

bool mb_dry_run(const mb_entry *entry, size_t *bytes, mb_error *error) {
    mb_replicate replicate;
    mb_replicate_open(&replicate, entry, -1, (mb_budget){MB_BY_EVALUATIONS, 1e6});
    if (replicate.stage == MB_STAGE_START)
        take_start(&replicate, 0);
    bool ok =
        !replicate.host.failed || mb_bad_input(error, "%s", mb_failure_cause(&replicate.host));
    *bytes = replicate.host.arena.bytes;
    mb_replicate_close(&replicate);
    mb_replicate_free(&replicate);
    return ok;
}
