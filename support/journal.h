/* A file of JSON entries that only grows, and survives a crash at any byte. A line is a digest, a
 * space and the entry; one whose digest is wrong is passed over. */
#ifndef MB_SUPPORT_JOURNAL_H
#define MB_SUPPORT_JOURNAL_H

#include <pthread.h>

#include "support/files.h"
#include "support/json.h"

typedef struct mb_journal {
    mb_path path;
    int file;
    pthread_mutex_t lock;
    bool open, dirty;
    double synced; /* when it last reached the disk */
} mb_journal;

/* Opens it for adding, or makes it. No other process can until this one closes it, or ends. */
bool mb_journal_open(mb_journal *journal, const char *path, mb_error *error);
void mb_journal_close(mb_journal *journal);

bool mb_journal_is_empty(const mb_journal *journal);
bool mb_journal_clear(mb_journal *journal, mb_error *error);

/* Any thread may call these two. An entry outlives the process as soon as it is added, and the
 * machine once it is synced. Unless `now`, syncs are a second apart. */
bool mb_journal_add(mb_journal *journal, const mb_json *entry, mb_error *error);
bool mb_journal_sync(mb_journal *journal, bool now, mb_error *error);

/* May take parts out of the entry. Returning false ends the reading. */
typedef bool mb_line_reader(void *context, mb_json *entry, mb_error *error);

/* Reads the sound entries whose first key is `kind`. */
bool mb_journal_read(const char *path, const char *kind, mb_line_reader *read, void *context,
                     mb_error *error);

#endif
