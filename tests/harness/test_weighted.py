"""Weighted draws, and kernels that stop themselves."""
import csv
import io
import math

import numpy as np
import pytest

from conftest import without_timing
from monte_carlo import LIMIT, assert_centred, assert_log_z, column, draws_of, model, run_one
from suites import by_kernel, suite, summarise

# Exact draws from normal(centre, width), a hundred at a time, with their importance weights.
WIDER = """#include <math.h>
#include <modebench/kernel.h>
enum { BATCH = 100 };
typedef struct { mb_chain *chain; double x[2 * BATCH], log_q[BATCH], n, sum, squares; } state;
static double option(state *s, const char *name) {
    return mb_option_value(s->chain->host, name)->number;
}
static int ask(void *own, const double **points) {
    state *s = own;
    if (s->n >= option(s, "draws"))
        return MB_ASK_FINISHED;
    double width = option(s, "width") * (s->n ? 1 : option(s, "first"));
    for (int i = 0; i < BATCH; i++) {
        double a = mb_normal(s->chain->rng), b = mb_normal(s->chain->rng);
        s->x[2 * i] = option(s, "centre") + width * a;
        s->x[2 * i + 1] = width * b;
        s->log_q[i] = -(a * a + b * b) / 2 - log(2 * M_PI * width * width);
    }
    *points = s->x;
    return BATCH;
}
static mb_step tell(void *own, const double *values) {
    state *s = own;
    double log_weights[BATCH];
    for (int i = 0; i < BATCH; i++) {
        double log_weight = values[i] - s->log_q[i];
        s->sum += exp(log_weight);
        s->squares += exp(2 * log_weight);
        log_weights[i] = option(s, "power") * log_weight - 5000;
    }
    s->n += BATCH;
    s->chain->estimates[0] = log(s->sum / s->n) + option(s, "bias");
    s->chain->estimates[1] = option(s, "modesty") * sqrt(s->squares / s->sum / s->sum - 1 / s->n);
    if (option(s, "warns"))
        s->chain->host->warn(s->chain->host, "beware");
    SPOIL;
    s->chain->submit(s->chain, &(mb_draws){BATCH, s->x, log_weights, values, option(s, "replace")});
    return MB_PENDING;
}
static void *create(mb_chain *chain) {
    state *s = MB_NEW(chain->host, state, 1);
    s->chain = chain;
    return s;
}
static const mb_option options[] = {
    {"draws", MB_NUMBER, "4000"}, {"width", MB_NUMBER, "3"}, {"first", MB_NUMBER, "1"},
    {"centre", MB_NUMBER, "0"}, {"power", MB_NUMBER, "1"}, {"bias", MB_NUMBER, "0"},
    {"modesty", MB_NUMBER, "1"}, {"warns", MB_NUMBER, "0"}, {"replace", MB_NUMBER, "0"}, {0}};
MB_KERNEL(k) = {MB_UNIT(mb_kernel, "wider", "", options), MB_KERNEL_STOPS_ITSELF,
                .estimates = (const char *const[]){"log_z", "log_z_se", NULL},
                .create = create, .ask = ask, .tell = tell};
"""
# A standard normal, whose regions meet at x1 = 1.
NORMAL = "return -(x[0] * x[0] + x[1] * x[1]) / 2;"
TAIL = math.erfc(math.sqrt(0.5)) / 2
TRUTH = {"modes": [[0, 0], [2, 0]], "weights": [1 - TAIL, TAIL], "means": [0, 0],
         "variances": [1, 1], "log_z": math.log(2 * math.pi)}
# Kish's share of the draws, for a width of 3 in two dimensions: (sqrt(2 w^2 - 1) / w^2)^2.
SHARE = 17 / 81
# Heavy weights lie near the mean, so its estimate has only w^2 / (2 w^2 - 1) of the variance.
SHARE_FOR_MEANS = SHARE * 17 / 9


@pytest.fixture
def normal(modebench):
    modebench.write("k.c", WIDER.replace("SPOIL", ""))
    return model(modebench, NORMAL, dim=2, box=[-5, 5])


def scores_as_predicted(result, truth, draws):
    assert_centred(column(result, "weights_ess"), SHARE * draws, math.sqrt(draws))
    assert_centred((column(result, "means") ** 2).mean(axis=1) * SHARE_FOR_MEANS * draws, 1, 1.2)
    assert_centred(column(result, "variances"), 1, math.sqrt(2 / (SHARE * draws)))
    assert_centred(column(result, "mode_frequencies"), truth["weights"],
                   math.sqrt(TAIL / (SHARE * draws)))
    assert_centred(column(result, "mean_log_density"), -1, math.sqrt(1 / (SHARE * draws)))


def test_draws_from_a_wider_density_score_as_their_ess_predicts(modebench, normal):
    result, truth = run_one(modebench, normal, "k.c", 10000, 400, truth=TRUTH)
    scores_as_predicted(result, truth, 4000)
    assert_log_z(result, truth, within=math.sqrt(1 / (SHARE * 4000)))
    assert result["ess"]["coordinates"]["size"] == pytest.approx(SHARE_FOR_MEANS * 4000,
                                                                 rel=LIMIT / math.sqrt(400))
    assert (result["jumps"], result["acceptance"], result["unfinished"]) == (None, None, 0)
    assert result["draws"]["mean"] == 4000 and result["evaluations"]["mean"] == 4001
    assert not result["warnings"]
    for run in result["runs"][:3]:  # the first evaluation is the start
        assert run["curve"]["evaluations"][7:10] == [None, 101, 201]
    points = list(zip(*(result["curve"][key] for key in ("evaluations", "log_z_error"))))
    for spent, error in points[10:]:
        expected = math.sqrt(2 / math.pi * (1 / SHARE - 1) / (spent["mean"] - 1))
        assert abs(error["mean"] - expected) < LIMIT * error["se"]


def test_ignoring_the_weights_fails_that_test(modebench, normal):
    result, truth = run_one(modebench, normal, "k.c:power=0", 10000, 400, truth=TRUTH)
    with pytest.raises(AssertionError):
        scores_as_predicted({"runs": [{**run, "weights_ess": SHARE * 4000}
                                      for run in result["runs"]]}, truth, 4000)


def test_replaced_draws_leave_no_trace(modebench, normal):
    result, _ = run_one(modebench, normal, "k.c:replace=1,first=0.01,draws=300", 10000, 400,
                        truth=TRUTH)
    assert result["draws"]["mean"] == 100
    assert_centred(column(result, "mode_frequencies")[:, 1], TAIL, 0.1)


def test_sums_keep_their_digits_when_the_first_draws_lie_far_away(modebench, normal):
    date = model(modebench, "double t = x[0] - 2e6; return -(t * t + x[1] * x[1]) * 5e5;", dim=2,
                 box=[-5, 5])
    result, _ = run_one(modebench, date, "k.c:centre=2e6,width=0.003,first=1e9", 10000, 50)
    assert_centred(column(result, "variances"), 1e-6, 1e-6 * math.sqrt(2 / (SHARE * 3900)))


def test_the_distance_uses_the_weights(modebench, normal):
    target = {"name": "mixture", "file": modebench.write("m.json", {
        "weights": [1], "means": [[0, 0]], "covariances": [[[1, 0], [0, 1]]]})}
    results = by_kernel(summarise(modebench, suite(
        8, target=target, budget={"evaluations": 40000},
        kernels=["exact", "k.c:draws=1e9", "k.c:draws=1e9,power=0,label=flat"])))
    floor = results["exact"]["wasserstein"]["mean"]
    assert results["wider"]["wasserstein"]["mean"] < 1.5 * floor
    assert results["flat"]["wasserstein"]["mean"] > 20 * floor


def test_a_mode_of_no_weight_is_not_found(modebench, normal):
    result, _ = run_one(modebench, normal, "k.c:width=9", 10000, 4,
                        truth={"modes": [[0, 0], [16, 0], [-4, 0]]})
    assert result["modes_found"]["mean"] == 2 and result["mode_frequencies"][1]["mean"] > 0


@pytest.mark.parametrize("draws, rows", [
    pytest.param(4000, 10000, marks=pytest.mark.slow), (100000, 500)])
def test_chain_files_hold_a_resample_that_claims_no_more_than_the_weights(modebench, normal, draws,
                                                                          rows):
    chains = 60
    result, _ = run_one(modebench, normal, f"k.c:draws={draws}", 1e6, chains, "--out", "run",
                        draws=rows)
    files = np.array([draws_of(modebench.folder / "run", chain + 1) for chain in range(chains)])
    assert files.shape == (chains, min(draws, rows), 3)
    assert files[..., 0] == pytest.approx(-(files[..., 1:] ** 2).sum(axis=2) / 2)
    worth = min(rows, SHARE * draws)
    assert_centred((files[..., 1:] ** 2).mean(axis=1), 1, math.sqrt(3 / worth))
    for figures in result["diagnostics"]["parameters"]:
        assert max(figures["ess_bulk"], figures["ess_tail"]) <= column(result,
                                                                       "weights_ess").sum() + 1e-6
        assert figures["ess_bulk"] > 0.6 * worth * chains or figures["name"] == "lp__"
    assert not result["warnings"]


def test_a_budget_matches_a_kernel_that_runs_to_its_own_end(modebench, normal):
    def run(threads):
        return modebench.summary("compare", "--target", "model.c:dim=2,box=[-5,5]", "--kernel",
                                 "am",
                                 "--kernel", "k.c", "--kernel", "k.c:draws=9000,label=long",
                                 "--budget", "match:wider", "--replicates", 3, "--threads", threads)
    summary = run(1)
    results = by_kernel(summary)
    assert [r["budget"]["evaluations"] for r in results.values()] == [4001, None, 4001]
    assert [r["unfinished"] for r in results.values()] == [0, 0, 3]
    assert all(r["matched"] and r["evaluations"]["mean"] == 4001 for r in results.values())
    assert results[
        "long"]["draws"]["mean"] == 4000 and "unfinished" in results["long"]["warnings"][0]
    assert without_timing(run(3)) == without_timing(summary)


def test_the_matched_kernel_may_have_a_cap_and_must_otherwise_stop(modebench, normal):
    results = by_kernel(summarise(modebench, suite(target=normal, kernels=["k.c", "am"],
                                                   budget={"match": "wider", "evaluations": 950})))
    assert results["wider"]["unfinished"] == 2 and results["am"]["budget"]["evaluations"] == 901
    modebench.refuses("compare", "--target", "kou-a", "--kernel", "ram", "--budget", "match:ram",
                      saying="'ram' does not stop itself")
    modebench.refuses("compare", "--target", "kou-a", "--kernel", "k.c", "--budget", "match:widr",
                      saying="did you mean 'wider'?")


@pytest.mark.slow
def test_honesty_counts_cover_wrong_answers_and_warnings(modebench, normal):
    kernels = {"true": "", "bold": "modesty=0.3,", "off": "bias=0.5,", "near": "bias=0.1,",
               "frank": "bias=0.5,warns=1,", "vague": "bias=0.5,modesty=9,", "flat": "power=0,",
               "timid": "warns=1,"}
    content = suite(200, target=normal, truth=TRUTH, metric="log_z_error",
                    kernels=[f"k.c:{options}label={label}" for label, options in kernels.items()],
                    budget={"evaluations": 5000})
    results = by_kernel(summarise(modebench, content, "--out", "run"))
    counts = {label: result["honesty"] for label, result in results.items()}
    assert {label: (each["wrong"], each["silent_failures"], each["false_alarms"])
            for label, each in counts.items()} == {
        "true": (0, 0, 0), "bold": (0, 0, 0), "off": (200, 200, 0), "near": (0, 0, 0),
        "frank": (200, 0, 0), "vague": (0, 0, 0), "flat": (200, 200, 0), "timid": (0, 0, 200)}
    for label, share in ("true", 0.95), ("bold", math.erf(0.3 * 1.96 / math.sqrt(2))), ("off", 0):
        assert abs(
            counts[label]["covered"] - 200 * share) <= LIMIT * math.sqrt(200 * share * (1 - share))
    assert [level["reached"] for level in results["off"]["log_z_reach"]] == [0, 0, 0]
    assert 100 < results["true"]["log_z_reach"][1]["evaluations"] < 2000
    rows = list(csv.DictReader(io.StringIO(modebench("report", "run", "--format", "csv").stdout)))
    assert [row["silent_failures"] for row in rows[:3]] == ["0", "0", "200"]
    assert "200 of 200" in modebench("report", "run", "--format", "text").stdout
    content["experiments"][0]["truth"] = {**TRUTH, "log_z_se": 0.5}
    assert by_kernel(summarise(modebench, content))["off"]["honesty"]["covered"] == 200


def test_the_fastest_kernel_changes_where_the_lines_of_time_cross(modebench, normal):
    modebench.write("slow.c", WIDER.replace("SPOIL", "for (volatile int i = 0; i < 2e6; i++) {}"))
    summary = summarise(modebench, suite(
        5, target=normal, truth=TRUTH, metric="log_z_error", tolerances=[0.05, 1e-9],
        kernels=["k.c:width=12,draws=1e9", "slow.c:width=1.1,draws=300,label=slow"],
        budget={"evaluations": 200000}), "--out", "run")
    lines = {}
    for label, result in by_kernel(summary).items():
        timing, count = result["timing"], result["log_z_reach"][0]["evaluations"]
        assert 0 < timing["density_seconds"] == pytest.approx(
            timing["cpu_seconds"] - timing["sampler_seconds"])
        lines[label] = count, count * timing["sampler_seconds"] / column(result,
                                                                         "evaluations").sum()
    reached, never = summary["verdicts"][0]["timing"]["fastest"]
    assert lines["slow"][0] < lines["wider"][0] and never["kernels"] == []
    assert reached["kernels"][-1]["kernel"] == "slow"
    for leader in reached["kernels"]:
        times = {label: own + count * leader["from_seconds"] for label,
                 (count, own) in lines.items()}
        assert times[leader["kernel"]] == pytest.approx(min(times.values()))
        assert leader["from_seconds"] == 0 or times["slow"] == pytest.approx(times["wider"])
    assert "Soonest to 0.05 in error of log Z" in modebench("report", "run", "--verbose").stdout


@pytest.mark.parametrize("spoil, saying", [
    ("log_weights[7] = NAN", "log weight is NaN"), ("log_weights[7] = INFINITY", "is +inf"),
    ("s->x[1] = NAN", "outside the support: its coordinate x2 is")])
def test_unfit_draws_fail_the_replicate(modebench, normal, spoil, saying):
    modebench.write("k.c", WIDER.replace("SPOIL", spoil))
    result, = summarise(modebench, suite(target=normal, kernels=["k.c"]), status=1)["results"]
    assert result["failed"] == 2 and saying in result["warnings"][0]


def test_draws_with_no_weight_are_no_answer(modebench, normal):
    modebench.write("k.c", WIDER.replace(
        "SPOIL", "for (int i = 0; i < BATCH; i++) log_weights[i] = -INFINITY"))
    result, _ = run_one(modebench, normal, "k.c:draws=200", 1000, 2, draws=10)
    assert result["means"] is None and "before any draw had weight" in result["warnings"][0]
