/* One contract for every kernel: honest cost, repeatability, mixing, invariance, convergence. */
#include "harness/check/check.h"
#include "harness/check/lopsided.h"
#include "harness/run.h"
#include "harness/units/registry.h"
#include "tests/common/helpers.h"

static mb_findings check(const char *spec) {
    mb_findings findings;
    mb_error error;
    cr_assert(mb_check_kernel(spec,
                              &(mb_run_options){.kernels = broken_kernels, .budget_scale = 0.5},
                              &findings, &error),
              "%s", error.message);
    return findings;
}

static void expect_sound(const char *spec, bool markov) {
    mb_findings findings = check(spec);
    cr_expect_eq(findings.count, 5);
    for (int i = 0; i < findings.count; i++) {
        const mb_finding *finding = &findings.items[i];
        bool exempt = !markov && strcmp(finding->name, "invariance") == 0;
        /* One that follows gradients need not cross a deep valley, but then converges on nearer
         * modes. */
        if (finding->verdict == MB_DOUBTFUL && strstr(findings.items[4].detail, "nearer modes"))
            continue;
        cr_expect_eq(finding->verdict, exempt ? MB_NOT_APPLICABLE : MB_PASSED, "%s, %s: %s", spec,
                     finding->name, finding->detail);
    }
}

static void expect_broken(const char *spec, const char *name) {
    mb_findings findings = check(spec);
    int i = 0;
    while (i < findings.count - 1 && strcmp(findings.items[i].name, name) != 0)
        i++;
    cr_expect_str_eq(findings.items[i].name, name);
    cr_expect_eq(findings.items[i].verdict, MB_BROKEN, "%s: %s", spec, findings.items[i].detail);
}

static void for_registered_kernels(void (*expect)(const char *spec, bool markov)) {
    const mb_unit *unit;
    int count = 0;
    for (; (unit = mb_built_in(MB_KIND_KERNEL, count)); count++)
        expect(unit->name, !(((const mb_kernel *)unit)->flags &
                             (MB_KERNEL_USES_HISTORY | MB_KERNEL_PARTICLES)));
    cr_assert_geq(count, 6);
}

static void for_other_options(void (*expect)(const char *spec, bool markov)) {
    expect("metropolis:covariance=[[9,1],[1,1]],adapt=once", true);
    expect("metropolis:mixture=0.5,scale=0.3", true);
    expect("independence:boxes=[[-4,-2],[-7,8]],weights=[1,3]", true);
    expect("ram:gibbs=[[1],[0]],scale=2", true);
    expect("tt:gibbs=[[0],[1]],temperatures=[2,4]", true);
    expect("ram:pilot=[[-3],[2]],pilot_iterations=20,log_epsilon=-3", true);
    expect("pt:temperatures=[1,2,8],swaps=4,swap_probability=0.1,scale=[3]", true);

    expect("ram:reach=2,covariance=[[4,1],[1,1]],langevin=0.5", true);
    expect("ram:langevin=1,gibbs=[[0],[1]]", true);
    expect("ram:reach=1.5,tune=true", true);

    expect("nuts:metric=dense,step=0.9,max_depth=3", true);
    expect("mala:metric=unit,gibbs=[[0],[1]]", true);
    expect("pt:move=mala", true);
    expect("smc:move=mala", false);
}

/* A few chains. False if the kernel's options do not fit the dimension. */
static bool run_briefly(const char *spec, int dim, bool exact_start) {
    char suite[512];
    snprintf(suite, sizeof suite,
             "{\"replicates\": 3, \"experiments\": [{\"target\": \"lopsided:dim=%d,bounded=%s\", "
             "\"budget\": {\"evaluations\": 30000}, \"kernels\": [\"%s\"]}]}",
             dim, exact_start ? "true" : "false", spec);
    mb_run_options options = {.size = sizeof options,
                              .suite_json = suite,
                              .threads = 1,
                              .targets = (const mb_target *const[]){&mb_lopsided, NULL}};
    mb_job job = {0};
    mb_error error;
    bool fits = mb_job_plan(&job, &options, &error);
    if (fits) {
        cr_assert(mb_job_open(&job, 1, &error), "%s", error.message);
        job.plan.experiments->exact_start = exact_start ? mb_lopsided_tempered_draw : NULL;
        mb_job_work(&job);
        mb_json *summary = mb_record_table_summary(&job.table);
        double charged = 0;
        for (int r = 0; r < 3; r++) {
            const mb_json *run = at(summary, "results.0.runs.%d", r);
            cr_expect_null(mb_json_get(run, "error"), "%s: %s", spec, mb_json_text(run, "error"));
            cr_expect_gt(mb_json_number(run, "draws"), 0, "%s", spec);
            cr_expect_leq(mb_json_number(run, "evaluations"), 30000, "%s", spec);
            charged += mb_json_number(run, "evaluations");
        }
        cr_expect(exact_start || charged == (double)mb_lopsided_calls(job.plan.experiments->state),
                  "%s is not charged what it costs", spec);
        mb_json_free(summary);
    }
    mb_job_free(&job);
    return fits;
}

static void expect_to_run(const char *spec, bool markov) {
    int fitted = 0;
    for (int dim = 1; dim <= 2; dim++)
        fitted += run_briefly(spec, dim, false) && (!markov || run_briefly(spec, dim, true));
    cr_expect_gt(fitted, 0, "%s fits no dimension", spec);
}

/* This takes the sanitizers through the code that the statistical tests run for far longer. */
Test(contract, all_draw_at_their_true_cost_from_random_and_exact_starts) {
    for_registered_kernels(expect_to_run);
    for_other_options(expect_to_run);
}

Test(contract, ram_keeps_it) {
    expect_sound("ram", true);
}

Test(statistical, every_registered_kernel_keeps_it) {
    for_registered_kernels(expect_sound);
}

Test(statistical, so_do_other_options) {
    for_other_options(expect_sound);
}

Test(contract, ram_without_its_auxiliary_terms_fails) {
    expect_broken("ram-without-z", "invariance");
    expect_sound("ram-without-z:fixed=true", true);
}

Test(statistical, tempered_transitions_as_printed_fail) {
    expect_broken("tt-as-printed", "invariance");
    expect_sound("tt-as-printed:fixed=true", true);
}

Test(contract, a_kernel_that_never_moves_fails) {
    expect_broken("frozen", "mixing");
}

Test(contract, a_kernel_with_shared_state_fails) {
    expect_broken("leaky", "repeatability");
}
