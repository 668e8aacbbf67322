#include "harness/units/plain/c_model.h"

#include <dlfcn.h>
#include <stdatomic.h>

#include "harness/units/batch.h"
#include "harness/units/plain/description.h"
#include "modebench/model.h"
#include "numerics/linear.h"
#include "support/locale.h"
#include "targets/data/table.h"

typedef struct c_model {
    mb_target target;
    const char *object;
    void *handle;
    double (*function)(const double *x, int dim);
    double (*with_gradient)(const double *x, int dim, double *gradient);
    atomic_bool overran; /* that has written past the end */
    void (*derive)(const double *x, int dim, double *derived);
    int dim, derived_count;
} c_model;

/* So many doubles after a gradient are room for one that is too long. */
enum { SLACK = 2 * MB_MAX_DIM };

static const char *fault(void *context) {
    return ((const c_model *)context)->overran ? "its gradient is too long: it must write just dim "
                                                 "numbers, one for each in x, from gradient[0] on"
                                               : NULL;
}

/* Returns the value at the point in `scratch`, and leaves the gradient after that. +inf ends the
 * replicate, whose record then finds the fault. */
static double call_with_gradient(c_model *m, double *scratch) {
    const double untouched = 0x1.23456789abcdep-7;
    double *gradient = scratch + m->dim;
    mb_fill(gradient, 0, m->dim);
    gradient[m->dim] = untouched;
    double value = m->with_gradient(scratch, m->dim, gradient);
    if (gradient[m->dim] == untouched)
        return value;
    m->overran = true;
    return INFINITY;
}

static void differentiate(const void *state, const mb_batch *batch) {
    c_model *m = (c_model *)state;
    for (int i = 0; i < batch->count; i++) {
        mb_batch_get(batch, i, batch->scratch, m->dim);
        batch->log_density[i] = call_with_gradient(m, batch->scratch);
        mb_batch_put_gradient(batch, i, batch->scratch + m->dim, m->dim);
    }
}

static void evaluate(const void *state, const mb_batch *batch) {
    c_model *m = (c_model *)state;
    for (int i = 0; i < batch->count; i++) {
        mb_batch_get(batch, i, batch->scratch, m->dim);
        batch->log_density[i] = m->function ? m->function(batch->scratch, m->dim)
                                            : call_with_gradient(m, batch->scratch);
    }
}

/* What the function leaves unset is NaN. */
static bool answer(void *context, mb_request request, int rows, const double *in, double *out) {
    const c_model *m = context;
    for (int i = 0; i < rows; i++, in += m->dim + 1, out += m->derived_count) {
        for (int j = 0; j < m->derived_count; j++)
            out[j] = NAN;
        m->derive(in, m->dim, out);
    }
    return request == MB_REQUEST_DERIVED;
}

/* The end of its symbol ends a list that lacks its NULL. */
static bool is_part_of(const void *symbol, const void *address) {
    Dl_info place;
    return address == symbol || (dladdr(address, &place) && place.dli_saddr == symbol);
}

static bool find_derived(c_model *m, const mb_model *model) {
    mb_target_parts *parts = mb_parts_of(model);
    const char *const *names = dlsym(m->handle, "modebench_derived_names");
    m->derive = dlsym(m->handle, "modebench_derived");
    if (!names != !m->derive)
        return model->host->fail(model->host, "derived quantities need both modebench_derived and "
                                              "modebench_derived_names, and neither may be static");
    if (!names)
        return true;
    while (m->derived_count <= MB_MAX_DERIVED && is_part_of(names, names + m->derived_count) &&
           names[m->derived_count])
        m->derived_count++;
    parts->derived_names = names;
    parts->derived_count = m->derived_count;
    parts->answer = answer;
    return true;
}

typedef struct offered_data {
    mb_data data; /* first, so that a pointer to it leads here */
    mb_data_table table;
    mb_host *host;
    const double *zeros;
} offered_data;

static const double *find_column(mb_data *data, const char *heading, int index) {
    const offered_data *offer = (offered_data *)data;
    const mb_data_table *table = &offer->table;
    mb_error error;
    mb_error_set(&error, MB_BAD_INPUT,
                 "%s: the model wants column %d, counted from 0, but there are only %d",
                 table->name, index, table->count);
    const mb_data_column *column = heading ? mb_find_column(table, heading, &error)
                                   : index >= 0 && index < table->count ? &table->columns[index]
                                                                        : NULL;
    if (column && mb_check_column(table, column, data->gaps_allowed, &error))
        return column->values;
    mb_host_refuse(offer->host, &error);
    return offer->zeros;
}

static void unload(void *loaded) {
    if (((mb_loaded *)loaded)->handle)
        mb_unload(loaded);
}

/* The model keeps its data in statics, so each experiment needs a copy of it. */
static bool give_data(c_model *m, mb_host *host) {
    const mb_value *file = mb_option_value(host, "data");
    if (!dlsym(m->handle, "modebench_data"))
        return !file->present ||
               host->fail(host, "data: the model must define void modebench_data(mb_data "
                                "*data), from modebench/model.h, to take it");
    if (!file->present)
        return host->fail(host, "it defines modebench_data, and so needs data=FILE");
    offered_data *offer = MB_NEW(host, offered_data, 1);
    mb_loaded *copy = mb_host_resource(host, sizeof *copy, unload);
    mb_error error;
    if (!mb_read_data(file->text, host, &offer->table, &error) ||
        !mb_load_apart(m->object, copy, &error))
        return mb_host_refuse(host, &error);
    offer->data = (mb_data){offer->table.rows, offer->table.count, .find = find_column};
    offer->host = host;
    offer->zeros = MB_NEW(host, double, offer->table.rows);
    m->handle = copy->handle;
    void (*take)(mb_data *) = dlsym(m->handle, "modebench_data");
    MB_AS_CALLER(take(&offer->data));
    return !((mb_host_state *)host)->failed;
}

/* With its gradient or without. */
static bool defines(void *handle, bool likelihood) {
    return dlsym(handle, likelihood ? "log_likelihood" : "log_density") ||
           dlsym(handle, likelihood ? "log_likelihood_gradient" : "log_density_gradient");
}

static bool set_up(c_model *m, mb_model *model) {
    mb_host *host = model->host;
    bool has_density = defines(m->handle, false), has_likelihood = defines(m->handle, true),
         likelihood;
    if (!has_density && !mb_option_value(host, "priors")->present)
        return mb_choose_function(model, true, false, &likelihood);
    if (!mb_describe_model(model, NULL) ||
        !mb_choose_function(model, has_likelihood, has_density, &likelihood) || !give_data(m, host))
        return false;
    m->function = dlsym(m->handle, likelihood ? "log_likelihood" : "log_density");
    m->with_gradient =
        dlsym(m->handle, likelihood ? "log_likelihood_gradient" : "log_density_gradient");
    m->target.log_density_gradient = m->with_gradient ? differentiate : NULL;
    m->dim = model->dim;
    model->scratch = (size_t)m->dim + (m->with_gradient ? m->dim + SLACK : 0);
    mb_parts_of(model)->context = m;
    mb_parts_of(model)->fault = fault;
    if (mb_option_value(host, "thread_safe")->number == 0)
        m->target.flags |= MB_TARGET_NOT_THREAD_SAFE;
    return find_derived(m, model);
}

static void *create(mb_model *model) {
    c_model *m = (c_model *)mb_parts_of(model)->unit;
    bool ok;
    MB_PLAINLY(ok = set_up(m, model));
    return ok ? m : NULL;
}

static const mb_option options[] = {MB_PLAIN_OPTIONS, {0}};

const mb_unit *mb_c_model(const mb_loaded *loaded, const char *object, const char *name,
                          mb_arena *arena) {
    if (!defines(loaded->handle, false) && !defines(loaded->handle, true))
        return NULL;
    c_model *m = MB_ARRAY(arena, c_model, 1);
    *m = (c_model){{.unit = MB_UNIT(mb_target, name,
                                    "a plain log_density or log_likelihood function", options),
                    .create = create,
                    .log_density = evaluate},
                   object,
                   loaded->handle};
    return &m->target.unit;
}
