/* A kernel's group form against its own ask and tell: every record must be the same to the bit. */
#include "harness/chain/grouping.h"
#include "harness/chain/record.h"
#include "harness/run.h"
#include "numerics/generator.h"
#include "tests/common/helpers.h"

typedef struct outcome {
    char *records[MB_MOST_IN_LOCKSTEP];
    double grouped; /* the share of the rounds */
} outcome;

/* Groups last for 0 to `longest` rounds, at random. `kernel`, if given, stands for the entry's. */
static outcome run(const mb_entry *entry, int count, int longest, const mb_group_kernel *kernel) {
    static mb_replicate replicates[MB_MOST_IN_LOCKSTEP];
    mb_lockstep lockstep = {.evaluator.experiment = entry->experiment,
                            .gather = MB_DISPATCH(mb_gather)};
    mb_grouping grouping;
    mb_generator generator;
    mb_rng *rng = mb_generator_seed(&generator, 1);
    mb_grouping_create(&grouping, &lockstep, entry, entry->budget);
    grouping.kernel = kernel ? kernel : grouping.kernel;
    for (int i = 0; i < count; i++) {
        mb_replicate_open(&replicates[i], entry, i, entry->budget);
        mb_lockstep_admit(&lockstep, &replicates[i]);
    }
    int grouped = 0, single = 0;
    for (; lockstep.asking_count; single++) {
        int rounds = mb_grouping_form(&grouping, mb_index(rng, longest + 1));
        for (int round = 0; round < rounds; round++) {
            mb_evaluate(&lockstep.evaluator);
            mb_grouping_advance(&grouping);
        }
        if (rounds)
            mb_grouping_dissolve(&grouping);
        grouped += rounds;
        mb_evaluate(&lockstep.evaluator);
        mb_advance_for(entry)(&lockstep);
    }
    outcome o = {.grouped = (double)grouped / (grouped + single)};
    for (int i = 0; i < count; i++) {
        mb_replicate_close(&replicates[i]);
        mb_json *record = mb_record_replicate(&replicates[i]);
        cr_assert_null(mb_json_get(record, "error"));
        mb_json_set_number(record, "last", replicates[i].chain.log_density);
        mb_json_set_number(record, "next", mb_uniform(replicates[i].chain.rng));
        o.records[i] = mb_json_print(record, 0);
        mb_json_free(record);
        mb_replicate_free(&replicates[i]);
    }
    mb_grouping_free(&grouping);
    mb_evaluator_free(&lockstep.evaluator);
    return o;
}

typedef struct trial {
    const char *target, *kernel, *unit;
    int budget, count;
    bool groups;
} trial;

/* Returns how many replicates differ. */
static int compare_forms(trial t, const mb_group_kernel *kernel) {
    char suite[512];
    snprintf(suite, sizeof suite,
             "{\"experiments\": [{\"target\": \"%s\", \"kernels\": [\"%s\"], "
             "\"budget\": {\"%s\": %d}}]}",
             t.target, t.kernel, t.unit, t.budget);
    mb_job job = {0};
    mb_error error;
    mb_run_options options = {.size = sizeof options, .suite_json = suite, .replicates = t.count};
    cr_assert(mb_job_plan(&job, &options, &error), "%s", error.message);
    outcome single = run(*job.plan.entries, t.count, 0, NULL),
            grouped = run(*job.plan.entries, t.count, 300, kernel);
    cr_expect_eq(single.grouped, 0);
    cr_expect(t.groups ? grouped.grouped > 0.3 : grouped.grouped == 0, "%s on %s: %g grouped",
              t.kernel, t.target, grouped.grouped);
    int differing = 0;
    for (int i = 0; i < t.count; i++) {
        differing += strcmp(single.records[i], grouped.records[i]) != 0;
        free(single.records[i]);
        free(grouped.records[i]);
    }
    mb_job_free(&job);
    return differing;
}

Test(groups, give_the_bits_of_ask_and_tell_on_every_path) {
    static const trial trials[] = {
        {"kou-a", "metropolis:scale=4", "evaluations", 6000, 32, true},
        {"kou-a", "ram:scale=4", "evaluations", 6000, 32, true},
        {"kou-b", "ram:scale=0.3", "iterations", 2000, 13, true},
        {"kou-a", "ram:scale=1,log_epsilon=-20", "evaluations", 6000, 1, true},
        {"cube:dim=3", "metropolis:scale=1,adapt=once", "iterations", 6000, 5, true},
        {"cube:dim=11", "ram:scale=0.5,adapt=once", "evaluations", 6000, 7, true},
        {"cube:dim=4", "ram:pilot=[[0,0,0,10]],pilot_iterations=99", "evaluations", 6000, 3, true},
        {"cube:dim=70", "metropolis:scale=0.2", "evaluations", 3000, 2, true},
        {"sensors", "ram:scale=0.05", "evaluations", 6000, 9, true},
        {"eggbox", "ram:scale=9", "evaluations", 6000, 6, true},            /* leaves the bounds */
        {"galaxies", "metropolis:scale=0.1", "evaluations", 3000, 3, true}, /* has priors */
        {"kou-a", "ram:tune=true", "evaluations", 6000, 4, true},           /* after warm-up */
        {"kou-a", "ram:reach=2", "evaluations", 2000, 4, false},
        {"kou-a", "metropolis:mixture=0.1", "evaluations", 2000, 4, false},
        {"kou-a", "ram:gibbs=[[0],[1]]", "evaluations", 2000, 4, false},
        {"rv", "metropolis", "evaluations", 500, 2, false}, /* has angles */
        {"rv", "ram", "evaluations", 500, 2, false},
    };
    mb_error error;
    for (mb_simd path = 0; path <= mb_simd_widest(); path++) {
        if (!mb_simd_select(mb_simd_name(path), &error))
            continue;
        for (size_t i = 0; i < sizeof trials / sizeof *trials; i++)
            cr_expect_eq(compare_forms(trials[i], NULL), 0, "%s on %s, by %s", trials[i].kernel,
                         trials[i].target, mb_simd_name(path));
    }
}

extern const mb_kernel mb_kernel_ram;

static uint32_t step_with_a_wrong_density(mb_group *group) {
    group->batch->log_density[2] = nextafter(group->batch->log_density[2], 0);
    return mb_kernel_ram.group()->step(group);
}

Test(groups, a_last_bit_in_one_lane_is_seen) {
    mb_group_kernel faulty = *mb_kernel_ram.group();
    faulty.step = step_with_a_wrong_density;
    cr_expect_eq(
        compare_forms((trial){"kou-a", "ram:scale=4", "evaluations", 6000, 5, true}, &faulty), 1);
}
