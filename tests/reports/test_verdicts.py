"""Verdicts, curves, effective sizes and sweeps."""
import itertools
import math
import os
import statistics

import pytest
from scipy import stats

from conftest import without_timing
from suites import by_kernel, experiment, suite, summarise

Z_LIMIT = 4.5


# A log density, its options, and the scale of the jump. In the skewed case, about a quarter of the
# chains start in a far trap, and miss both modes.
CASES = {
    "even": ("-pow(fabs(x[0]) - 3, 2) / 2", "box=[-6,6],modes=[[-3],[3]],weights=[1,1]", 4),
    "skewed": ("fabs(x[0]) < 3 ? 0 : x[0] > 30 && x[0] < 32 ? -50 : -INFINITY",
               "box=[-3,32],modes=[[-1],[1],[31]],weights=[1,1,0]", 3)}


def false_calls(modebench, case, replicates, labels, trials):
    """In how many trials one label of a kernel beats another. Each experiment has its own streams,
    so each is an independent trial."""
    density, options, scale = CASES[case]
    modebench.write("two.c", "#include <math.h>\n"
                    f"double log_density(const double *x, int dim) {{ return {density}; }}")
    kernels = [f"metropolis:scale={scale},label=k{k}" for k in range(labels)]
    summary = summarise(modebench, {"replicates": replicates, "experiments": [
        experiment(name=f"e{n}", target=f"two.c:dim=1,{options}", kernels=kernels,
                   budget={"evaluations": 300}) for n in range(trials)]})
    return sum(any(place["rank"] > 1 for place in verdict["ranking"])
               for verdict in summary["verdicts"])


def calls(verdict):
    return {place["kernel"]: place["call"] for place in verdict["ranking"]}


@pytest.mark.statistical
@pytest.mark.parametrize("case, replicates, labels", [
    ("even", 3, 2), ("even", 5, 2), ("even", 20, 2), ("even", 8, 6), ("skewed", 5, 6)])
def test_one_kernel_under_several_labels_is_seldom_called_different(modebench, case, replicates,
                                                                    labels):
    trials = 400 if labels == 2 else 150
    false = false_calls(modebench, case, replicates, labels, trials)
    assert stats.binom.sf(false - 1, trials, 0.05) > 1e-3, f"{false} of {trials}"


@pytest.mark.skipif("CALIBRATE" not in os.environ, reason="prints the table of docs/reports.md")
def test_calibration(modebench):
    for case, labels, replicates in itertools.product(CASES, [2, 6], [3, 5, 20]):
        false = false_calls(modebench, case, replicates, labels, 1000)
        print(f"{case}, {labels} labels, {replicates} replicates: {false / 10}%", flush=True)
        assert stats.binom.sf(false - 1, 1000, 0.05) > 1e-3


def test_a_gap_that_shuffling_could_explain_is_a_tie_that_asks_for_more(modebench):
    verdict, = summarise(modebench, suite(3, kernels=[
        f"metropolis:scale=0.01,label=k{k}" for k in range(3)] + ["independence"],
        budget={"evaluations": 20000}))["verdicts"]
    assert [(place["call"], place["low"]) for place in verdict["ranking"][1:]] == [("tie", 1)] * 3
    assert "run more" in verdict["statement"]


@pytest.mark.parametrize("trials", [5, pytest.param(100, marks=pytest.mark.statistical)])
def test_a_real_difference_is_called_and_its_interval_holds_the_true_ratio(modebench, trials):
    """Four times the draws halve the error of exact sampling, which `independence` is on a flat
    target."""
    modebench.write("flat.c", "double log_density(const double *x, int dim) { return 0; }")
    summary = summarise(modebench, {"replicates": 40, "experiments": [
        experiment(name=f"e{n}", target="flat.c:dim=4,lower=0,upper=1", warmup=0,
                   truth={"means": [0.5] * 4, "second_moments": [1 / 3] * 4},
                   budget={"iterations": 100},
                   kernels=["independence:label=short", "independence:label=long,iterations=400"])
        for n in range(trials)]})
    places = [verdict["ranking"][1] for verdict in summary["verdicts"]]
    assert {(place["kernel"], place["call"]) for place in places} == {("short", "worse")}
    misses = sum(not place["low"] < 2 < place["high"] for place in places)
    assert stats.binom.sf(misses - 1, trials, 0.05) > 1e-3
    assert statistics.median(place["high"] / place["low"] for place in places) < 1.5
    assert "Their costs are not equal" in summary["verdicts"][0]["statement"]
    assert [(row["kernel"], row["rank"], row["score"]) for row in summary["ranking"]] == [
        ("long", 1, 1), ("short", 2, 0)]


def test_the_verdict_leads_and_leaves_out_what_is_not_comparable(modebench):
    content = suite(8, budget={"evaluations": 20000}, kernels=[
        "metropolis:scale=0.01,label=stuck", "pt", "exact", "ram:iterations=50"])
    verdict, = summarise(modebench, content)["verdicts"]
    assert verdict["metric"] == "frequency_error" and verdict["confidence"] == 0.95
    assert calls(verdict) == {"pt": "best", "stuck": "worse"}
    assert [item["kernel"] for item in verdict["unranked"]] == ["exact", "ram"]
    assert modebench("run", "suite.json", env={"COLUMNS": "300"}).stdout.startswith(
        f"kou-a: {verdict['statement']}")
    assert verdict["statement"].startswith("pt is best")


def test_two_replicates_decide_nothing(modebench):
    verdict, = summarise(modebench, suite(2, kernels=["metropolis:scale=0.01", "pt"]))["verdicts"]
    assert list(calls(verdict).values()) == ["best", "undecided"]
    assert [place["rank"] for place in verdict["ranking"]] == [1, 1]


@pytest.mark.parametrize("modes", ["", ",modes=[[-6],[6]]"])
def test_without_a_truth_agreeing_on_one_mode_does_not_win(modebench, modes):
    modebench.write("two.c", """#include <math.h>
        double log_density(const double *x, int dim) { return -pow(fabs(x[0]) - 6, 2) * 2; }""")
    verdict, = summarise(modebench, suite(
        8, target="two.c:dim=1,box=[-10,10]" + modes, start=[6], budget={"evaluations": 5000},
        kernels=["metropolis:scale=1", "pt"]))["verdicts"]
    assert verdict["metric"] == ("frequency" if modes else "mean") + "_disagreement"
    assert calls(verdict) == {"pt": "best"} and "not accuracy" in verdict["statement"]


def test_the_metric_can_be_chosen(modebench):
    words = ["compare", "--target", "kou-a", "--kernel", "ram", "--kernel", "pt", "--budget", 2000]
    summary = modebench.summary(*words, "--metric", "mean_error", "--tolerance", "2,0.5")
    assert summary["verdicts"][0]["ranking"][0]["value"] == min(
        result["mean_error"]["mean"] for result in summary["results"])
    assert [(item["metric"], item["tolerance"]) for item in summary["results"][0]["reach"]] == [
        ("mean_error", 2), ("mean_error", 0.5)]
    modebench.refuses(*words, "--metric", "mean_eror", saying="did you mean 'mean_error'")
    modebench.refuses(*words, "--tolerance", "0", saying="above 0")
    modebench.refuses("run", modebench.write("s.json", suite(target="lens", metric="wasserstein")),
                      saying="needs a target with an exact sampler")


@pytest.mark.parametrize("warmup", [0, 0.25])
@pytest.mark.parametrize("unit", ["evaluations", "iterations"])
def test_a_point_of_a_curve_is_what_a_run_of_that_budget_gives(modebench, unit, warmup):
    def runs(amount):
        return summarise(modebench, suite(3, kernels=["metropolis:scale=3"], warmup=warmup,
                                          budget={unit: amount}))["results"][0]["runs"]
    long = runs(20000)
    for point, amount in (5, 200), (10, 2000), (15, 20000):
        for whole, short in zip(long, runs(amount)):
            for key, values in whole["curve"].items():
                assert values[point] == pytest.approx(short[key], rel=1e-9)


def test_the_curve_of_exact_draws_falls_as_the_root_and_each_draw_counts_once(modebench):
    replicates = 400
    result, = summarise(modebench, suite(replicates, target="cube", kernels=["exact"], warmup=0.5,
                                         budget={"evaluations": 8000}))["results"]
    for spent, error in list(zip(result["curve"]["evaluations"],
                                 result["curve"]["frequency_error"]))[8:]:
        draws = int(spent["mean"] / 2)
        expected = 8 * stats.binom(draws, 1 / 8).expect(lambda k: abs(k / draws - 1 / 8))
        assert abs(error["mean"] - expected) < Z_LIMIT * error["se"]
    for kind, free in ("coordinates", 3), ("modes", 7):
        ess = result["ess"][kind]
        assert abs(math.log(ess["per_evaluation"] / 0.5)) < Z_LIMIT * math.sqrt(
            2 / (replicates * free))
        assert ess["timing"]["per_second"] == pytest.approx(
            ess["size"] * replicates / result["timing"]["cpu_seconds"])


def test_a_stuck_chain_is_censored_and_worth_under_one_draw(modebench):
    results = by_kernel(summarise(modebench, suite(
        5, kernels=["metropolis:scale=0.01", "exact"], tolerances=[0.3, 1e-6])))
    assert results["metropolis"]["ess"]["modes"]["size"] < 2
    reach = [(item["evaluations"], item["reached"], item["censored"])
             for result in results.values() for item in result["reach"]]
    assert reach[0] == reach[1] == reach[3] == (None, 0, 5) and reach[2][1:] == (5, 0)
    costs = []
    for run in results["exact"]["runs"]:
        above = [n for n, error in enumerate(run["curve"]["frequency_error"])
                 if error is None or error > 0.3]
        costs.append(run["curve"]["evaluations"][above[-1] + 1])
    assert reach[2][0] == statistics.median(costs)


def test_a_sweep_is_its_points_written_out(modebench):
    grid = {"scale": [1, 2.5], "adapt": ["none", "once"]}
    swept = summarise(modebench, suite(3, kernels=[{"name": "ram", "label": "r", "sweep": grid}]))
    points = [{"scale": scale, "adapt": adapt}
              for scale in grid["scale"] for adapt in grid["adapt"]]
    assert [result["sweep"] for result in swept["results"]] == [
        {"kernel": "r", "values": point} for point in points]
    assert "sensitivity to tuning" in modebench("run", "suite.json", "--verbose").stdout
    again = summarise(modebench, swept["suite"])
    assert without_timing(again) == without_timing(swept)
    written = summarise(modebench, suite(3, kernels=[
        {"name": "ram", "label": "r scale={scale} adapt={adapt}".format(**point), **point}
        for point in points]))
    assert ([without_timing(result["runs"]) for result in written["results"]]
            == [without_timing(result["runs"]) for result in swept["results"]])


@pytest.mark.parametrize("kernel, saying", [
    ({"sweep": {"scael": [1]}}, "did you mean 'scale'"),
    ({"sweep": {"scale": [1, -2]}}, ["kernels[0].scale", "above 0, not -2"]),
    ({"sweep": {"scale": [1, 1]}}, "duplicate kernel 'ram scale=1'"),
    ({"sweep": {"scale": []}}, "a list of values"),
    ({"sweep": {"scale": 3}}, "a list of values"),
    ({"sweep": [1]}, "expected {OPTION"),
    ({"sweep": {"name": ["pt"]}}, "both set and swept"),
    ({"scale": 1, "sweep": {"scale": [2]}}, "both set and swept"),
    ({"sweep": {key: [1] * 1000 for key in "abcd"}}, "1e+12 kernels, past the limit of 1000"),
])
def test_bad_sweeps(modebench, kernel, saying):
    modebench.refuses("run", modebench.write("s.json", suite(kernels=[{"name": "ram", **kernel}])),
                      saying=saying)
