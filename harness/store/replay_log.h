/* The densities that a replicate was told, so that it can be replayed.
 *
 * A chain is a function of its seed and of the values that it is told, so a replay asks for the
 * same points again. Each value carries a check of its point: a damaged file, or a kernel that does
 * not repeat itself, costs time but gives no wrong density. */
#ifndef MB_HARNESS_STORE_REPLAY_LOG_H
#define MB_HARNESS_STORE_REPLAY_LOG_H

#include "support/files.h"

/* A gradient follows its value, and takes the room of one for each two of its numbers. */
typedef struct mb_logged_value {
    uint64_t mark; /* the evaluation's number, then the check */
    double value;
} mb_logged_value;

typedef struct mb_replay_log {
    char *path;   /* NULL if it keeps nothing */
    FILE *replay; /* NULL once there is nothing more to read */
    mb_logged_value next;
    int64_t length; /* of the sound part of the file, in values */
    mb_logged_value *unsaved;
    size_t count, room;
} mb_replay_log;

mb_path mb_replay_log_path(const char *folder, const char *id, int replicate);

/* Without a folder, it keeps nothing. */
void mb_replay_log_open(mb_replay_log *log, const char *folder, const char *id, int replicate);
void mb_replay_log_close(mb_replay_log *log);

/* Gives the value of evaluation `number`, at `x`, if the replay log has it; and its gradient,
 * unless that is NULL. Numbers must rise. */
bool mb_replay_log_next(mb_replay_log *log, int64_t number, const double *x, int dim, double *value,
                        double *gradient);

void mb_replay_log_add(mb_replay_log *log, int64_t number, const double *x, int dim, double value,
                       const double *gradient);

/* Writes out what was added. A failure only costs the replay, so it is not reported. */
void mb_replay_log_save(mb_replay_log *log);

/* Sets the log of a replicate that has ended aside, for a run that takes it further. */
void mb_keep_replay_log(const char *folder, const char *id, int replicate);

void mb_remove_replay_logs(const char *folder, bool kept_too);

#endif
