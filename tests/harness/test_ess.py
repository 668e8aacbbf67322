"""Running to an ESS, and taking a finished sample further."""
import json
import signal

import pytest

from conftest import ROOT, without_timing
from long_runs import records, start, wait_until
from monte_carlo import draws_of
from suites import suite, summarise

# It counts its calls in a file.
COUNTED = r"""
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
static _Atomic long calls;
__attribute__((destructor)) static void tell(void) {
    FILE *file = fopen("calls", "w");
    fprintf(file, "%ld", calls);
    fclose(file);
}
double log_density(const double *x, int dim) {
    calls++;
    if (getenv("SLOW"))
        usleep(100);
    return log(exp(-pow(x[0] - 3, 2) / 2) + exp(-pow(x[0] + 3, 2) / 2)) - x[1] * x[1] / 2;
}
"""
TARGET = "m.c:dim=2,box=[-8,8]"


def sample(modebench, *flags, out="fit", **keywords):
    """The result, and the calls of the density that it took."""
    modebench.write("m.c", COUNTED)
    summary = modebench.summary("sample", "--target", TARGET, "--out", out, *flags, **keywords)
    return summary["results"][0], int((modebench.folder / "calls").read_text())


def spent(result):
    return sum(run["evaluations"] for run in result["runs"])


@pytest.mark.parametrize("kernel", ["auto", "nuts", *(
    pytest.param(kernel, marks=pytest.mark.slow) for kernel in ["pt", "stretch"])])
def test_it_runs_until_the_draws_are_worth_the_goal(modebench, kernel):
    target = TARGET if kernel != "nuts" else "banana:twist=0"
    modebench.write("m.c", COUNTED)
    small, large = (modebench.summary("sample", "--target", target, "--kernel", kernel,
                                      "--ess", ess)["results"][0] for ess in (1000, 8000))
    for result, ess in (small, 1000), (large, 8000):
        assert result["posterior"]["ess"] >= ess and result["warnings"] == []
    assert spent(small) < spent(large) and large["posterior"]["ess"] < 2.5 * 8000


def test_the_default_is_a_goal_of_2000_under_a_cap(modebench):
    summary = modebench.summary("sample", "--target", "banana", "--chains", 2)
    assert summary["suite"]["experiments"][0]["budget"] == {"ess": 2000, "evaluations": 1e6}
    again = summarise(modebench, summary["suite"], "--threads", 3)
    assert without_timing(again) == without_timing(summary)


def test_the_search_must_be_done_too(modebench):
    result = modebench.summary("sample", "--target", "eggbox", "--ess", 10)["results"][0]
    assert len(result["posterior"]["modes"]) == 18 and result["warnings"] == []


def test_a_cap_is_kept_and_named(modebench):
    result, calls = sample(modebench, "--ess", 20000, "--budget", 1500)
    assert calls == spent(result) <= 4 * 1500
    assert any("4 of 4 chains stopped at the cap of 1500" in text for text in result["warnings"])


def test_chains_that_are_content_in_different_modes_go_on_to_the_cap(modebench):
    result = modebench.summary("sample", "--target", "twins:dim=2,distance=30", "--chains", 8,
                               "--kernel", "metropolis:scale=1", "--ess", 400, "--budget", 70000,
                               "--draws", 1000)["results"][0]
    assert spent(result) == 8 * 70000 and len(result["posterior"]["modes"]) == 2
    assert "stopped at the cap" in " ".join(result["warnings"])


@pytest.mark.slow
def test_a_larger_goal_pays_only_for_what_is_new(modebench):
    first, _ = sample(modebench)
    longer, calls = sample(modebench, "--ess", 15000, "--resume")
    assert spent(longer) > 2 * spent(first)
    assert calls == spent(longer) - spent(first) + 4  # each chain looks at its start again
    fresh, _ = sample(modebench, "--ess", 15000, out="fresh")
    assert without_timing(longer) == without_timing(fresh)
    for flags in ["--ess", 15000], []:
        again, calls = sample(modebench, *flags, "--resume")
        assert calls == 0 and without_timing(again) == without_timing(longer)


@pytest.mark.parametrize("kernel", ["auto", "pt", "smc", "nuts", "ee", "de"])
def test_a_larger_budget_takes_the_same_chains_further(modebench, kernel):
    lost = 4 * (262 if kernel == "auto" else 2)  # auto spends its last ask otherwise
    before, _ = sample(modebench, "--kernel", kernel, "--budget", 4000, "--draws", 500)
    for budget in 9000, 12000:
        after, calls = sample(modebench, "--kernel", kernel, "--budget", budget, "--draws", 500,
                              "--resume")
        assert spent(after) > 4 * (budget - 100)
        assert 0 <= calls - (spent(after) - spent(before)) <= lost
        before = after
    stored = json.loads((modebench.folder / "fit/summary.json").read_text())
    again = summarise(modebench, stored["suite"])
    assert without_timing(again["results"][0]) == without_timing(after)


def test_from_a_budget_to_a_goal_and_back(modebench):
    first, _ = sample(modebench, "--kernel", "pt", "--budget", 3000)
    early = draws_of(modebench.folder / "fit")
    second, calls = sample(modebench, "--kernel", "pt", "--resume", "--ess", 1000)
    assert second["posterior"]["ess"] >= 1000 and calls <= spent(second) - spent(first) + 40
    assert (draws_of(modebench.folder / "fit")[:len(early)] == early).all()
    third, calls = sample(modebench, "--kernel", "pt", "--resume", "--budget", 1e5)
    assert calls <= spent(third) - spent(second) + 8


@pytest.mark.slow
@pytest.mark.parametrize("kernel", ["auto", "metropolis"])
def test_no_chain_ends_sooner_than_it_did(modebench, kernel):
    flags = "--kernel", kernel, "--draws", 1000, "--resume"
    sample(modebench, *flags, "--ess", 300)
    sample(modebench, *flags, "--budget", 60000)
    for ess in 400, 500:
        result, _ = sample(modebench, *flags, "--ess", ess)
        assert min(run["evaluations"] for run in result["runs"]) >= 60000


@pytest.mark.slow
def test_an_extension_that_is_killed_goes_on(modebench):
    sample(modebench, "--budget", 2000, "--draws", 500)
    words = "sample", "--target", TARGET, "--out", "fit", "--budget", 9000, "--draws", 500
    modebench.env["SLOW"] = "1"
    process = start(modebench, *words, "--resume", "--threads", 1)
    wait_until(lambda: records(modebench, "fit") > 4, process)
    process.send_signal(signal.SIGKILL)
    process.communicate()
    del modebench.env["SLOW"]
    resumed, calls = sample(modebench, "--budget", 9000, "--draws", 500, "--resume")
    fresh, _ = sample(modebench, "--budget", 9000, "--draws", 500, out="fresh")
    assert without_timing(resumed) == without_timing(fresh) and calls < 3 * 7300


def test_what_cannot_be_extended(modebench):
    sample(modebench, "--budget", 3000)
    words = "sample", "--target", TARGET, "--out", "fit", "--resume", "--budget"
    modebench.refuses(*words, 2000, saying=["cannot resume fit", "have had 3000"])
    modebench.refuses(*words, 3000, "--draws", 50, saying="draws has changed")
    modebench.refuses(*words, 4000, "--seed", 2, saying="the seed has changed")
    sample(modebench, "--budget", 300, "--force")
    assert max(path.stat().st_size for path in (modebench.folder / "fit/values").iterdir()) <= 4800


def test_a_noisy_density_is_still_named(modebench):
    result = modebench.summary("sample", "--budget", 30000, "--ess", 100, "--target",
                               f"{ROOT}/tests/cases/noisy.c:dim=3,box=[-5,5],thread_safe=false")
    assert "not repeatable" in " ".join(result["results"][0]["warnings"])


@pytest.mark.parametrize("flags, saying", [
    (["--ess", 0], "--ess"), (["--ess", "many"], "expected a number"), (["--ess", 1e7], "at most"),
    (["--draws", 100], "cannot show an ESS of 2000"),
    (["--ess", 9, "--budget", "match:auto"], "go with 'evaluations' alone")])
def test_bad_goals(modebench, flags, saying):
    modebench.refuses("sample", "--target", "banana", *flags, saying=saying)


def test_a_pace_past_the_budget(modebench):
    modebench.write("s.json", suite(budget={"evaluations": 9, "pace": 10}))
    modebench.refuses("run", "s.json", saying=["budget.pace", "at most"])
