#include "support/system.h"

#include <dlfcn.h>
#include <errno.h>
#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

/* Processors. POSIX has no affinity, no quotas, and no account of a thread's waits. */

int mb_allowed_processors(int allowed[MB_MOST_PROCESSORS]) {
    return mb_online_processors(allowed);
}

double mb_processor_quota(const char *root) {
    (void)root;
    return INFINITY;
}

void mb_describe_processor(char *name, size_t size) {
    mb_describe_architecture(name, size);
}

int mb_open_thread_statistics(void) {
    return -1;
}

double mb_seconds_queued(int statistics) {
    (void)statistics;
    return 0;
}

/* Processes */

/* A child that another thread starts between the two calls inherits the pipe. It then holds back
 * the pipe's end of file until it ends itself, so nothing should wait for that alone. */
bool mb_open_pipe(int ends[2], int lowest) {
    int made[2];
    return pipe(made) == 0 && mb_move_pipe(made, ends, lowest);
}

static char program[PATH_MAX];

static bool is_program(const char *path) {
    return mb_file_exists(path) && access(path, X_OK) == 0 && realpath(path, program);
}

/* As the shell found it. */
void mb_locate_program(const char *called) {
    const char *folder = strchr(called, '/') ? NULL : getenv("PATH");
    bool found = !folder && is_program(called);
    while (folder && !found) {
        int length = (int)strcspn(folder, ":");
        found =
            is_program(mb_path_format("%.*s%s%s", length, folder, length ? "/" : "", called).text);
        folder = folder[length] ? folder + length + 1 : NULL;
    }
    if (!found)
        *program = '\0';
}

const char *mb_program_path(void) {
    return program;
}

/* The timer is a thread that waits to read its delay from a pipe. setitimer would take SIGALRM from
 * models, and would run on after an exec. */
static int delays[2] = {-1, -1};
static pid_t timer_owner;
static void (*on_expiry)(void);

static void *run_timer(void *unused) {
    int milliseconds;
    if (read(delays[0], &milliseconds, sizeof milliseconds) != sizeof milliseconds)
        return unused;
    struct timespec left = {milliseconds / 1000, milliseconds % 1000 * 1000000L};
    while (nanosleep(&left, &left) != 0 && errno == EINTR)
        continue;
    on_expiry();
    return unused;
}

void mb_prepare_timer(void (*expired)(void)) {
    on_expiry = expired;
    timer_owner = getpid();
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before); /* so that the thread takes no signal */
    pthread_t thread;
    if (mb_open_pipe(delays, STDERR_FILENO + 1) &&
        pthread_create(&thread, NULL, run_timer, NULL) == 0)
        pthread_detach(thread);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

void mb_start_timer(int milliseconds) {
    int before = errno;
    if (getpid() == timer_owner && write(delays[1], &milliseconds, sizeof milliseconds) < 0)
        errno = before;
}

/* Shared objects */

#ifdef __ELF__
const char mb_own_names_flags[] = "-fvisibility=protected";
#else
const char mb_own_names_flags[] = ""; /* Mach-O binds each name to its library when it links */
#endif
const char mb_lean_linking_flags[] = "";

bool mb_is_system_file(const char *path) {
    static const char *const starts[] = {"/usr/", "/Library/Developer/", "/Applications/Xcode",
                                         "/opt/homebrew/", "/opt/local/"};
    for (size_t i = 0; i < sizeof starts / sizeof *starts; i++)
        if (strncmp(path, starts[i], strlen(starts[i])) == 0)
            return true;
    return false;
}

/* An object's first page is mapped as it is in its file, and holds the linker's digest of the
 * whole: Mach-O's UUID, or ELF's build ID. A universal binary has it further in. */
bool mb_is_current_object(void *handle, const char *const *symbols, const char *path) {
    enum { LEAST_PAGE = 4096 };
    void *address = NULL;
    while (*symbols && !address)
        address = dlsym(handle, *symbols++);
    Dl_info place;
    if (!address || !dladdr(address, &place))
        return false;
    mb_error ignored;
    size_t size;
    char *image = mb_read_bytes(path, (size_t)1 << 32, &size, &ignored);
    bool current = image && size &&
                   memmem(image, size, place.dli_fbase, size < LEAST_PAGE ? size : LEAST_PAGE);
    free(image);
    return current;
}

/* Not every loader takes a descriptor's name, and shm_open's files have no other. */
int mb_open_memory_file(mb_path *name) {
    (void)name;
    return -1;
}

void mb_close_memory_file(int file) {
    close(file);
}
