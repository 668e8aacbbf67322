#include "harness/store/replay_log.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "numerics/generator.h"

enum { CHECK_BITS = 20 };

#define SUFFIX ".values"

static mb_path folder_of_logs(const char *folder) {
    return mb_path_format("%s/unfinished", folder);
}

static mb_path folder_of_kept_logs(const char *folder) {
    return mb_path_format("%s/values", folder);
}

static mb_path path_in(mb_path logs, const char *id, int replicate) {
    return mb_path_format("%s/%s-%d" SUFFIX, logs.text, id, replicate);
}

mb_path mb_replay_log_path(const char *folder, const char *id, int replicate) {
    return path_in(folder_of_logs(folder), id, replicate);
}

static void move(mb_path from, mb_path to) {
    mb_error ignored;
    if (mb_file_exists(from.text) && mb_make_folders(mb_path_folder(to.text).text, &ignored))
        rename(from.text, to.text);
}

void mb_keep_replay_log(const char *folder, const char *id, int replicate) {
    move(mb_replay_log_path(folder, id, replicate),
         path_in(folder_of_kept_logs(folder), id, replicate));
}

static uint64_t key_with_numbers(uint64_t key, const double *numbers, int count) {
    for (int j = 0; j < count; j++) {
        uint64_t bits;
        memcpy(&bits, &numbers[j], sizeof bits);
        key = mb_key_with_number(key, bits);
    }
    return key;
}

static uint64_t mark_of(int64_t number, const double *x, int dim, double value,
                        const double *gradient) {
    uint64_t key = key_with_numbers(key_with_numbers((uint64_t)number, x, dim), &value, 1);
    key = key_with_numbers(key, gradient, gradient ? dim : 0);
    return (uint64_t)number << CHECK_BITS | key >> (64 - CHECK_BITS);
}

static size_t room_of(const double *gradient, int dim) {
    return gradient ? ((size_t)dim + 1) / 2 : 0;
}

static void end_replay(mb_replay_log *log) {
    if (log->replay)
        fclose(log->replay);
    log->replay = NULL;
}

static void read_next(mb_replay_log *log) {
    if (log->replay && fread(&log->next, sizeof log->next, 1, log->replay) != 1)
        end_replay(log);
}

void mb_replay_log_open(mb_replay_log *log, const char *folder, const char *id, int replicate) {
    if (folder)
        move(path_in(folder_of_kept_logs(folder), id, replicate),
             mb_replay_log_path(folder, id, replicate));
    *log = (mb_replay_log){.path = folder ? strdup(mb_replay_log_path(folder, id, replicate).text)
                                          : NULL};
    log->replay = log->path ? fopen(log->path, "rbe") : NULL;
    read_next(log);
}

void mb_replay_log_close(mb_replay_log *log) {
    end_replay(log);
    free(log->path);
    free(log->unsaved);
    *log = (mb_replay_log){0};
}

static bool read_gradient(mb_replay_log *log, double *gradient, int dim) {
    double padding;
    return fread(gradient, sizeof *gradient, (size_t)dim, log->replay) == (size_t)dim &&
           (dim % 2 == 0 || fread(&padding, sizeof padding, 1, log->replay) == 1);
}

bool mb_replay_log_next(mb_replay_log *log, int64_t number, const double *x, int dim, double *value,
                        double *gradient) {
    if (!log->replay || (int64_t)(log->next.mark >> CHECK_BITS) > number)
        return false;
    if ((gradient && !read_gradient(log, gradient, dim)) ||
        log->next.mark != mark_of(number, x, dim, log->next.value, gradient)) {
        end_replay(log);
        return false;
    }
    *value = log->next.value;
    log->length += 1 + (int64_t)room_of(gradient, dim);
    read_next(log);
    return true;
}

void mb_replay_log_add(mb_replay_log *log, int64_t number, const double *x, int dim, double value,
                       const double *gradient) {
    if (!log->path || log->replay)
        return;
    size_t end = log->count + 1 + room_of(gradient, dim);
    if (end > log->room) {
        mb_logged_value *grown = realloc(log->unsaved, (2 * end + 64) * sizeof *grown);
        if (!grown)
            return;
        log->unsaved = grown;
        log->room = 2 * end + 64;
    }
    log->unsaved[end - 1] = (mb_logged_value){0};
    log->unsaved[log->count] = (mb_logged_value){mark_of(number, x, dim, value, gradient), value};
    if (gradient)
        memcpy(log->unsaved + log->count + 1, gradient, dim * sizeof *gradient);
    log->count = end;
}

void mb_replay_log_save(mb_replay_log *log) {
    if (!log->count)
        return;
    mb_error ignored;
    mb_make_folders(mb_path_folder(log->path).text, &ignored);
    int file = open(log->path, O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
    off_t end = log->length * (off_t)sizeof(mb_logged_value);
    size_t size = log->count * sizeof(mb_logged_value);
    if (file >= 0 && ftruncate(file, end) == 0 &&
        pwrite(file, log->unsaved, size, end) == (ssize_t)size && fsync(file) == 0)
        log->length += (int64_t)log->count;
    if (end == 0)
        mb_sync_name(log->path);
    log->count = 0;
    if (file >= 0)
        close(file);
}

static void remove_logs_in(mb_path path) {
    DIR *files = opendir(path.text);
    if (!files)
        return;
    for (const struct dirent *file; (file = readdir(files));) {
        const char *dot = strrchr(file->d_name, '.');
        if (dot && strcmp(dot, SUFFIX) == 0)
            unlinkat(dirfd(files), file->d_name, 0);
    }
    closedir(files);
    rmdir(path.text);
}

void mb_remove_replay_logs(const char *folder, bool kept_too) {
    remove_logs_in(folder_of_logs(folder));
    if (kept_too)
        remove_logs_in(folder_of_kept_logs(folder));
}
