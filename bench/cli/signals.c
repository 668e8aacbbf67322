/* Most of this file runs in signal handlers, so it calls nothing that locks or allocates. */
#include "bench/cli/signals.h"

#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

#include "harness/experiment/activity.h"
#include "support/files.h"
#include "support/system.h"

/* How long the threads have to stop by themselves. A rank that keeps no folder waits longer, as its
 * exit would make the launcher kill the one that is writing. */
enum { GRACE_MILLISECONDS = 400, LONG_GRACE_MILLISECONDS = 30000 };

static const int crashes[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};
static const char *const crash_names[] = {"segmentation fault", "bus error", "arithmetic fault",
                                          "illegal instruction", "abort"};

static atomic_int interrupted, phase;
static atomic_flag leaving = ATOMIC_FLAG_INIT;
static mb_path run_folder;
static const char *summary_format;
static pid_t watched; /* a unit's child process inherits the handlers */

typedef struct message {
    char text[2048];
    size_t length;
} message;

static void add(message *m, const char *text) {
    for (; *text && m->length + 1 < sizeof m->text; text++) {
        unsigned char byte = (unsigned char)*text,
                      before = m->length ? (unsigned char)m->text[m->length - 1] : 0;
        m->text[m->length++] =
            byte < ' ' || byte == 0x7f || (before == 0xc2 && byte < 0xa0) ? '?' : *text;
    }
}

static void add_number(message *m, int number) {
    if (number >= 10)
        add_number(m, number / 10);
    add(m, (char[]){(char)('0' + number % 10), 0});
}

static _Noreturn void leave(message *m) {
    while (atomic_flag_test_and_set(&leaving)) /* another thread is at it */
        pause();
    sigset_t none;
    sigemptyset(&none);
    pthread_sigmask(SIG_SETMASK, &none, NULL);
    if (*run_folder.text && phase == PHASE_SAMPLING)
        execv(mb_program_path(), (char *[]){"modebench", RECOVER_COMMAND, run_folder.text, m->text,
                                            (char *)summary_format, NULL});
    m->text[m->length++] = '\n';
    bool said =
        write(STDERR_FILENO, "modebench: ", 11) > 0 && write(STDERR_FILENO, m->text, m->length) > 0;
    (void)said;
    _exit(MB_RUN_FAILED);
}

static _Noreturn void report_crash(const char *cause) {
    const mb_thread_activity *activity = &mb_activity;
    message m = {""};
    bool target = activity->in_target || !activity->entry;
    add(&m, target ? "the target '" : "the kernel '");
    add(&m, !target                        ? activity->entry->kernel->unit.name
            : activity->experiment->target ? activity->experiment->target->unit.name
                                           : "");
    add(&m, "' crashed (");
    add(&m, cause);
    add(&m, ") in experiment '");
    add(&m, activity->experiment->name);
    if (activity->entry) {
        add(&m, "', kernel '");
        add(&m, activity->entry->label);
    }
    bool known = activity->replicate >= 0 || activity->count == 1;
    add(&m, !activity->count ? "', while it was being set up"
            : known          ? "', replicate "
                             : "', one of replicates ");
    for (int i = 0; i < (known && activity->count ? 1 : activity->count); i++) {
        add(&m, i ? ", " : "");
        add_number(&m, activity->replicate >= 0 ? activity->replicate : activity->replicates[i]);
    }
    leave(&m);
}

static void on_crash(int number) {
    for (size_t i = 0;
         getpid() == watched && mb_activity.experiment && i < sizeof crashes / sizeof *crashes; i++)
        if (crashes[i] == number)
            report_crash(crash_names[i]);
    signal(number, SIG_DFL);
    raise(number);
}

/* Fortran's STOP, for one. */
static void on_exit_call(void) {
    if (getpid() == watched && mb_activity.experiment)
        report_crash("it called exit");
}

static void on_timer(void) {
    if (phase == PHASE_WRITING)
        return;
    message m = {""};
    add(&m, "the run was stopped before its end");
    leave(&m);
}

static void on_interrupt(int number) {
    (void)number;
    if (!atomic_exchange(&interrupted, 1))
        mb_start_timer(*run_folder.text ? GRACE_MILLISECONDS : LONG_GRACE_MILLISECONDS);
}

/* The shell and the terminal may each send one, and whatever read the output is gone too. */
static void on_hangup(int number) {
    signal(SIGHUP, SIG_IGN);
    signal(SIGPIPE, SIG_IGN);
    on_interrupt(number);
}

void watch_run(const char *folder, const char *format) {
    run_folder = mb_path_format("%s", folder ? folder : "");
    summary_format = format;
    watched = getpid();
    mb_prepare_timer(on_timer);
    /* A second Ctrl-C ends the program at once. */
    struct sigaction interrupt = {.sa_handler = on_interrupt,
                                  .sa_flags = SA_RESETHAND | SA_RESTART};
    sigaction(SIGINT, &interrupt, NULL);
    sigaction(SIGTERM, &interrupt, NULL);
    struct sigaction hangup;
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN) /* as nohup has it */
        sigaction(SIGHUP, &(struct sigaction){.sa_handler = on_hangup, .sa_flags = SA_RESTART},
                  NULL);
    for (size_t i = 0; i < sizeof crashes / sizeof *crashes; i++)
        sigaction(crashes[i], &(struct sigaction){.sa_handler = on_crash, .sa_flags = SA_ONSTACK},
                  NULL);
    signal(SIGXFSZ, SIG_IGN); /* a file that passes its limit is a failed write like any other */
    atexit(on_exit_call);
}

void enter_phase(run_phase next) {
    phase = next;
}

bool was_interrupted(void) {
    return interrupted;
}
