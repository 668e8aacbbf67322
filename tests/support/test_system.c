/* What both forms of support/system.h must do. scripts/test-posix runs it on the other. */
#include <fcntl.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/clock.h"
#include "support/patterns.h"
#include "support/system.h"
#include "tests/common/helpers.h"

Test(system, counts_the_processors_that_it_marks) {
    int allowed[MB_MOST_PROCESSORS], marked = 0;
    memset(allowed, 0x7f, sizeof allowed);
    int count = mb_allowed_processors(allowed);
    for (int i = 0; i < MB_MOST_PROCESSORS; i++) {
        cr_assert(allowed[i] == 0 || allowed[i] == 1);
        marked += allowed[i];
    }
    cr_expect(count == marked && count >= 1 && count <= sysconf(_SC_NPROCESSORS_ONLN));
}

Test(system, names_the_processor_within_the_room) {
    char name[8] = "-------";
    mb_describe_processor(name, 4);
    cr_expect(strlen(name) == 3 && name[0] != '-' && name[4] == '-', "%s", name);
}

Test(system, a_pipe_is_high_and_closes_on_exec) {
    int ends[2];
    char byte = 0;
    cr_assert(mb_open_pipe(ends, 40));
    for (int i = 0; i < 2; i++)
        cr_expect(ends[i] >= 40 && fcntl(ends[i], F_GETFD) == FD_CLOEXEC);
    cr_assert(write(ends[1], "x", 1) == 1 && read(ends[0], &byte, 1) == 1 && byte == 'x');
    close(ends[1]);
    cr_expect_eq(read(ends[0], &byte, 1), 0, "another copy of the end is open");
}

static atomic_int expiries;

static void count_expiry(void) {
    expiries++;
}

/* Were the child's start to count, the timer would go off early; and SIGALRM would end the test. */
Test(system, the_timer_goes_off_once_and_not_early, .timeout = 120) {
    mb_prepare_timer(count_expiry);
    pid_t child = fork();
    if (child == 0) {
        mb_start_timer(1);
        _exit(0);
    }
    cr_assert_eq(waitpid(child, NULL, 0), child);
    double start = mb_wall_seconds();
    mb_start_timer(200);
    while (!expiries)
        usleep(1000);
    cr_expect_geq(mb_wall_seconds() - start, 0.2);
    cr_expect_eq(expiries, 1);
}

Test(system, a_users_header_is_not_the_systems) {
    cr_expect(mb_is_system_file("/usr/include/math.h"));
    cr_expect_not(mb_is_system_file("/usr2/me/k.h") || mb_is_system_file("usr/k.h") ||
                  mb_is_system_file("/Users/me/k.h"));
}

Test(patterns, match_the_whole_text) {
    const char *pattern = "rv|vel[.].";
    cr_expect(mb_matches(pattern, "rv") && mb_matches(pattern, "vel.\xe9"));
    for (const char *const *text = (const char *[]){"rvs", "drv", "rv\n", "x\nrv", "RV", "", NULL};
         *text; text++)
        cr_expect_not(mb_matches(pattern, *text), "%s", *text);
    cr_expect(mb_matches_in_any_case(pattern, "RV"));
}
