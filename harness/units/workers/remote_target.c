#include "harness/units/workers/remote_target.h"

#include <stdlib.h>

#include "harness/units/batch.h"
#include "harness/units/options.h"
#include "harness/units/plain/description.h"
#include "harness/units/workers/adapter.h"
#include "harness/units/workers/languages.h"
#include "harness/units/workers/pool.h"
#include "support/locale.h"
#include "targets/data/table.h"

typedef struct remote {
    mb_target target;
    const char *path;
    mb_workers *workers; /* or else */
    const mb_adapter *adapter;
    bool failed; /* the latter */
    const mb_target_parts *parts;
    int dim;
} remote;

static bool answer(void *context, mb_request request, int rows, const double *in, double *out) {
    remote *r = context;
    int count = r->parts->count;
    const int widths[][2] = {[MB_REQUEST_DENSITY] = {r->dim, 1},
                             [MB_REQUEST_PARAMETERS] = {r->dim, 1 + count},
                             [MB_REQUEST_DERIVED] = {r->dim + 1, r->parts->derived_count},
                             [MB_REQUEST_POINT] = {count, 1 + r->dim},
                             [MB_REQUEST_GRADIENT] = {r->dim, 1 + r->dim}};
    if (r->workers)
        return mb_workers_ask(r->workers, (mb_frame){request, rows, widths[request][0], in},
                              widths[request][1], out);
    r->failed |= !r->adapter->answer(request, rows, widths[request][0], in, out);
    return !r->failed;
}

static const char *fault(void *context) {
    const remote *r = context;
    return r->workers ? mb_workers_fault(r->workers) : r->failed ? "it raised an exception" : NULL;
}

/* +inf ends the replicate, whose record then finds the fault. */
static void answer_batch(remote *r, mb_request request, const mb_batch *batch) {
    size_t dim = (size_t)r->dim, count = (size_t)batch->count,
           width = request == MB_REQUEST_GRADIENT ? dim + 1 : 1;
    double *rows = malloc(count * (dim + width) * sizeof *rows),
           *out = rows ? rows + count * dim : NULL;
    for (int i = 0; rows && i < batch->count; i++)
        mb_batch_get(batch, i, rows + i * dim, r->dim);
    bool ok = rows && answer(r, request, batch->count, rows, out);
    for (int i = 0; i < batch->count; i++) {
        batch->log_density[i] = ok ? out[i * width] : INFINITY;
        if (ok && request == MB_REQUEST_GRADIENT)
            mb_batch_put_gradient(batch, i, out + i * width + 1, r->dim);
    }
    free(rows);
}

static void evaluate(const void *state, const mb_batch *batch) {
    answer_batch((remote *)state, MB_REQUEST_DENSITY, batch);
}

static void differentiate(const void *state, const mb_batch *batch) {
    answer_batch((remote *)state, MB_REQUEST_GRADIENT, batch);
}

static mb_arena *arena_of(const mb_model *model) {
    return &((mb_host_state *)model->host)->arena;
}

static const mb_value *read_description(const mb_model *model, mb_json *description) {
    static const mb_option keys[] = {MB_SHAPE_OPTIONS,
                                     {"functions", MB_TEXTS},
                                     {"vectorized", MB_BOOLEAN},
                                     {"priors", MB_TEXT},
                                     {"priors_file", MB_TEXT},
                                     {"transformed", MB_BOOLEAN},
                                     {"parameters", MB_TEXTS},
                                     {"angles", MB_ROWS},
                                     {"invertible", MB_BOOLEAN},
                                     {"derived", MB_TEXTS},
                                     {0}};
    mb_error error;
    mb_document document = {description, NULL, &error};
    const mb_value *own = NULL;
    if (!mb_json_is_object(description))
        mb_error_set(&error, MB_BAD_INPUT, "its description is no JSON object");
    else
        own = mb_read_options(
            &(mb_option_reader){&document, arena_of(model)}, keys,
            (const char *const[]){"sources", "inputs", "values", "takes_data", NULL}, description);
    if (!own)
        mb_host_refuse(model->host, &error);
    return own;
}

static bool read_angles(const mb_model *model, const mb_value *angles) {
    mb_target_parts *parts = mb_parts_of(model);
    mb_circle *circles = MB_NEW(model->host, mb_circle, parts->count);
    const double *row = angles->numbers;
    for (int i = 0; i < angles->rows; i++, row += 3) {
        if (angles->row_lengths[i] != 3 ||
            !(row[0] >= 0 && row[0] < parts->count && row[1] < row[2]))
            return model->host->fail(model->host,
                                     "angles: each is a parameter's place, and its two ends");
        circles[(int)row[0]] = (mb_circle){row[1], row[2] - row[1]};
        parts->circles = circles;
    }
    return true;
}

static bool set_up_with(remote *r, const mb_model *model, mb_frame frame) {
    mb_error error;
    if (r->workers)
        return mb_workers_set_up(r->workers, frame, &error) || mb_host_refuse(model->host, &error);
    bool ok;
    MB_AS_CALLER(ok = r->adapter->answer(frame.kind, frame.rows, frame.width, frame.content, NULL));
    return ok || model->host->fail(model->host, "it raised an exception");
}

/* A line for `first`, unless that is NULL, and one for each name. */
static mb_frame lines_of(const mb_model *model, int kind, const char *first,
                         const char *const *names, int count) {
    size_t size = first ? strlen(first) + 1 : 0;
    for (int j = 0; j < count; j++)
        size += strlen(names[j]) + 1;
    char *text = MB_NEW(model->host, char, size + 1),
         *end = first ? stpcpy(stpcpy(text, first), "\n") : text;
    for (int j = 0; j < count; j++) {
        for (const char *at = names[j]; *at; at++)
            *end++ = *at == '\n' ? ' ' : *at;
        *end++ = '\n';
    }
    return (mb_frame){kind, (int)size, 0, text};
}

static bool lists(const mb_value *functions, const char *name) {
    for (int i = 0; i < functions->count; i++)
        if (strcmp(functions->texts[i], name) == 0)
            return true;
    return false;
}

static bool send_names(remote *r, const mb_model *model, const mb_value *functions) {
    bool likelihood;
    const char **names = MB_NEW(model->host, const char *, model->dim);
    for (int j = 0; j < model->dim; j++)
        names[j] = model->names ? model->names[j] : mb_arena_print(arena_of(model), "x%d", j + 1);
    if (!mb_choose_function(model, lists(functions, "log_likelihood"),
                            lists(functions, "log_density"), &likelihood))
        return false;
    if (lists(functions, likelihood ? "log_likelihood_gradient" : "log_density_gradient"))
        r->target.log_density_gradient = differentiate;
    return set_up_with(r, model,
                       lines_of(model, MB_FRAME_NAMES,
                                likelihood ? "log_likelihood" : "log_density", names, model->dim));
}

/* Without its unit, unless that is what tells it from another. */
static const char *name_of(const mb_data_table *table, const mb_data_column *column,
                           mb_arena *arena) {
    size_t length = mb_bare_length(column->heading);
    if (!length)
        return mb_arena_print(arena, "V%d", column->number);
    for (const mb_data_column *other = table->columns; other < table->columns + table->count;
         other++)
        if (other != column && mb_bare_length(other->heading) == length &&
            strncmp(other->heading, column->heading, length) == 0)
            return column->heading;
    return mb_arena_print(arena, "%.*s", (int)length, column->heading);
}

/* A row of the frame is a column of the table. Columns of words are left out. */
static bool send_data(remote *r, const mb_model *model, bool wanted) {
    mb_host *host = model->host;
    const mb_value *file = mb_option_value(host, "data");
    mb_data_table table;
    mb_error error;
    if (wanted != file->present)
        return host->fail(
            host, wanted ? "it defines modebench_data, and so needs data=FILE"
                         : "data: the model must define the function modebench_data, to take it");
    if (!wanted)
        return true;
    if (!mb_read_data(file->text, host, &table, &error))
        return mb_host_refuse(host, &error);
    const char **headings = MB_NEW(host, const char *, table.count);
    double *values = MB_NEW(host, double, (size_t)table.rows *table.count);
    int count = 0;
    for (const mb_data_column *column = table.columns; column < table.columns + table.count;
         column++) {
        if (column->words) {
            host->warn(host, "%s: column %d is mostly not numbers, such as '%s', and was left out",
                       table.name, column->number, column->odd_cell);
            continue;
        }
        if (!mb_check_column(&table, column, true, &error))
            return mb_host_refuse(host, &error);
        if (column->gap)
            host->warn(host, "%s: line %d, column %d: the value is missing, and was given as NaN",
                       table.name, column->gap, column->number);
        memcpy(values + (size_t)count * table.rows, column->values, table.rows * sizeof *values);
        headings[count] = name_of(&table, column, arena_of(model));
        for (int i = 0; i < count; i++)
            if (strcmp(headings[i], headings[count]) == 0)
                return host->fail(host, "%s: two columns are headed '%s'", table.name, headings[i]);
        count++;
    }
    return set_up_with(r, model, lines_of(model, MB_FRAME_HEADINGS, NULL, headings, count)) &&
           set_up_with(r, model, (mb_frame){MB_FRAME_DATA, count, table.rows, values});
}

static bool describe(remote *r, mb_model *model, mb_json *description) {
    mb_target_parts *parts = mb_parts_of(model);
    const mb_host own = {read_description(model, description)};
    if (!own.options)
        return false;
    const mb_value *priors = mb_option_value(&own, "priors"),
                   *parameters = mb_option_value(&own, "parameters"),
                   *derived = mb_option_value(&own, "derived");
    parts->count = parameters->count;
    parts->names = parameters->texts;
    parts->invertible = mb_option_value(&own, "invertible")->number != 0;
    parts->derived_count = derived->count;
    parts->derived_names = derived->texts;
    parts->context = r;
    parts->answer = answer;
    parts->fault = fault;
    r->parts = parts;
    if (mb_option_value(&own, "vectorized")->number != 0)
        r->target.flags |= MB_TARGET_VECTORISED;
    const mb_value *file = mb_option_value(&own, "priors_file");
    if ((priors->present && !mb_take_priors(model, priors->text, NULL)) ||
        (file->present && !mb_read_priors(model, file->text)) ||
        !read_angles(model, mb_option_value(&own, "angles")) ||
        !mb_describe_model(model, own.options))
        return false;
    r->dim = model->dim;
    if (mb_option_value(&own, "transformed")->number != 0) {
        parts->count = model->dim;
        parts->names = model->names;
    }
    return send_names(r, model, mb_option_value(&own, "functions")) &&
           send_data(r, model, mb_json_is_true(mb_json_get(description, "takes_data")));
}

static void close_workers(void *workers) {
    mb_workers_close(workers);
}

static bool start_workers(remote *r, mb_model *model, const char *const *command, int processes) {
    mb_target_parts *parts = mb_parts_of(model);
    mb_error error;
    parts->processes = processes;
    parts->workers = r->workers = mb_host_resource(model->host, sizeof(mb_workers), close_workers);
    const mb_value *names = mb_option_value(model->host, "names");
    const char *dim =
        mb_arena_print(arena_of(model), "%.0f", mb_option_value(model->host, "dim")->number);
    if (mb_workers_open(r->workers, command, processes ? processes : MB_MAX_THREADS,
                        lines_of(model, MB_FRAME_DESCRIPTION, dim, names->texts, names->count),
                        &error))
        return describe(r, model, r->workers->description);
    if (r->path && strncmp(error.message, "cannot run", 10) == 0)
        return model->host->fail(model->host, "%s. %s", error.message, mb_worker_advice(r->path));
    return mb_host_refuse(model->host, &error);
}

static void free_json(void *holder) {
    mb_json_free(*(mb_json **)holder);
}

bool mb_take_adapter(mb_model *model, const mb_target **target, void **state) {
    const mb_adapter *adapter = model->adapter;
    remote *r = MB_NEW(model->host, remote, 1);
    *r = (remote){{(*target)->unit, .log_density = evaluate}, .adapter = adapter};
    if (adapter->command) {
        *target = &r->target;
        *state = r;
        return start_workers(r, model, adapter->command, adapter->processes);
    }
    mb_error error;
    mb_json **description = mb_host_resource(model->host, sizeof(mb_json *), free_json);
    *description = mb_json_parse_input(adapter->description, "its description", &error);
    return *description ? describe(r, model, *description) : mb_host_refuse(model->host, &error);
}

/* Workers share no memory, but they do share files. */
static bool open_file(remote *r, mb_model *model) {
    mb_error error;
    mb_digest *inputs = &mb_parts_of(model)->inputs;
    const char *const *command = mb_worker_command(r->path, arena_of(model), &error);
    if (!command)
        return mb_host_refuse(model->host, &error);
    bool alone = mb_option_value(model->host, "thread_safe")->number == 0;
    if (!start_workers(r, model, command,
                       alone ? 1 : (int)mb_option_value(model->host, "processes")->number))
        return false;
    *inputs = r->workers->code;
    return mb_digest_files(mb_json_get(r->workers->description, "inputs"), inputs, &error) ||
           mb_host_refuse(model->host, &error);
}

static void *create(mb_model *model) {
    remote *r = (remote *)mb_parts_of(model)->unit;
    bool ok;
    MB_PLAINLY(ok = open_file(r, model));
    return ok ? r : NULL;
}

static const mb_option options[] = {
    MB_PLAIN_OPTIONS,
    {"processes", MB_INTEGER, NULL, 1, MB_MAX_THREADS, "workers; default one for each thread"},
    {0}};
const mb_option *const mb_processes_option = &options[sizeof options / sizeof *options - 2];

const mb_unit *mb_remote_target(const char *path, const char *name, mb_arena *arena) {
    remote *r = MB_ARRAY(arena, remote, 1);
    *r = (remote){
        {.unit = MB_UNIT(mb_target, name, "a model that runs in worker processes", options),
         .create = create,
         .log_density = evaluate},
        path};
    return &r->target.unit;
}
