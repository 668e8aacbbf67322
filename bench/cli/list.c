#include <math.h>

#include "bench/cli/handlers.h"
#include "harness/plan/find_suite.h"
#include "harness/units/descriptor.h"
#include "harness/units/registry.h"
#include "harness/units/workers/libraries.h"
#include "reports/text/render.h"
#include "reports/text/table.h"
#include "support/limits.h"
#include "support/wrapping.h"

static void list_units(mb_json *tables, mb_unit_kind kind) {
    mb_json *table = mb_table_add(tables, 2, kind == MB_KIND_KERNEL ? "Kernels" : "Targets");
    mb_table_column(table, "name");
    mb_table_column(table, "what it is");
    const mb_unit *unit;
    for (int i = 0; (unit = mb_built_in(kind, i)); i++) {
        mb_json *row = mb_table_row(table);
        mb_json_append_text(row, "%s", unit->name);
        mb_json_append_text(row, "%s", unit->help);
    }
}

typedef struct library_listing {
    mb_json *tables;
    const mb_library *only; /* or NULL */
    mb_arena arena;
} library_listing;

static bool add_libraries(void *context) {
    library_listing *l = context;
    mb_json *installed = mb_installed_libraries(&l->arena),
            *table = mb_table_add(l->tables, 3, "Libraries, as kernels");
    mb_table_columns(table, (const char *[]){"name", "what it is", "installed", NULL});
    const char *packages = "";
    for (const mb_library *library = mb_libraries; library->name; library++) {
        if (l->only && library != l->only)
            continue;
        mb_error ignored;
        const char *version = mb_installed_version(library, installed, &ignored);
        mb_json *row = mb_table_row(table);
        mb_json_append_text(row, "%s", library->name);
        mb_json_append_text(row, "%s", library->help);
        mb_json_append_text(row, "%s", version ? version : "no");
        if (!version)
            packages = mb_arena_print(&l->arena, "%s %s", packages, library->packages);
    }
    mb_table_note(table, "That is for %s. MODEBENCH_PYTHON names another.",
                  mb_json_text(installed, "python"));
    if (*packages)
        mb_table_note(table,
                      "To install what is missing: conda install -c conda-forge%s (pip has the "
                      "same names)",
                      packages);
    if (l->only)
        mb_table_note(table,
                      "Options go to the library, under its own names. It also takes label=TEXT, "
                      "and time_limit=SECONDS without an evaluation (default %d).",
                      MB_SAMPLER_TIME_LIMIT);
    mb_json_free(installed);
    return true;
}

static void list_libraries(mb_json *tables, const mb_library *only, mb_error *error) {
    library_listing listing = {tables, only};
    mb_arena_guard(&listing.arena, add_libraries, &listing, error);
    mb_arena_free(&listing.arena);
}

static void list_suites(mb_json *tables, mb_error *error) {
    mb_json *table = mb_table_add(tables, 2, "Suites");
    mb_table_column(table, "name");
    mb_table_column(table, "what it runs");
    for (const mb_embedded *file = mb_suite_files; file->name; file++) {
        mb_json *row = mb_table_row(table), *suite = mb_json_parse(file->text, file->name, error);
        mb_json_append_text(row, "%s", mb_name_of_suite(file).text);
        mb_json_append_text(row, "%s", mb_json_text(suite, "description"));
        mb_json_free(suite);
    }
}

static void describe_values(mb_json *row, const mb_option *option) {
    static const char *const types[] = {
        [MB_NUMBER] = "number",      [MB_INTEGER] = "integer",    [MB_BOOLEAN] = "true|false",
        [MB_TEXT] = "text",          [MB_FILE] = "file",          [MB_LIST] = "list",
        [MB_ROWS] = "list of lists", [MB_TEXTS] = "list of words"};
    const char *type = option->type == MB_CHOICE ? option->choices : types[option->type];
    if (option->min == option->max || isinf(option->min))
        mb_json_append_text(row, "%s", type);
    else if (option->min == MB_POSITIVE)
        mb_json_append_text(row, "%s > 0", type);
    else if (option->max > 1e6)
        mb_json_append_text(row, "%s >= %g", type, option->min);
    else
        mb_json_append_text(row, "%s, %g to %g", type, option->min, option->max);
}

static void describe_unit(mb_json *tables, mb_unit_kind kind, const mb_unit *unit) {
    static const char *const headings[] = {"option", "values", "default", "meaning"};
    mb_json *table = mb_table_add(tables, 4, "%s (%s): %s", unit->name, mb_kind_name(kind),
                                  unit->help ? unit->help : "");
    for (int c = 0; unit->options && c < 4; c++)
        mb_table_column(table, "%s", headings[c]);
    for (const mb_option *option = unit->options; option && option->name; option++) {
        mb_json *row = mb_table_row(table);
        mb_json_append_text(row, "%s", option->name);
        describe_values(row, option);
        mb_json_append_text(row, "%s", option->fallback ? option->fallback : "-");
        mb_json_append_text(row, "%s", option->help ? option->help : "");
    }
    if (kind == MB_KIND_KERNEL)
        mb_table_note(table, "It also takes label=TEXT%s, and iterations=N in place of the budget.",
                      ((const mb_kernel *)unit)->flags & MB_KERNEL_SINGLE_CHAIN
                          ? ", gibbs=true or gibbs=[[0,1],[2]]"
                          : "");
    else
        mb_table_note(
            table, "It also takes instance=N, a variant that is rotated, rescaled and shifted; and "
                   "gradient_cost=N, the evaluations that a gradient is charged (default 3).");
}

static bool describe(mb_json *tables, const char *name, mb_error *error) {
    enum { MOST = 128 };
    const char *known[MOST] = {"kernels", "targets", "suites"};
    mb_suite_name suites[MOST];
    int count = 3;
    for (mb_unit_kind kind = MB_KIND_KERNEL; kind <= MB_KIND_TARGET; kind++) {
        const mb_unit *unit;
        for (int i = 0; (unit = mb_built_in(kind, i)); i++) {
            if (count < MOST)
                known[count++] = unit->name;
            if (strcmp(unit->name, name) == 0)
                describe_unit(tables, kind, unit);
        }
    }
    for (const mb_library *library = mb_libraries; library->name && count < MOST; library++)
        known[count++] = library->name;
    for (const mb_embedded *file = mb_suite_files; file->name && count < MOST; file++, count++) {
        suites[count] = mb_name_of_suite(file);
        known[count] = suites[count].text;
    }
    if (!tables->child)
        mb_error_unknown(error, "name", name, known, count);
    return tables->child;
}

/* A plug-in may export a kernel, a target, or both. */
typedef struct plugin_listing {
    mb_json *tables;
    const char *path;
    mb_arena arena;
    mb_plugin *plugins;
    mb_error *error;
} plugin_listing;

static bool describe_plugin(void *context) {
    plugin_listing *l = context;
    const mb_plugin *plugin = mb_plugin_open(&l->plugins, &l->arena, l->path, l->error);
    for (mb_unit_kind kind = MB_KIND_KERNEL; plugin && kind <= MB_KIND_TARGET; kind++) {
        const mb_unit *unit = mb_plugin_unit(plugin, kind, &l->arena, l->error);
        if (unit && !(unit = mb_adopt_unit(unit, kind, &l->arena, l->error)))
            return mb_error_at(l->error, "%s", l->path);
        if (unit)
            describe_unit(l->tables, kind, unit);
    }
    if (plugin && !l->tables->child)
        mb_error_prefix(l->error, "it has no MB_KERNEL, and is no target");
    return l->tables->child || mb_error_at(l->error, "%s", l->path);
}

mb_status list_command(const arguments *given, mb_error *error) {
    const char *name = given->words[0];
    if (name && mb_built_in_suite(name)) {
        fputs(mb_built_in_suite(name), stdout);
        return MB_OK;
    }
    mb_json *tables = mb_json_new_list();
    if (!name || strcmp(name, "kernels") == 0)
        list_units(tables, MB_KIND_KERNEL);
    if (!name || strcmp(name, "kernels") == 0 || mb_find_library(name))
        list_libraries(tables, name ? mb_find_library(name) : NULL, error);
    if (!name || strcmp(name, "targets") == 0)
        list_units(tables, MB_KIND_TARGET);
    if (!name || strcmp(name, "suites") == 0)
        list_suites(tables, error);
    plugin_listing listing = {tables, name, .error = error};
    bool ok = !name || tables->child ||
              (mb_is_plugin(name) ? mb_arena_guard(&listing.arena, describe_plugin, &listing, error)
                                  : describe(tables, name, error));
    mb_plugins_close(listing.plugins);
    mb_arena_free(&listing.arena);
    if (ok)
        mb_write_terminal(stdout, tables, MB_ANY_WIDTH);
    mb_json_free(tables);
    return ok ? MB_OK : error->status;
}
