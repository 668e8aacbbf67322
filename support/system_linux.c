#include "support/system.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <link.h>
#include <math.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

/* Processors */

int mb_allowed_processors(int allowed[MB_MOST_PROCESSORS]) {
    cpu_set_t set;
    if (sched_getaffinity(0, sizeof set, &set) != 0) /* the machine has more than the set holds */
        return mb_online_processors(allowed);
    for (int i = 0; i < MB_MOST_PROCESSORS; i++)
        allowed[i] = CPU_ISSET(i, &set) != 0;
    return CPU_COUNT(&set);
}

/* A number on the first line of a file; or 0 for "max", or if there is none. */
static double number_in(const char *folder, const char *name, bool second) {
    FILE *file = fopen(mb_path_format("%s/%s", folder, name).text, "re");
    char line[128] = "";
    if (file && !fgets(line, sizeof line, file))
        *line = '\0';
    if (file)
        fclose(file);
    return (double)strtoll(line + (second ? strcspn(line, " ") : 0), NULL, 10);
}

/* A group is also bound by those above it. In a container, only the top one may be there. */
static double quota_of(const char *mount, char *group, bool unified) {
    double least = INFINITY;
    for (char *end = group + strlen(group); end; end = strrchr(group, '/')) {
        *end = '\0';
        mb_path folder = mb_path_format("%s%s", mount, group);
        double quota = number_in(folder.text, unified ? "cpu.max" : "cpu.cfs_quota_us", false),
               period = number_in(folder.text, unified ? "cpu.max" : "cpu.cfs_period_us", unified);
        if (quota > 0 && period > 0)
            least = fmin(least, quota / period);
    }
    return least;
}

double mb_processor_quota(const char *root) {
    FILE *groups = fopen(mb_path_format("%s/proc/self/cgroup", root).text, "re");
    double least = INFINITY;
    char line[PATH_MAX];
    while (groups && fgets(line, sizeof line, groups)) {
        char *group = line + strcspn(line, ":"); /* NUMBER:CONTROLLERS:GROUP */
        line[strcspn(line, "\n")] = '\0';
        strsep(&group, ":");
        const char *controllers = strsep(&group, ":");
        if (group && (!*controllers || strstr(mb_path_format(",%s,", controllers).text, ",cpu,")))
            least =
                fmin(least, quota_of(mb_path_format("%s/sys/fs/cgroup/%s", root, controllers).text,
                                     group, !*controllers));
    }
    if (groups)
        fclose(groups);
    return least;
}

void mb_describe_processor(char *name, size_t size) {
    mb_describe_architecture(name, size);
    FILE *file = fopen("/proc/cpuinfo", "re");
    char line[256], model[128];
    while (file && fgets(line, sizeof line, file)) {
        if (sscanf(line, "model name : %127[^\n]", model) == 1) {
            snprintf(name, size, "%s", model);
            break;
        }
    }
    if (file)
        fclose(file);
}

int mb_open_thread_statistics(void) {
    return open("/proc/thread-self/schedstat", O_RDONLY | O_CLOEXEC);
}

/* The file's second number, in nanoseconds. */
double mb_seconds_queued(int statistics) {
    char line[96] = "";
    if (statistics < 0 || pread(statistics, line, sizeof line - 1, 0) <= 0)
        return 0;
    return 1e-9 * (double)strtoll(line + strcspn(line, " "), NULL, 10);
}

/* Processes */

bool mb_open_pipe(int ends[2], int lowest) {
    int made[2];
    return pipe2(made, O_CLOEXEC) == 0 && mb_move_pipe(made, ends, lowest);
}

void mb_locate_program(const char *called) {
    (void)called;
}

/* It holds even if the file has since been replaced. */
const char *mb_program_path(void) {
    return "/proc/self/exe";
}

static timer_t timer;
static void (*on_expiry)(void);

static void on_timer(int number) {
    (void)number;
    on_expiry();
}

void mb_prepare_timer(void (*expired)(void)) {
    on_expiry = expired;
    timer_create(CLOCK_MONOTONIC,
                 &(struct sigevent){.sigev_notify = SIGEV_SIGNAL, .sigev_signo = SIGRTMIN}, &timer);
    sigaction(SIGRTMIN, &(struct sigaction){.sa_handler = on_timer, .sa_flags = SA_RESTART}, NULL);
}

void mb_start_timer(int milliseconds) {
    struct itimerspec once = {.it_value = {milliseconds / 1000, milliseconds % 1000 * 1000000L}};
    timer_settime(timer, 0, &once, NULL);
}

/* Shared objects */

const char mb_own_names_flags[] = "-Wl,-Bsymbolic";
const char mb_lean_linking_flags[] = "-fno-plt -Wl,--as-needed";

bool mb_is_system_file(const char *path) {
    return strncmp(path, "/usr/", strlen("/usr/")) == 0;
}

bool mb_is_current_object(void *handle, const char *const *symbols, const char *path) {
    (void)symbols;
    struct link_map *object;
    struct stat now, then;
    FILE *maps = dlinfo(handle, RTLD_DI_LINKMAP, &object) == 0 && stat(path, &now) == 0
                     ? fopen("/proc/self/maps", "re")
                     : NULL;
    bool current = false;
    char line[PATH_MAX + 128], *end;
    while (maps && fgets(line, sizeof line, maps)) {
        uintptr_t first = strtoull(line, &end, 16), last = strtoull(end + 1, NULL, 16);
        line[strcspn(line, "\n")] = '\0';
        if ((uintptr_t)object->l_ld >= first && (uintptr_t)object->l_ld < last)
            current = stat(line + strcspn(line, "/"), &then) == 0 && then.st_dev == now.st_dev &&
                      then.st_ino == now.st_ino;
    }
    if (maps)
        fclose(maps);
    return current;
}

static mb_path name_of(int memory) {
    return mb_path_format("/proc/%ld/fd/%d", (long)getpid(), memory);
}

int mb_open_memory_file(mb_path *name) {
    int file = memfd_create("modebench-plugin", MFD_CLOEXEC);
    *name = name_of(file);
    return file;
}

void mb_close_memory_file(int file) {
    void *left = dlopen(name_of(file).text, RTLD_NOW | RTLD_NOLOAD);
    if (left) /* then its name must stay taken */
        dlclose(left);
    else
        close(file);
}
