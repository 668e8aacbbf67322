#include "harness/store/run_folder.h"

#include "harness/store/manifest.h"
#include "harness/store/output_files.h"
#include "harness/store/replay_log.h"
#include "reports/summary/validate.h"

typedef struct reading {
    const char *path;
    mb_json *schema;
    mb_record_table *table;
    mb_json *last; /* manifest */
    bool overlaps; /* whether any has an experiment of the record table's */
} reading;

mb_path mb_journal_path(const char *folder) {
    return mb_path_format("%s/journal", folder);
}

static bool read_manifest(void *context, mb_json *manifest, mb_error *error) {
    reading *r = context;
    if (!mb_check_manifest(manifest, r->schema, r->path, error))
        return false;
    const mb_json *now = r->table ? r->table->manifest : NULL;
    if (now && !mb_manifests_agree(manifest, now, error))
        return false;
    for (const mb_json *old = mb_json_first(manifest, "identities"); old; old = old->next)
        r->overlaps |= mb_json_get(mb_json_get(now, "identities"), old->key) != NULL;
    mb_json_free(r->last);
    return (r->last = mb_json_copy(manifest)) || mb_out_of_memory(error);
}

static bool read_record(void *context, mb_json *entry, mb_error *error) {
    const reading *r = context;
    if (!mb_check_record(mb_json_get(entry, "run"), r->schema, r->path, error))
        return false;
    mb_record_table_offer(r->table, entry);
    return true;
}

static bool read_all(reading *r, const char *folder, const char *kind, mb_line_reader *read,
                     mb_error *error) {
    mb_path path = mb_journal_path(folder);
    r->path = path.text;
    r->schema = mb_summary_schema(error);
    bool ok = r->schema && mb_journal_read(path.text, kind, read, r, error);
    mb_json_free(r->schema);
    r->path = NULL;
    return ok;
}

mb_json *mb_read_manifest(const char *folder, mb_error *error) {
    reading r = {0};
    if (read_all(&r, folder, "format", read_manifest, error) &&
        (r.last ||
         mb_bad_input(error,
                      "%s: it holds no run: it is empty, damaged, or saved in another encoding",
                      mb_journal_path(folder).text)))
        return r.last;
    mb_json_free(r.last);
    return NULL;
}

bool mb_read_records(const char *folder, mb_record_table *table, mb_error *error) {
    return read_all(&(reading){.table = table}, folder, "id", read_record, error);
}

bool mb_read_record_table(const char *folder, mb_record_table *table, mb_error *error) {
    *table = (mb_record_table){0};
    mb_json *manifest = mb_read_manifest(folder, error);
    return manifest && mb_record_table_create(table, manifest, error) &&
           mb_read_records(folder, table, error);
}

static bool resume(const mb_run_options *options, mb_record_table *table, mb_error *error) {
    reading r = {.table = table};
    bool ok = read_all(&r, options->out, "format", read_manifest, error);
    const mb_json *old = mb_json_get(r.last, "shard"), *new = mb_json_get(table->manifest, "shard");
    if (ok && r.last && !r.overlaps && !options->only)
        ok = mb_bad_input(error, "it has none of these experiments");
    if (ok && old && new && !mb_json_alike(old, new))
        ok = mb_bad_input(error, "it is shard %g/%g", old->child->number, old->child->next->number);
    mb_json_free(r.last);
    if (ok)
        return mb_read_records(options->out, table, error);
    mb_error cause = *error;
    return mb_bad_input(error,
                        "cannot resume %s: %.3000s. Undo that, give what changed a new name or "
                        "label, or start again with --force",
                        options->out, cause.message);
}

bool mb_open_run_folder(mb_journal *journal, const mb_run_options *options, mb_record_table *table,
                        mb_error *error) {
    const char *folder = options->out;
    mb_path path = mb_journal_path(folder);
    bool summarised = mb_file_exists(mb_path_format("%s/summary.json", folder).text);
    if (summarised && !options->force && !mb_file_exists(path.text))
        return mb_bad_input(error,
                            "%s holds another run, with no journal to resume: choose another "
                            "--out, or replace it with --force",
                            folder);
    if (!mb_make_folders(folder, error) || !mb_journal_open(journal, path.text, error))
        return false;
    if (options->resume) {
        if (!resume(options, table, error))
            return false;
        mb_remove_output_files(
            folder); /* or a kill would leave a summary that the journal has outrun */
    } else if (options->force) {
        mb_remove_output_files(folder);
        mb_remove_replay_logs(folder, true);
        if (!mb_journal_clear(journal, error))
            return false;
    } else if (summarised || !mb_journal_is_empty(journal)) {
        return mb_bad_input(error,
                            "%s holds another run: choose another --out, go on with it with "
                            "--resume, or replace it with --force",
                            folder);
    }
    return mb_journal_add(journal, table->manifest, error);
}
