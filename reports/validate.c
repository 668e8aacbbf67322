#include "reports/validate.h"

#include <stdlib.h>

#include "reports/summary.h"
#include "support/embedded.h"
#include "support/files.h"
#include "support/limits.h"
#include "support/schema.h"
#include "support/text.h"

extern const mb_embedded mb_schema_files[];

/* What the schema cannot say: that the lists of a summary are in step. */
static bool check_sections(const mb_document *document) {
    const cJSON *left = mb_json_first(document->root, "results");
    MB_EACH_SECTION (section, document->root) {
        const char *name = mb_json_text(section.experiment, "name");
        if (section.first == section.end ||
            strcmp(mb_json_text(section.settings, "name"), name) != 0 ||
            strcmp(mb_json_text(section.verdict, "experiment"), name) != 0)
            return mb_json_fault(document, section.experiment,
                                 "its settings, results or verdict are missing or out of order");
        left = section.end;
    }
    return !left ||
           mb_json_fault(document, left, "it belongs to no experiment, or is out of order");
}

static cJSON *parse(const char *text, const char *name, bool plots, mb_error *error) {
    cJSON *root = mb_json_parse(text, name, error), *schema = NULL;
    mb_document document = {root, name, error};
    double format = mb_json_number(root, "format");
    if (format > MB_FORMAT) {
        mb_error_set(
            error, MB_BAD_INPUT,
            "%s: it has format %g, from a newer modebench; this one (%s) reads up to format %d",
            name, format, MB_VERSION, MB_FORMAT);
    } else if (root && format != MB_FORMAT) {
        mb_error_set(error, MB_BAD_INPUT,
                     "%s: it has no valid 'format', so it is damaged or not from a modebench run",
                     name);
    } else {
        const char *file = plots ? "plots.schema.json" : "summary.schema.json";
        schema = root ? mb_json_parse(mb_embedded_text(mb_schema_files, file), file, error) : NULL;
        bool ok =
            schema && mb_check_schema(&document, schema) && (plots || check_sections(&document));
        cJSON_Delete(schema);
        if (ok)
            return root;
        mb_error_prefix(error, "damaged %s", plots ? "plot data" : "summary");
    }
    cJSON_Delete(root);
    return NULL;
}

static cJSON *read_file(const char *path, bool plots, mb_error *error) {
    size_t size;
    char *bytes = mb_read_bytes(path, MB_MAX_SUMMARY_BYTES, &size, error),
         *text = bytes ? mb_decode_text(bytes, size, MB_LEGACY_REFUSED, path, error) : NULL;
    free(bytes);
    cJSON *root = text ? parse(text, path, plots, error) : NULL;
    free(text);
    return root;
}

cJSON *mb_parse_summary(const char *text, const char *name, mb_error *error) {
    return parse(text, name, false, error);
}

cJSON *mb_read_summary(const char *path, mb_error *error) {
    return read_file(path, false, error);
}

cJSON *mb_read_plots(const char *path, mb_error *error) {
    return read_file(path, true, error);
}
