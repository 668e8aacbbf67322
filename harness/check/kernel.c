/* Independent chains make every standard error here exact: no autocorrelation is estimated. */
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>

#include "harness/check/check.h"
#include "harness/check/lopsided.h"

#include "harness/run.h"
#include "reports/summary/statistic.h"
#include "reports/summary/summary.h"
#include "support/processors.h"

/* A right kernel passes this many standard errors about once in 150,000 comparisons. */
#define LIMIT 4.5

typedef struct checker {
    const char *spec;
    const mb_run_options *options;
    mb_findings *findings;
    mb_error *error;
    int dim;        /* that the kernel's options fit; 0 for both */
    unsigned flags; /* the kernel's */
    bool in_worker, weighted;
} checker;

typedef struct trial {
    int dim, replicates, threads;
    const char *unit;
    double amount, warmup;
    bool exact_start, unbounded, near;

    mb_json *summary;
    const mb_json *result;
    double calls, mean_log_density;
} trial;

void mb_find(mb_findings *findings, const char *name, mb_check_result verdict, const char *format,
             ...) {
    mb_finding *finding = &findings->items[findings->count++];
    finding->name = name;
    finding->verdict = verdict;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(finding->detail, sizeof finding->detail, format, arguments);
    va_end(arguments);
}

void mb_strip_timing(mb_json *node) {
    if (mb_json_is_object(node))
        mb_json_free(mb_json_take(node, "timing"));
    for (mb_json *child = node->child; child; child = child->next)
        mb_strip_timing(child);
}

static char *suite_text(const checker *c, const trial *t) {
    mb_json *suite = mb_json_new_object(), *experiment = mb_json_new_object();
    mb_json_append(mb_json_add_list(suite, "experiments"), experiment);
    mb_json *target = mb_json_add_object(experiment, "target");
    mb_json_set_text(target, "name", mb_lopsided.unit.name);
    mb_json_set_number(target, "dim", t->dim);
    mb_json_add_bool(target, "bounded", !t->unbounded);
    if (t->near) {
        mb_json_add_bool(target, "near", true);
        mb_json_set_number(target, "gradient_cost", 1);
    }
    mb_json_set_number(mb_json_add_object(experiment, "budget"), t->unit, t->amount);
    mb_json_set_number(experiment, "warmup", t->warmup);
    mb_json_set_number(experiment, "replicates", t->replicates);
    mb_json_set(experiment, "kernels", mb_json_from_texts(&c->spec, 1));
    char *text = mb_json_print(suite, 0);
    mb_json_free(suite);
    return text;
}

static bool run_trial(checker *c, trial *t) {
    char *text = suite_text(c, t);
    mb_run_options options = {.size = sizeof options,
                              .suite_json = text,
                              .seed = c->options->seed,
                              .threads = t->threads ? t->threads : c->options->threads,
                              .kernels = c->options->kernels,
                              .data = c->options->data,
                              .targets = (const mb_target *const[]){&mb_lopsided, NULL}};
    mb_job job = {0};
    bool ok = (text || mb_out_of_memory(c->error)) && mb_job_plan(&job, &options, c->error);
    mb_experiment *experiment = job.plan.experiments;
    if (ok && experiment->entries->budget.amount != t->amount)
        ok = mb_bad_input(c->error, "the checks set their own lengths: leave iterations out");
    if (ok && (ok = mb_job_open(&job, mb_thread_count(&options), c->error))) {
        experiment->exact_start = t->exact_start ? mb_lopsided_tempered_draw : NULL;
        mb_record_bare(experiment);
        mb_job_work(&job);
        c->flags = experiment->entries->kernel->flags;
        t->calls = (double)mb_lopsided_calls(experiment->state);
        t->mean_log_density = mb_lopsided_mean_log_density(experiment->state);
        t->summary = mb_record_table_summary(&job.table);
        mb_summarise(t->summary);
        t->result = mb_json_first(t->summary, "results");
        c->in_worker = experiment->entries->worker;
        c->weighted |= mb_json_get(t->result, "weights_ess") != NULL;
    }
    mb_job_free(&job);
    free(text);
    return ok;
}

/* Adds a finding if some replicate failed, or has no draw. */
static bool ran_badly(const checker *c, const trial *t, const char *name) {
    if (mb_json_number(t->result, "failed") == 0 && mb_json_get(t->result, "means"))
        return false;
    const char *cause = mb_json_as_text(mb_json_item(mb_json_get(t->result, "warnings"), 0));
    mb_find(c->findings, name, MB_BROKEN, "%s", cause ? cause : "there were no draws");
    return true;
}

typedef struct deviation {
    double z;
    const char *of;
    int dim;
} deviation;

static void compare(deviation *worst, const trial *t, const char *of, const mb_json *statistic,
                    double truth) {
    double z = (mb_json_number(statistic, "mean") - truth) / mb_json_number(statistic, "se");
    if (isnan(z))
        z = INFINITY;
    if (fabs(z) > fabs(worst->z))
        *worst = (deviation){z, of, t->dim};
}

static void compare_all(deviation *worst, const trial *t) {
    static const char *const names[][2] = {{"the mean of x1", "the mean of x2"},
                                           {"the mean of x1^2", "the mean of x2^2"}};
    static const char *const keys[] = {"means", "second_moments"};
    const mb_json *truth =
        mb_json_get(mb_json_item(mb_json_get(t->summary, "experiments"), 0), "truth");
    compare(worst, t, "the mean log density", mb_json_get(t->result, "mean_log_density"),
            t->mean_log_density);
    compare(worst, t, "the share of the narrow mode",
            mb_json_item(mb_json_get(t->result, "mode_frequencies"), 0),
            mb_json_as_number(mb_json_item(mb_json_get(truth, "weights"), 0)));
    for (int k = 0; k < 2; k++)
        for (int j = 0; j < t->dim && j < 2; j++)
            compare(worst, t, names[k][j], mb_json_item(mb_json_get(t->result, keys[k]), j),
                    mb_json_as_number(mb_json_item(mb_json_get(truth, keys[k]), j)));
}

/* Runs the trial in each dimension that the kernel takes, and judges the worst deviation. */
static bool check_against_truth(checker *c, trial design, const char *name, const char *what,
                                const char *advice) {
    deviation worst = {0, "every quantity", 1};
    for (int dim = 1; dim <= 2; dim++) {
        if (c->dim && dim != c->dim)
            continue;
        trial t = design;
        t.dim = dim;
        if (!run_trial(c, &t))
            return false;
        bool bad = ran_badly(c, &t, name);
        if (!bad)
            compare_all(&worst, &t);
        mb_json_free(t.summary);
        if (bad)
            return true;
    }
    if (fabs(worst.z) <= LIMIT)
        mb_find(c->findings, name, MB_PASSED,
                "%d chains %s: all within %.1f standard errors of the truth", design.replicates,
                what, fabs(worst.z));
    else
        mb_find(c->findings, name, MB_BROKEN,
                "%d chains %s: in dimension %d, %s is %.1f standard errors too %s. %s",
                design.replicates, what, worst.dim, worst.of, fabs(worst.z),
                worst.z > 0 ? "high" : "low", advice);
    return true;
}

static int scaled(const checker *c, int replicates) {
    return c->options->budget_scale > 0
               ? (int)fmax(100, fmin(1e5, replicates * c->options->budget_scale))
               : replicates;
}

static bool check_invariance(checker *c, const trial *first) {
    if (c->weighted || c->flags & (MB_KERNEL_USES_HISTORY | MB_KERNEL_PARTICLES)) {
        mb_find(c->findings, "invariance", MB_NOT_APPLICABLE,
                c->weighted    ? "its draws have weights, and are no Markov chain"
                : c->in_worker ? "a sampler in a worker cannot be started from exact draws"
                               : "the kernel declares that it is not a Markov chain");
        return true;
    }
    /* An ensemble's iteration yields many draws, and a trajectory goes far, so they need fewer
     * chains. */
    bool costly =
        mb_mean_of(first->result, "n_pi") > 12 ||
        mb_mean_of(first->result, "gradients") > 1.5 * mb_mean_of(first->result, "iterations");
    trial design = {.replicates = scaled(c, costly ? 4000 : 20000),
                    .unit = "iterations",
                    .amount = 40,
                    .exact_start = true};
    return check_against_truth(c, design, "invariance", "of 40 steps from exact draws",
                               "A step does not leave the target invariant: look at the acceptance "
                               "ratio, and at whether chain->log_density belongs to chain->x.");
}

static bool crosses_often(const trial *t) {
    return mb_mean_of(t->result, "modes_found") == 2 && !(mb_mean_of(t->result, "jumps") < 40);
}

/* A chain that crosses too seldom cannot converge, however right its steps are. One that follows
 * gradients is not meant to cross deep valleys, and gets nearer modes and cheap gradients. */
static bool check_convergence(checker *c, bool mixes, const trial *first) {
    trial nearer = *first;
    nearer.near = !mixes && mb_mean_of(first->result, "gradients") > 0;
    nearer.unbounded = false;
    bool longer = false; /* the chains must be, to cross often enough */
    for (int tries = 0; nearer.near && !mixes && tries < 2; tries++) {
        longer = tries > 0;
        nearer.amount = longer ? 480000 : first->amount;
        nearer.replicates = longer ? 4 : first->replicates;
        if (!run_trial(c, &nearer))
            return false;
        mixes = crosses_often(&nearer);
        mb_json_free(nearer.summary);
    }
    if (!mixes) {
        mb_find(c->findings, "convergence", MB_NOT_APPLICABLE,
                "the chains do not mix well enough to tell");
        return true;
    }
    trial design = {.replicates = c->in_worker || longer ? 40 : scaled(c, 200),
                    .unit = "evaluations",
                    .amount = longer ? 480000 : 60000,
                    .warmup = 1.0 / 3,
                    .near = nearer.near};
    char what[128];
    snprintf(what, sizeof what, "of %.0f,000 evaluations from random starts%s",
             design.amount / 1000, design.near ? ", with nearer modes" : "");
    return check_against_truth(c, design, "convergence", what,
                               "If invariance holds, the kernel goes on tuning after warm-up, or "
                               "forgets its start too slowly.");
}

static bool judge_mixing(const checker *c, const trial *t) {
    if (ran_badly(c, t, "mixing"))
        return false;
    double found = mb_mean_of(t->result, "modes_found"), jumps = mb_mean_of(t->result, "jumps"),
           acceptance = mb_mean_of(t->result, "acceptance");
    double error = mb_mean_of(t->result, "frequency_error");
    const mb_json *run = mb_json_item(mb_json_get(t->result, "runs"), 0);
    double variance = mb_json_as_number(mb_json_first(run, "variances"));
    if ((acceptance == 0 && jumps == 0) || !(variance > 1e-9)) {
        mb_find(c->findings, "mixing", MB_BROKEN,
                "the chain never moves. To accept a point, call mb_move_to and return MB_ACCEPTED "
                "from tell.");
        return false;
    }
    bool mixes = crosses_often(t);
    mb_find(c->findings, "mixing", mixes ? MB_PASSED : MB_DOUBTFUL,
            "a chain of 30,000 evaluations finds %.2f of 2 modes, with a frequency error of %.3f%s",
            found, error,
            mixes ? ""
                  : ". It seldom crosses between modes that lie 5 apart: its moves are too short, "
                    "or too long to be accepted.");
    return mixes;
}

static void judge_cost(const checker *c, const trial *t) {
    double total = 0, most = 0;
    const mb_json *run = NULL;
    MB_EACH_ITEM (run, mb_json_get(t->result, "runs")) {
        total += mb_json_number(run, "evaluations");
        most = fmax(most, mb_json_number(run, "evaluations"));
    }
    mb_find(c->findings, "cost", total == t->calls && most <= t->amount ? MB_PASSED : MB_BROKEN,
            "the target counted %.0f evaluations and the harness %.0f; the most in a chain was "
            "%.0f of %.0f",
            t->calls, total, most, t->amount);
}

static void judge_repeatability(const checker *c, const trial *one, const trial *other) {
    mb_strip_timing(one->summary);
    mb_strip_timing(other->summary);
    char *first = mb_json_print(one->summary, 0), *second = mb_json_print(other->summary, 0);
    if (first && second && strcmp(first, second) == 0)
        mb_find(c->findings, "repeatability", MB_PASSED,
                "runs on 1 and 3 threads gave the same summary");
    else
        mb_find(c->findings, "repeatability", MB_BROKEN,
                "runs on 1 and 3 threads differ. Take random numbers from chain->rng alone, and "
                "keep no state outside what create returns.");
    free(first);
    free(second);
}

bool mb_check_kernel(const char *spec, const mb_run_options *options, mb_findings *findings,
                     mb_error *error) {
    checker c = {spec, options, findings, error};
    findings->count = 0;
    /* Options such as a covariance fit one dimension only. */
    trial probes[] = {{.dim = 1, .replicates = 1, .unit = "evaluations", .amount = 1},
                      {.dim = 2, .replicates = 1, .unit = "evaluations", .amount = 1}};
    bool fits_one = run_trial(&c, &probes[0]), fits_two = run_trial(&c, &probes[1]);
    mb_json_free(probes[0].summary);
    mb_json_free(probes[1].summary);
    if (!fits_one && !fits_two)
        return false;
    fits_one &= !c.in_worker; /* some libraries need two dimensions, and say so only as they run */
    c.dim = fits_one && fits_two ? 0 : fits_one ? 1 : 2;

    trial one = {.dim = fits_two ? 2 : 1,
                 .replicates = 12,
                 .threads = 1,
                 .unit = "evaluations",
                 .amount = 30000,
                 .warmup = 1.0 / 3,
                 .unbounded = true},
          other = one;
    other.threads = 3;
    bool ok = run_trial(&c, &one) && run_trial(&c, &other);
    if (ok) {
        judge_cost(&c, &one);
        judge_repeatability(&c, &one, &other);
        bool mixes = judge_mixing(&c, &one);
        ok = check_invariance(&c, &one) && check_convergence(&c, mixes, &one);
    }
    mb_json_free(one.summary);
    mb_json_free(other.summary);
    return ok;
}
