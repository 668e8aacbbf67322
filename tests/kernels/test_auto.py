"""auto on targets that are not built in: it is right, and it warns when it is not."""
import json
import math

import numpy as np
import pytest

from conftest import ROOT
from monte_carlo import (LIMIT, assert_centred, assert_log_z, assert_moments, assert_shares, column,
                         few_or_many, mixture, model, run_one)

LOG_ROOT = math.log(2 * math.pi) / 2
SCALES = np.array([1e-4, 1, 1e3, 1])
SEARCH, FEW = "search for modes", "worth under 200"
CASES = ROOT / "tests" / "cases"
FUNNEL = """double sum = -x[0] * x[0] / 18;
            for (int j = 1; j < dim; j++) sum -= (x[j] * x[j] * exp(-x[0]) + x[0]) / 2;
            return sum;"""


def tilted(dim, ratio, seed=0):
    """A covariance with random axes, whose sds differ by up to `ratio`."""
    axes = np.linalg.qr(np.random.default_rng(seed).normal(size=(dim, dim)))[0]
    covariance = axes * np.geomspace(1 / ratio, 1, dim) ** 2 @ axes.T
    return (covariance + covariance.T) / 2


def moments(means, variances, log_z):
    return {"means": list(means), "log_z": log_z,
            "second_moments": (np.square(means) + variances).tolist()}


def two_modes_in_50():
    return {"weights": [3, 7], "means": [[-2] * 50, [2] * 50],
            "covariances": [tilted(50, 3), tilted(50, 3, 1)]}


def warned(result, *causes):
    """For each replicate."""
    return np.array([any(cause in text for text in run["warnings"] for cause in causes or [""])
                     for run in result["runs"]])


def assert_right(result, truth, worth):
    """Unbiased, and each replicate as near the truth as `worth` independent draws would be."""
    assert_moments(result, truth, worth)
    assert_log_z(result, truth, 1 / math.sqrt(worth))
    assert column(result, "mean_error").max() < LIMIT / math.sqrt(worth)
    if truth["weights"]:
        assert_shares(result, truth, worth)
        assert column(result, "modes_found").min() == len(truth["weights"])


MIXTURES = {
    "scales 1e7 apart": {"weights": [3, 7], "means": [-6 * SCALES, 6 * SCALES], "covariances": [
        tilted(4, 10, seed) * np.outer(SCALES, SCALES) for seed in (0, 1)]},
    "a mode of 1%": {"weights": [99, 1], "means": [[0] * 5, [8] * 5], "sds": [1, 1]},
    "one dimension": {"weights": [2, 5, 3], "means": [[-20], [0], [30]], "sds": [0.1, 2, 0.5]},
    "one narrow mode": {"means": [[1] * 10], "covariances": [tilted(10, 100)]},
    "one mode in 50 dimensions": {"means": [[1] * 50], "covariances": [tilted(50, 10)]},
}


@pytest.mark.parametrize("name", MIXTURES)
def test_mixtures_on_a_budget_of_10000(modebench, name):
    result, truth = run_one(modebench, mixture(modebench, **MIXTURES[name]), "auto", 10000, 20)
    assert_right(result, truth, worth=1000)
    assert not result["warnings"]


TEN_BOUNDS = "ten coordinates against their bounds"
# The body of the density, its options, the budget, and the truth.
MODELS = {
    "scales that the box does not show": (
        "return -(pow((x[0] - 3) / 1e-4, 2) + pow((x[1] - 50) / 1e3, 2)) / 2;",
        {"dim": 2, "box": [-1e4, 1e4]}, 10000,
        moments([3, 50], [1e-8, 1e6], 2 * LOG_ROOT + math.log(0.1))),
    "a mode against a bound": (
        """return log(3 * exp(-10 * x[0]) + 0.7 / sqrt(2 * M_PI) * 2 * exp(-2 * pow(x[0] - 6, 2)))
                  - x[1] * x[1] / 2;""",
        {"dim": 2, "lower": [0, -10], "upper": 10, "modes": [[0, 0], [6, 0]], "weights": [3, 7]},
        10000, moments([4.23, 0], [0.3 * 0.02 + 0.7 * 36.25 - 4.23 ** 2, 1], LOG_ROOT)),
    "a mode outside the box": (
        "return -(pow(x[0] - 30, 2) + x[1] * x[1]) / 2;", {"dim": 2, "box": [-5, 5]}, 10000,
        moments([30, 0], [1, 1], 2 * LOG_ROOT)),
    "a coordinate that the data ignore": (
        "return -x[0] * x[0] / 2;", {"dim": 2, "lower": [-10, 0], "upper": [10, 1]}, 10000,
        moments([0, 0.5], [1, 1 / 12], LOG_ROOT)),
    "a plain posterior that is not Gaussian": (
        """double sum = 0;
           for (int j = 0; j < dim; j++)
               sum -= 2 * log(2 * cosh((x[j] - (j ? 0.8 * x[j - 1] : 0)) / 2));
           return sum;""", {"dim": 6, "box": [-30, 30]}, 10000,
        moments([0] * 6, math.pi ** 2 / 3 * np.cumsum(0.64 ** np.arange(6)), 0)),
    "infinite at a bound": (
        "return -log(x[0]) / 2 - x[0];", {"dim": 1, "lower": 0, "upper": 30}, 50000,
        moments([0.5], [0.5], math.log(math.pi) / 2)),
    TEN_BOUNDS: (
        "double sum = 0; for (int j = 0; j < dim; j++) sum -= x[j]; return sum;",
        {"dim": 10, "lower": 0, "upper": 50}, 30000, moments([1] * 10, [1] * 10, 0)),
    "a banana": (
        "return -x[0] * x[0] / 200 - pow(x[1] + x[0] * x[0] / 10 - 10, 2) / 2;",
        {"dim": 2, "box": [[-40, -100], [40, 20]]}, 100000,
        moments([0, 0], [100, 201], 2 * LOG_ROOT + math.log(10))),
}


@pytest.mark.parametrize("name", [
    pytest.param(name, marks=pytest.mark.statistical) if name == TEN_BOUNDS else name
    for name in MODELS])
def test_models(modebench, name):
    body, options, budget, known = MODELS[name]
    result, truth = run_one(modebench, model(modebench, body, **options), "auto", budget, 16,
                            truth=known)
    assert_right(result, truth, worth=1000)
    # The warnings rest on estimates, so one may be raised now and then.
    assert warned(result).mean() <= 1 / 8, result["warnings"]


def test_one_run_against_ten_bounds(modebench):
    body, options, budget, known = MODELS[TEN_BOUNDS]
    result, _ = run_one(modebench, model(modebench, body, **options), "auto", budget, 1,
                        truth=known)
    for key in "mean_error", "log_z_error":
        assert result[key]["mean"] < LIMIT / math.sqrt(1000)


@pytest.mark.parametrize("replicates", few_or_many(2, 6))
def test_two_modes_in_50_dimensions(modebench, replicates):
    result, truth = run_one(modebench, mixture(modebench, **two_modes_in_50()), "auto", 100000,
                            replicates)
    assert_right(result, truth, worth=10000)
    assert not result["warnings"]


@pytest.mark.slow
def test_modes_nearer_than_the_radius_of_either(modebench):
    """In 150 dimensions the draws of one mode lie 12 sds from it, and the other is only 6 away."""
    result, truth = run_one(modebench, "twins:dim=150,distance=6", "auto", 30000, 4)
    assert_right(result, truth, worth=3000)


@pytest.mark.slow
@pytest.mark.parametrize("replicates", few_or_many(1, 6))
def test_more_modes_than_components_still_give_log_z(modebench, replicates):
    result, truth = run_one(modebench, "many-well:dim=16", "auto", 300000, replicates)
    assert column(result, "log_z_error").max() < LIMIT / math.sqrt(2000)


def test_too_few_climbs_warn(modebench):
    for target, budget in [(mixture(modebench, **two_modes_in_50()), 3500),
                           ("labels:each=10", 3000), ("many-well", 10000)]:
        result, _ = run_one(modebench, target, "auto", budget, 8)
        assert warned(result, SEARCH).all()


def hard_case(modebench, name, budget, replicates):
    """An experiment of the suite `hard`, on another budget."""
    experiment, = (each for each in json.loads((CASES / "hard.json").read_text())["experiments"]
                   if each["name"] == name)
    return run_one(modebench, f"{CASES}/{experiment['target']}", "auto", budget, replicates,
                   truth=experiment["truth"])


@pytest.mark.slow
@pytest.mark.parametrize("name, budget", [("corner", 25000), ("far", 20000)])
def test_cases(modebench, name, budget):
    result, truth = hard_case(modebench, name, budget, 6)
    assert_log_z(result, truth, within=0.03)
    assert warned(result).sum() <= 1


@pytest.mark.slow
@pytest.mark.parametrize("replicates", few_or_many(2, 4))
def test_the_neck_of_a_funnel(modebench, replicates):
    """The first region is tau < 0.1."""
    result, truth = hard_case(modebench, "schools", 100000, replicates)
    assert_log_z(result, truth, within=0.02)
    assert_shares(result, truth, worth=1000)
    assert column(result, "mode_frequencies")[:, 0].min() > truth["weights"][0] / 2


@pytest.mark.slow
def test_a_starved_run_names_its_cause(modebench):
    for target, budget, cause in [
            (model(modebench, FUNNEL, dim=10, box=[-15, 15]), 4000, "like a funnel"),
            (f"{CASES}/far.c:dim=3,box=[-2,2]", 1500, "beyond the box"),
            (f"{CASES}/period.c:dim=3,lower=0,upper=[7,10,6.283185307]", 20000, "has many peaks")]:
        result, _ = run_one(modebench, target, "auto", budget, 8)
        assert warned(result).all() and warned(result, cause).mean() > 0.5, cause


def test_a_pole_that_spans_many_powers_of_ten(modebench):
    target = model(modebench, "return -0.95 * log(x[0]) - x[0];", dim=1, lower=0, box=[0, 5])
    result, truth = run_one(modebench, target, "auto", 50000, 6, truth={"log_z": math.lgamma(0.05)})
    assert_log_z(result, truth, within=0.02)


@pytest.mark.parametrize("body", ["return -pow(x[0] - 2, 2) / 2;", "return -log(x[0]) - x[1];"])
def test_an_improper_posterior_warns(modebench, body):
    result, _ = run_one(modebench, model(modebench, body, dim=2, lower=0, box=[0, 5]), "auto",
                        50000, 4)
    assert warned(result).all() and warned(result, "improper").any()


def test_a_spike_on_top_of_a_wide_mode(modebench):
    target = model(modebench, """double s = 0;
                                 for (int j = 0; j < dim; j++) s += x[j] * x[j];
                                 return log(exp(-s / 2) + 1e8 * exp(-s / 2e-4));""",
                   dim=4, box=[-5, 5])
    result, truth = run_one(modebench, target, "auto", 20000, 8,
                            truth={"log_z": 4 * LOG_ROOT + math.log(2)})
    assert_log_z(result, truth, within=0.02)


def test_too_few_draws_warn(modebench):
    result, _ = run_one(modebench, mixture(modebench, means=[[0, 0]], sds=[1]), "auto", 250, 8)
    assert warned(result, FEW).all()


def test_an_angle_need_not_be_declared(modebench):
    """One component fits the peak across the seam. A symmetric density has no seam to cross."""
    for body, components in ("return 25 * cos(x[0] - 0.1);", 1), ("return 25 * cos(x[0]);", 2):
        result, truth = run_one(
            modebench, model(modebench, body, dim=1, lower=0, upper=2 * math.pi), "auto", 5000, 8,
            truth={"log_z": math.log(2 * math.pi * np.i0(25))})
        assert_log_z(result, truth, within=0.03)
        assert (column(result, "components") >= 2).all() == (components == 2)


def test_an_angle_that_the_data_hardly_know(modebench):
    """Many draws go more than half-way round, and are lost."""
    target = model(modebench, "return cos(x[0]) / 2;", dim=1, lower=0, upper=2 * math.pi,
                   periodic=[0])
    result, truth = run_one(modebench, target, "auto", 5000, 16,
                            truth={"log_z": math.log(2 * math.pi * np.i0(0.5))})
    assert_log_z(result, truth, within=0.02)


def test_exchanged_parts_are_found_without_a_climb_from_afar(modebench):
    """Each mode is a needle. The start lies in one, and no other start would lead to its image."""
    body = """double a[] = {1, 2, 3, -4, -5, -6}, one = 0, other = 0, wide = 0;
              for (int j = 0; j < dim; j++) {
                  one -= pow((x[j] - a[j]) / 0.01, 2) / 2;
                  other -= pow((x[j] - a[(j + 3) % 6]) / 0.01, 2) / 2;
                  wide -= x[j] * x[j] / 50;
              }
              return log(exp(one) + exp(other) + exp(wide - 60));"""
    modes = [[1, 2, 3, -4, -5, -6], [-4, -5, -6, 1, 2, 3]]
    result, truth = run_one(modebench, model(modebench, body, dim=6, box=[-10, 10]), "auto", 30000,
                            6, start=modes[0], truth={"modes": modes, "weights": [1, 1]})
    assert_shares(result, truth, worth=3000)


SKEWED = """#include <math.h>
double log_density_gradient(const double *x, int dim, double *gradient) {
    double sum = 0;
    for (int j = 0; j < dim; j++) {
        sum -= x[j] + exp(-x[j]);
        gradient[j] = exp(-x[j]) - 1;
    }
    return sum;
}"""


def skewed(modebench, dim):
    """Independent Gumbel coordinates: too many for importance sampling to begin with."""
    return {"name": modebench.write("./skewed.c", SKEWED), "dim": dim, "box": [-5, 5]}


@pytest.mark.parametrize("replicates", few_or_many(2, 6))
def test_walkers_answer_where_weights_cannot(modebench, replicates):
    result, truth = run_one(modebench, skewed(modebench, 80), "auto", 80000, replicates,
                            truth={"log_z": 0})
    assert (column(result, "weights_ess") == column(result, "draws")).all()
    assert_centred(column(result, "means").mean(axis=1), np.euler_gamma, 1.3 / math.sqrt(80 * 100))
    assert_centred(column(result, "variances").mean(axis=1), math.pi ** 2 / 6,
                   3.5 / math.sqrt(80 * 100))
    assert (column(result, "log_z_error") < LIMIT * column(result, "log_z_se")).all()


def test_the_stated_error_is_the_scatter(modebench):
    body, options, _, known = MODELS["a plain posterior that is not Gaussian"]
    result, _ = run_one(modebench, model(modebench, body, **options), "auto", 10000, 60,
                        truth=known)
    scores = column(result, "log_z") / column(result, "log_z_se")
    assert_centred(scores, 0, within=1)
    assert scores.std() > 0.5


def test_a_longer_run_begins_as_a_shorter_one(modebench):
    modebench.write("m.py", "def log_density(x):\n    print(*x, file=open('points', 'a'))\n"
                    "    return -sum((each ** 2 - 4) ** 2 for each in x)\n")
    asked = []
    for budget in 2000, 4000:
        modebench("compare", "--target", "m.py:dim=2,box=[-5,5]", "--kernel", "auto", "--budget",
                  budget, "--replicates", 1, "--threads", 1, "--out", f"run{budget}")
        asked.append((modebench.folder / "points").read_text().splitlines())
        (modebench.folder / "points").unlink()
    assert asked[0][:1700] == asked[1][:1700]


@pytest.mark.long
@pytest.mark.skipif(not (ROOT.parent / "shared/data/eprv3").is_dir(),
                    reason="../shared/data/eprv3 is absent")
def test_the_hard_problems(modebench):
    summary = modebench.summary("run", CASES / "hard.json", "--data",
                                ROOT.parent / "shared/data/eprv3")
    for result in summary["results"]:
        if "half" not in result["experiment"]:
            assert (column(result, "log_z_error") < 0.15).sum() >= 18, result["experiment"]
    assert sum(result["honesty"]["silent_failures"] for result in summary["results"]) <= 6


def is_near(result):
    """For each replicate. Silence claims draws worth 200 independent ones."""
    return column(result, "mean_error") < LIMIT / math.sqrt(200)


HARD = {"eggbox": 2e5, "gmm40": 2e5, "shells:dim=5": 3e5, "loggamma": 5e5, "student:dim=4": 2e5,
        "many-well:dim=8": 2e5, "unequal": 5e5, "sensors": 8e6}


@pytest.mark.long
@pytest.mark.parametrize("target", HARD)
def test_warnings_tell_a_starved_run_from_an_ample_one(modebench, target):
    """A sampler that always warned would pass the first half alone."""
    starved, _ = run_one(modebench, target, "auto", 10000, 12)
    assert np.all(warned(starved) | is_near(starved)), "wrong in silence"
    ample, _ = run_one(modebench, target, "auto", HARD[target], 4)
    assert is_near(ample).all(), "wrong"
    assert warned(ample).sum() <= 1, "warns when right"


@pytest.mark.parametrize("budget", [{"evaluations": 9}, {"evaluations": 950}, {"iterations": 300},
                                    {"seconds": 0.05}], ids=str)
def test_every_form_of_budget_runs(modebench, budget):
    result, _ = run_one(modebench, "cube", "auto", None, 2, budget=budget)
    assert (column(result, "draws") > 0).all()
    assert warned(result, "first peak").all() == (budget == {"evaluations": 9})


@pytest.mark.slow
def test_modes_in_oblique_corners(modebench):
    result, truth = run_one(modebench, "eggbox:instance=1", "auto", 100000, 16)
    assert_right(result, truth, worth=5000)
    assert not result["warnings"]


@pytest.mark.slow
def test_the_many_peaks_of_a_ridge_are_not_taken_for_modes(modebench):
    result, _ = run_one(modebench, "shells:dim=5", "auto", 300000, 2)
    assert not result["warnings"]
