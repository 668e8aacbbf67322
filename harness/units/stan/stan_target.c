#include "harness/units/stan/stan_target.h"

#include <dlfcn.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "harness/units/batch.h"
#include "harness/units/loader.h"
#include "harness/units/plain/description.h"
#include "harness/units/stan/build.h"
#include "harness/units/stan/shim.h"
#include "numerics/generator.h"
#include "support/locale.h"
#include "support/text.h"

typedef struct program {
    mb_loaded loaded;
    const mb_stan_shim *shim;
    void *model;
    int dim, count, derived_count;
    atomic_int failures;
    atomic_bool failed;
    mb_error fault; /* the first */
} program;

typedef struct stan_target {
    mb_target target;
    const char *path;
} stan_target;

static bool passes(program *p, mb_stan_outcome outcome) {
    if (outcome == MB_STAN_FAILED && p->failures++ == 0) {
        mb_error_set(&p->fault, MB_BAD_INPUT, "Stan says: %s", p->shim->message());
        p->failed = true;
    }
    while (outcome == MB_STAN_FAILED && !p->failed) /* another thread is writing its own */
        continue;
    return outcome != MB_STAN_FAILED;
}

static const char *fault(void *context) {
    const program *p = context;
    return p->failed ? p->fault.message : NULL;
}

/* +inf ends the replicate, whose record then finds the fault. */
static double density_at(program *p, const double *x, bool jacobian) {
    double value = -INFINITY;
    return passes(p, p->shim->log_density(p->model, x, jacobian, &value)) ? value : INFINITY;
}

static void evaluate(const void *state, const mb_batch *batch) {
    program *p = (program *)state;
    for (int i = 0; i < batch->count; i++) {
        mb_batch_get(batch, i, batch->scratch, p->dim);
        batch->log_density[i] = density_at(p, batch->scratch, true);
    }
}

static void differentiate(const void *state, const mb_batch *batch) {
    program *p = (program *)state;
    double *gradient = batch->scratch + p->dim;
    for (int i = 0; i < batch->count; i++) {
        double value = -INFINITY;
        mb_batch_get(batch, i, batch->scratch, p->dim);
        batch->log_density[i] =
            passes(p, p->shim->gradient(p->model, batch->scratch, &value, gradient)) ? value
                                                                                     : INFINITY;
        mb_batch_put_gradient(batch, i, gradient, p->dim);
    }
}

static bool derive(program *p, int rows, const double *in, double *out) {
    double *all = malloc((size_t)(p->count + p->derived_count) * sizeof *all);
    bool ok = all;
    for (int i = 0; ok && i < rows; i++, in += p->dim + 1, out += p->derived_count) {
        ok = passes(p, p->shim->constrain(p->model, in, true, (unsigned)in[p->dim], all));
        memcpy(out, all + p->count, p->derived_count * sizeof *out);
    }
    free(all);
    return ok;
}

/* A draw's log density keeps its Jacobian, as Stan's lp__ does. To drop it costs an evaluation. */
static bool answer(void *context, mb_request request, int rows, const double *in, double *out) {
    program *p = context;
    if (request == MB_REQUEST_DERIVED)
        return derive(p, rows, in, out);
    for (int i = 0; request == MB_REQUEST_PARAMETERS && i < rows;
         i++, in += p->dim, out += p->count + 1) {
        *out = 0;
        passes(p, p->shim->constrain(p->model, in, false, 0, out + 1));
    }
    for (int i = 0; request == MB_REQUEST_POINT && i < rows; i++, in += p->count, out += p->dim + 1)
        *out = p->shim->unconstrain(p->model, in, out + 1) == MB_STAN_OK
                   ? density_at(p, out + 1, false) - density_at(p, out + 1, true)
                   : NAN;
    return !p->failed;
}

/* Stan's own "L.1.2" becomes "L[1,2]". A part of a tuple or of a complex number stays as it is. */
static const char *bracketed(mb_host *host, const char *name) {
    size_t base = strcspn(name, "."), length = strlen(name);
    if (!name[base] || name[base + strspn(name + base, ".0123456789")])
        return name;
    char *text = MB_NEW(host, char, length + 2);
    for (size_t i = 0; i < length; i++)
        text[i] = name[i] != '.' ? name[i] : i == base ? '[' : ',';
    text[length] = ']';
    return text;
}

static void take_names(program *p, const mb_model *model) {
    mb_target_parts *parts = mb_parts_of(model);
    const char *const *own =
        p->shim->names(p->model, mb_option_value(model->host, "derived")->number != 0);
    while (p->shim->names(p->model, false)[p->count])
        p->count++;
    while (own[p->count + p->derived_count])
        p->derived_count++;
    const char **names = MB_NEW(model->host, const char *, p->count + p->derived_count);
    for (int j = 0; own[j]; j++)
        names[j] = bracketed(model->host, own[j]);
    parts->count = p->count;
    parts->names = names;
    parts->invertible = parts->may_solve_apart = true;
    parts->derived_count = p->derived_count;
    parts->derived_names = names + p->count;
    parts->context = p;
    parts->answer = answer;
    parts->fault = fault;
}

/* A program that rejects every point would otherwise end in a vain search, without Stan's reason.
 */
static bool try_points(program *p, const mb_model *model) {
    enum { TRIES = 100 };
    mb_rng *rng = mb_generator_seed(MB_NEW(model->host, mb_generator, 1), 0);
    double x[MB_MAX_DIM], value;
    for (int i = 0; i < TRIES; i++) {
        for (int j = 0; j < p->dim; j++)
            x[j] = model->box_low[j] + (model->box_high[j] - model->box_low[j]) * mb_uniform(rng);
        mb_stan_outcome outcome = p->shim->log_density(p->model, x, true, &value);
        if (outcome != MB_STAN_REJECTED)
            return passes(p, outcome) || mb_host_refuse(model->host, &p->fault);
    }
    model->host->warn(model->host, "Stan rejected all of %d points of the box, saying: %s", TRIES,
                      p->shim->message());
    return true;
}

static void close_program(void *resource) {
    program *p = resource;
    if (p->model)
        p->shim->close(p->model);
    if (p->loaded.handle)
        mb_unload(&p->loaded);
}

static bool build_and_load(program *p, const char *path, bool fast_tape, const mb_model *model,
                           mb_error *error) {
    mb_path object;
    mb_parts_of(model)->inputs = (mb_digest){""};
    if (!mb_build_stan(path, fast_tape, &object, &mb_parts_of(model)->inputs, error))
        return false;
    if (mb_load(object.text, true, &p->loaded, error))
        return true;
    return fast_tape && strstr(error->message, "TLS") ? build_and_load(p, path, false, model, error)
                                                      : mb_error_at(error, "it cannot be loaded");
}

static bool load(program *p, const char *path, const mb_model *model, mb_error *error) {
    const mb_value *file = mb_option_value(model->host, "data");
    char *data = file->present ? mb_read_text(file->text, MB_LEGACY_LATIN, error) : NULL;
    bool ok = (data || !file->present) && build_and_load(p, path, true, model, error);
    p->shim = ok ? dlsym(p->loaded.handle, "modebench_stan") : NULL;
    mb_keep_loaded(p->shim); /* each thread that used it runs its destructors on ending */
    if (ok && !(p->model = p->shim->open(data ? data : "{}")))
        ok = mb_bad_input(error, "%s: Stan says: %s",
                          data ? file->text : "it may need data=FILE, in JSON", p->shim->message());
    free(data);
    return ok;
}

static bool set_up(program *p, const char *path, mb_model *model) {
    mb_error error;
    if (!load(p, path, model, &error))
        return mb_host_refuse(model->host, &error);
    p->dim = p->shim->dim(p->model);
    if (p->dim < 1 || p->dim > MB_MAX_DIM)
        return model->host->fail(model->host, "it has %d parameters, but must have from 1 to %d",
                                 p->dim, MB_MAX_DIM);
    model->scratch = 2 * (size_t)p->dim;
    take_names(p, model);
    return mb_describe_model(model, (const mb_value[]){{"dim", true, .number = p->dim}, {0}}) &&
           try_points(p, model);
}

static void *create(mb_model *model) {
    const stan_target *t = (const stan_target *)mb_parts_of(model)->unit;
    program *p = mb_host_resource(model->host, sizeof *p, close_program);
    bool ok;
    MB_PLAINLY(ok = set_up(p, t->path, model));
    return ok ? p : NULL;
}

static const mb_option options[] = {
    {"data", MB_FILE, NULL, 0, 0, "Stan's data, in JSON"},
    {"box", MB_ROWS, "[-2,2]", 0, 0,
     "[low,high]: where to start and search, on the unconstrained scale"},
    {"derived", MB_BOOLEAN, "true", 0, 0, "keep transformed parameters and generated quantities"},
    {"modes", MB_ROWS, NULL, 0, 0, "points; a draw counts for the nearest"},
    {"weights", MB_LIST, NULL, 0, 1e300, "the true mass of each mode's region"},
    {0}};

const mb_unit *mb_stan_target(const char *path, const char *name, mb_arena *arena) {
    stan_target *t = MB_ARRAY(arena, stan_target, 1);
    *t = (stan_target){{.unit = MB_UNIT(mb_target, name, "a Stan program", options),
                        .create = create,
                        .log_density = evaluate,
                        .log_density_gradient = differentiate},
                       path};
    return &t->target.unit;
}
