#include "harness/units/program.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/system.h"

int mb_run_program(char *const *words, const char *log, const char *made, bool *succeeded) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, log, O_WRONLY | O_CREAT | O_TRUNC,
                                     0600);
    posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
    posix_spawnattr_t attributes;
    sigset_t own_children;
    sigemptyset(&own_children);
    sigaddset(&own_children, SIGCHLD);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigdefault(&attributes, &own_children);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGDEF);
    pid_t child, ended;
    int status = -1, cause = posix_spawnp(&child, words[0], &actions, &attributes, words, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    if (cause)
        return cause;
    while ((ended = waitpid(child, &status, 0)) < 0 && errno == EINTR)
        continue;
    *succeeded = ended < 0 ? mb_file_exists(made) : status == 0;
    return 0;
}

bool mb_run_compiler(char *const *words, const char *log, const char *made, bool *succeeded,
                     mb_error *error) {
    int cause = mb_run_program(words, log, made, succeeded);
    return !cause || mb_bad_input(error, "cannot run the compiler '%s' (set CC to another): %s",
                                  words[0], strerror(cause));
}
