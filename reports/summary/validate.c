#include "reports/summary/validate.h"

#include <stdlib.h>

#include "reports/summary/section.h"
#include "support/embedded.h"
#include "support/files.h"
#include "support/limits.h"
#include "support/schema.h"
#include "support/text.h"

extern const mb_embedded mb_schema_files[];

static mb_json *schema_of(const char *file, mb_error *error) {
    return mb_json_parse(mb_embedded_text(mb_schema_files, file), file, error);
}

mb_json *mb_summary_schema(mb_error *error) {
    return schema_of("summary.schema.json", error);
}

static bool check_format(const mb_json *root, const char *name, mb_error *error) {
    double format = mb_json_number(root, "format");
    if (format > MB_FORMAT)
        return mb_bad_input(
            error,
            "%s: it has format %g, from a newer modebench; this one (%s) reads up to format %d",
            name, format, MB_VERSION, MB_FORMAT);
    return format == MB_FORMAT ||
           mb_bad_input(
               error, "%s: it has no valid 'format', so it is damaged or not from a modebench run",
               name);
}

/* What a schema cannot say: that the lists of a summary are in step. */
static bool check_sections(const mb_document *document, const mb_json *summary, bool judged) {
    const mb_json *left = mb_json_first(summary, "results");
    MB_EACH_SECTION (section, summary) {
        const char *name = mb_json_text(section.experiment, "name");
        if (section.first == section.end ||
            strcmp(mb_json_text(section.settings, "name"), name) != 0 ||
            (judged && strcmp(mb_json_text(section.verdict, "experiment"), name) != 0))
            return mb_json_fault(document, section.experiment,
                                 "its settings, results or verdict are missing or out of order");
        if (mb_json_count(mb_json_get(section.experiment, "names")) !=
            mb_json_number(section.experiment, "dim"))
            return mb_json_fault(document, section.experiment,
                                 "it needs a name for each coordinate");
        left = section.end;
    }
    return !left ||
           mb_json_fault(document, left, "it belongs to no experiment, or is out of order");
}

static mb_json *parse(const char *text, const char *name, bool plots, mb_error *error) {
    mb_json *root = mb_json_parse(text, name, error), *schema = NULL;
    mb_document document = {root, name, error};
    bool ok = root && check_format(root, name, error) &&
              (schema = plots ? schema_of("plots.schema.json", error) : mb_summary_schema(error)) &&
              ((mb_check_schema(&document, schema, schema) &&
                (plots || check_sections(&document, root, true))) ||
               mb_error_at(error, "damaged %s", plots ? "plot data" : "summary"));
    mb_json_free(schema);
    if (ok)
        return root;
    mb_json_free(root);
    return NULL;
}

static mb_json *read_file(const char *path, bool plots, mb_error *error) {
    size_t size;
    char *bytes = mb_read_bytes(path, MB_MAX_SUMMARY_BYTES, &size, error),
         *text = bytes ? mb_decode_text(bytes, size, MB_LEGACY_REFUSED, path, error) : NULL;
    free(bytes);
    mb_json *root = text ? parse(text, path, plots, error) : NULL;
    free(text);
    return root;
}

mb_json *mb_parse_summary(const char *text, const char *name, mb_error *error) {
    return parse(text, name, false, error);
}

mb_json *mb_read_summary(const char *path, mb_error *error) {
    return read_file(path, false, error);
}

mb_json *mb_read_plots(const char *path, mb_error *error) {
    return read_file(path, true, error);
}

static bool check_entries(const mb_document *document) {
    const mb_json *entries = mb_json_get(document->root, "entries"),
                  *shard = mb_json_get(document->root, "shard"), *entry = NULL;
    double replicates = 0;
    MB_EACH_ITEM (entry, entries)
        replicates += mb_json_number(entry, "replicates");
    if (mb_json_count(entries) !=
            mb_json_count(mb_json_get(mb_json_get(document->root, "summary"), "results")) ||
        replicates > MB_MAX_SUMMARY_NUMBERS / 10)
        return mb_json_fault(document, entries, "they do not fit the results");
    return !shard ||
           (mb_json_count(shard) == 2 && shard->child->number <= shard->child->next->number) ||
           mb_json_fault(document, shard, "expected [I, N]");
}

bool mb_check_manifest(const mb_json *manifest, const mb_json *schema, const char *name,
                       mb_error *error) {
    mb_document document = {manifest, name, error};
    mb_json *own = NULL;
    bool ok = check_format(manifest, name, error) &&
              (own = schema_of("manifest.schema.json", error)) &&
              ((mb_check_schema(&document, schema, own) && check_entries(&document) &&
                check_sections(&document, mb_json_get(manifest, "summary"), false)) ||
               mb_error_at(error, "damaged journal"));
    mb_json_free(own);
    return ok;
}

bool mb_check_record(const mb_json *record, const mb_json *schema, const char *name,
                     mb_error *error) {
    return (record && mb_check_schema(&(mb_document){record, name, error}, schema,
                                      mb_json_get(mb_json_get(schema, "$defs"), "run"))) ||
           mb_bad_input(error, "damaged journal: %s: a record does not have the form of one", name);
}
