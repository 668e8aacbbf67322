#include "harness/store/merge.h"

#include <stdlib.h>
#include <sys/stat.h>

#include "harness/plan/shards.h"
#include "harness/store/conclude.h"
#include "harness/store/manifest.h"
#include "harness/store/run_folder.h"
#include "support/clock.h"

typedef struct merger {
    mb_record_table table;
    int shards;
    const char **folders; /* by shard, from 1 */
    const char *first;
} merger;

static bool same_entries(const mb_json *a, const mb_json *b, mb_error *error) {
    for (a = mb_json_first(a, "entries"), b = mb_json_first(b, "entries"); a || b;
         a = a->next, b = b->next) {
        if (!a || !b || strcmp(mb_json_text(a, "id"), mb_json_text(b, "id")) != 0)
            return mb_bad_input(error, "their experiments or kernels differ");
        if (mb_json_number(a, "replicates") != mb_json_number(b, "replicates"))
            return mb_bad_input(error, "one has %g replicates, the other %g",
                                mb_json_number(a, "replicates"), mb_json_number(b, "replicates"));
    }
    return true;
}

static bool add_shard(merger *m, const char *folder, const mb_json *manifest, mb_error *error) {
    const mb_json *numbers = mb_json_first(manifest, "shard");
    if (!numbers)
        return mb_bad_input(error, "%s is not a shard: it was run without --shard", folder);
    int shard = (int)numbers->number, shards = (int)numbers->next->number;
    if (!m->folders) {
        m->first = folder;
        m->shards = shards;
        if (!(m->folders = calloc((size_t)shards + 1, sizeof(const char *))))
            return mb_out_of_memory(error);
        if (!mb_record_table_create(&m->table, mb_json_copy(manifest), error))
            return false;
    }
    if ((shards != m->shards &&
         !mb_bad_input(error, "one is of %d shards, the other of %d", m->shards, shards)) ||
        !mb_manifests_agree(m->table.manifest, manifest, error) ||
        !same_entries(m->table.manifest, manifest, error))
        return mb_error_at(error, "%s and %s are mismatched, not shards of one run", m->first,
                           folder);
    if (m->folders[shard])
        return mb_bad_input(error, "shard %d/%d is repeated: %s and %s", shard, shards,
                            m->folders[shard], folder);
    m->folders[shard] = folder;
    mb_manifest_take_arithmetic(m->table.manifest, manifest);
    return true;
}

static bool is_same_folder(const char *a, const char *b) {
    struct stat one, other;
    return stat(a, &one) == 0 && stat(b, &other) == 0 && one.st_dev == other.st_dev &&
           one.st_ino == other.st_ino;
}

static bool check_finished(merger *m, mb_error *error) {
    if (mb_record_table_is_complete(&m->table))
        return true;
    /* A follower has no records while its leader lacks some, so leaders are looked at first. */
    for (int followers = 0; followers < 2; followers++) {
        for (int i = 0; i < m->table.count; i++) {
            const mb_record_row *row = &m->table.rows[i];
            for (int r = 0; (row->leader != NULL) == followers && r < row->replicates; r++) {
                int shard = mb_shard_of(i, r, row->replicates, m->shards);
                if (!row->records[r])
                    return mb_bad_input(error,
                                        "shard %d/%d is not finished: go on with --resume --out %s",
                                        shard, m->shards, m->folders[shard]);
            }
        }
    }
    return true;
}

static bool read_shards(merger *m, const char *const *folders, int count, const char *out,
                        mb_error *error) {
    for (int i = 0; i < count; i++) {
        if (is_same_folder(folders[i], out))
            return mb_bad_input(error, "--out: %s is one of the shards", out);
        mb_json *manifest = mb_read_manifest(folders[i], error);
        bool ok = manifest && add_shard(m, folders[i], manifest, error);
        mb_json_free(manifest);
        if (!ok)
            return false;
    }
    for (int shard = 1; shard <= m->shards; shard++)
        if (!m->folders[shard])
            return mb_bad_input(error, "shard %d/%d is missing: only %d were given", shard,
                                m->shards, count);
    for (int shard = 1; shard <= m->shards; shard++)
        if (!mb_read_records(m->folders[shard], &m->table, error))
            return false;
    mb_json_set(m->table.manifest, "shard", NULL);
    if (!check_finished(m, error))
        return false;
    for (const mb_record_row *row = m->table.rows; row < m->table.rows + m->table.count; row++)
        for (int r = 0; r < row->replicates; r++)
            if (!mb_record_fits(row, row->records[r], error))
                return mb_error_at(error, "the shards come from different versions");
    return true;
}

static bool store_records(mb_journal *journal, const mb_record_table *table, mb_error *error) {
    bool ok = true;
    for (const mb_record_row *row = table->rows; row < table->rows + table->count; row++) {
        for (int r = 0; ok && r < row->replicates; r++) {
            mb_json *entry = mb_record_line(row, row->records[r]);
            ok = mb_journal_add(journal, entry, error);
            mb_json_free(entry);
        }
    }
    return ok && mb_journal_sync(journal, true, error);
}

bool mb_merge(const char *const *folders, int count, const mb_run_options *options,
              mb_json **summary, mb_error *error) {
    double started = mb_wall_seconds();
    merger m = {0};
    mb_journal journal = {0};
    *summary = NULL;
    bool ok = read_shards(&m, folders, count, options->out, error) &&
              mb_open_run_folder(&journal, options, &m.table, error) &&
              store_records(&journal, &m.table, error) &&
              mb_conclude(&m.table, options, started, summary, error) &&
              mb_check_failures(*summary, error);
    mb_journal_close(&journal);
    mb_record_table_free(&m.table);
    free(m.folders);
    return ok;
}
