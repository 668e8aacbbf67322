#include "support/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/clock.h"
#include "support/digest.h"

enum { HEAD = sizeof(mb_digest) }; /* the digest, and a space in place of its NUL */

static bool write_failed(const mb_journal *journal, mb_error *error) {
    return mb_run_failed(error, "%s: cannot write: %s", journal->path.text, strerror(errno));
}

bool mb_journal_open(mb_journal *journal, const char *path, mb_error *error) {
    *journal = (mb_journal){mb_path_format("%s", path),
                            open(path, O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0666),
                            PTHREAD_MUTEX_INITIALIZER, .synced = mb_wall_seconds()};
    if (journal->file < 0)
        return mb_bad_input(error, "%s: cannot write: %s", path, strerror(errno));
    journal->open = true;
    mb_sync_name(path);
    /* A file system without locks gives another error, and must still be usable. */
    if (flock(journal->file, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return mb_bad_input(error, "%s is in use by another modebench process",
                            mb_path_folder(path).text);
    return true;
}

void mb_journal_close(mb_journal *journal) {
    if (journal->open)
        close(journal->file);
    journal->open = false;
}

static off_t size_of(const mb_journal *journal) {
    struct stat status;
    return fstat(journal->file, &status) == 0 ? status.st_size : 0;
}

bool mb_journal_is_empty(const mb_journal *journal) {
    return size_of(journal) == 0;
}

bool mb_journal_clear(mb_journal *journal, mb_error *error) {
    return mb_journal_is_empty(journal) || ftruncate(journal->file, 0) == 0 ||
           write_failed(journal, error);
}

static bool write_all(int file, const char *bytes, size_t size) {
    while (size > 0) {
        ssize_t written = write(file, bytes, size);
        if (written < 0 && errno == EINTR)
            continue;
        if (written <= 0)
            return false;
        bytes += written;
        size -= (size_t)written;
    }
    return true;
}

/* A line that a crash cut short must not swallow the next. */
static bool end_last_line(const mb_journal *journal) {
    off_t size = size_of(journal);
    char last = '\n';
    return (size == 0 || pread(journal->file, &last, 1, size - 1) == 1) &&
           (last == '\n' || write_all(journal->file, "\n", 1));
}

bool mb_journal_add(mb_journal *journal, const mb_json *entry, mb_error *error) {
    char *text = mb_json_print(entry, 0), *line = NULL;
    int size =
        text ? asprintf(&line, "%s %s\n", mb_digest_text((mb_digest){""}, text).text, text) : -1;
    free(text);
    if (size < 0)
        return mb_out_of_memory(error);
    pthread_mutex_lock(&journal->lock);
    bool ok = (end_last_line(journal) && write_all(journal->file, line, (size_t)size)) ||
              write_failed(journal, error);
    journal->dirty = true;
    pthread_mutex_unlock(&journal->lock);
    free(line);
    return ok;
}

bool mb_journal_sync(mb_journal *journal, bool now, mb_error *error) {
    pthread_mutex_lock(&journal->lock);
    bool due = now || (journal->dirty && mb_wall_seconds() - journal->synced >= 1);
    if (due) {
        journal->dirty = false;
        journal->synced = mb_wall_seconds();
    }
    pthread_mutex_unlock(&journal->lock);
    return !due || fsync(journal->file) == 0 || errno == EINVAL || write_failed(journal, error);
}

/* The entry on a line, or NULL. */
static mb_json *entry_of(char *line, size_t size, const char *start) {
    while (size > 0 && (unsigned char)line[size - 1] <= ' ')
        line[--size] = '\0';
    if (strncmp(line, "\xef\xbb\xbf", 3) == 0) { /* an editor's byte-order mark */
        line += 3;
        size -= 3;
    }
    if (size < HEAD || strncmp(line + HEAD, start, strlen(start)) != 0 ||
        memcmp(line, mb_digest_add((mb_digest){""}, line + HEAD, size - HEAD).text, HEAD - 1) != 0)
        return NULL;
    mb_error ignored;
    return mb_json_parse(line + HEAD, "", &ignored);
}

bool mb_journal_read(const char *path, const char *kind, mb_line_reader *read, void *context,
                     mb_error *error) {
    FILE *stream = fopen(path, "rbe");
    if (!stream)
        return mb_bad_input(error, "%s: %s", path, strerror(errno));
    char start[64], *line = NULL;
    snprintf(start, sizeof start, "{\"%s\":", kind);
    size_t room = 0;
    bool ok = true;
    for (ssize_t size; ok && (size = getline(&line, &room, stream)) > 0;) {
        mb_json *entry = entry_of(line, (size_t)size, start);
        ok = !entry || read(context, entry, error);
        mb_json_free(entry);
    }
    if (ok && !feof(stream))
        ok = mb_bad_input(error, "%s: %s", path, strerror(errno));
    free(line);
    fclose(stream);
    return ok;
}
