"""Densities that trip other samplers up, met by every kernel."""
import functools
import math
import re
import subprocess

import pytest

from conftest import BUILD, without_timing
from suites import built_in_kernels

LISTING = subprocess.run([BUILD / "modebench", "list", "kernels"], capture_output=True, text=True,
                         check=True).stdout
KERNELS = [name for name in built_in_kernels(LISTING) if name != "exact"]
every_kernel = pytest.mark.parametrize("kernel", KERNELS)

# Each model tells what it saw as it is unloaded, to be held against the harness's counts.
SOURCE = """#include <math.h>
#include <stdatomic.h>
#include <stdio.h>
static atomic_long calls, nans, infinities;
static double value_at(const double *x) { return %s; }
double log_density(const double *x, int dim) {
    double value = value_at(x);
    calls++, nans += isnan(value) != 0, infinities += value == INFINITY;
    return value;
}
__attribute__((destructor)) static void tell(void) {
    FILE *file = fopen("counts", "w");
    fprintf(file, "%%ld %%ld %%ld", (long)calls, (long)nans, (long)infinities);
    fclose(file);
}
"""
BOWL = "-(x[0] * x[0] + x[1] * x[1]) / 2"
UNIT_INTERVAL = "x[0] >= 0 && x[0] <= 1 ? 0 : -INFINITY"


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    """Gives the path of a shared object whose log density is this expression."""
    @functools.cache
    def build(expression):
        path = tmp_path_factory.mktemp("model") / "model.so"
        subprocess.run(["cc", "-shared", "-fPIC", "-xc", "-", "-lm", "-o", path], check=True,
                       input=SOURCE % expression, text=True)
        return path
    return build


def words(target, kernel, *more, budget=20000, replicates=3):
    return ["compare", "--target", target, "--kernel", kernel, "--budget", budget,
            "--replicates", replicates, *more]


def result_of(modebench, *given, status=0, **keywords):
    return modebench.summary(*words(*given, **keywords), status=status)["results"][0]


def seen(modebench):
    counts = map(int, (modebench.folder / "counts").read_text().split())
    return dict(zip(["calls", "nans", "infinities"], counts))


def total(result, key):
    return sum(run[key] for run in result["runs"])


def records(result, *ignored):
    return [{key: value for key, value in run.items() if key not in ignored}
            for run in without_timing(result["runs"])]


def point_in(message):
    return [float(word) for word in re.search(r"(?:was|at) [(\[](.*?)[)\]]", message)[1].split(",")]


@every_kernel
def test_nan_is_zero_density_and_is_counted(modebench, model, kernel):
    zero, nan = (f"{model(f'x[0] > 1 ? {value} : {BOWL}')}:dim=2,box=[-4,4]"
                 for value in ("-INFINITY", "NAN"))
    expected, result = result_of(modebench, zero, kernel), result_of(modebench, nan, kernel)
    assert result["failed"] == 0 and result["means"]
    assert records(result, "nan_evaluations", "nan_example") == records(expected, "nan_evaluations")
    assert total(result, "nan_evaluations") == seen(modebench)["nans"] > 0
    [warning] = [text for text in result["warnings"] if "NaN" in text]
    assert f"at {seen(modebench)['nans']} points" in warning and point_in(warning)[0] > 1


def test_nan_is_warned_of_once(modebench, model):
    target = f"{model(f'x[0] > 1 ? NAN : {BOWL}')}:dim=2,box=[-4,4]"
    assert modebench(*words(target, "ram")).stderr.count("NaN") == 1


@every_kernel
def test_plus_infinity_fails_only_the_replicates_that_meet_it(modebench, model, kernel):
    """A spike on one point in 30,000, wherever it lies, is met by about half of the replicates."""
    spiked = f"fmod(fabs(x[0]) * 1e6 + 0.37, 1) < 1 / 30000.0 ? INFINITY : {BOWL}"
    clean = result_of(modebench, f"{model(BOWL)}:dim=2,box=[-4,4]", kernel, replicates=24)
    result = result_of(modebench, f"{model(spiked)}:dim=2,box=[-4,4]", kernel, replicates=24,
                       status=1)
    failed = [run for run in result["runs"] if run["error"]]
    assert 0 < len(failed) == result["failed"] < 24
    assert len(failed) <= seen(modebench)["infinities"]
    for run in failed:
        assert "+inf" in run["error"] and len(point_in(run["error"])) == 2 and run["means"] is None
    ignored = "frequency_disagreement", "mean_disagreement"
    for run, expected in zip(records(result, *ignored), records(clean, *ignored)):
        assert run["error"] or run == expected


def test_plus_infinity_is_placed(modebench, model):
    target = f"{model(f'x[0] > 1 && x[1] < -1 ? INFINITY : {BOWL}')}:dim=2,box=[-4,4]"
    for run in result_of(modebench, target, "metropolis", status=1)["runs"]:
        x1, x2 = point_in(run["error"])
        assert x1 > 1 and x2 < -1


@pytest.mark.parametrize("expression, options, saying", [
    ("0", "lower=0,upper=1", "x1 = 2 is outside the bounds [0, 1]"),
    (UNIT_INTERVAL, "box=[-5,5]", "the start has zero density"),
    ("log(1 - x[0])", "box=[-5,5]", "at the start is NaN"),
], ids=["bounds", "zero", "NaN"])
def test_a_start_outside_the_support_is_refused(modebench, model, expression, options, saying):
    modebench.write("counts", "")
    modebench.refuses(*words(f"{model(expression)}:dim=1,{options}", "ram", "--start", 2),
                      saying=saying)


@every_kernel
def test_a_random_start_is_drawn_again(modebench, model, kernel):
    result = result_of(modebench, f"{model(UNIT_INTERVAL)}:dim=1,box=[-50,50]", kernel)
    assert total(result, "evaluations") == seen(modebench)["calls"]
    for run in result["runs"]:
        assert 0 <= run["means"][0] <= 1 and run["mean_log_density"] == 0


@pytest.mark.parametrize("budget, tries", [(500, 500), (15000, 10000), (1e5, 50000), (1e9, 5e6)])
def test_the_search_for_a_start_is_bounded(modebench, model, budget, tries):
    result = result_of(modebench, f"{model('-INFINITY')}:dim=1,box=[0,1]", "ram", budget=budget,
                       status=1)
    assert result["failed"] == 3 and "--start X1,X2" in result["warnings"][0]
    assert total(result, "evaluations") == seen(modebench)["calls"] == 3 * tries


def test_a_constant_moves_autos_log_z_alone(modebench, model):
    """Its weights round differently, so the runs are alike and not the same."""
    for shift in 0, -10000, 1e7:
        result = result_of(modebench, f"{model(f'{shift} - x[0] * x[0] / 2')}:dim=1,box=[-8,8]",
                           "auto")
        for run in result["runs"]:
            estimates = run["estimates"]
            assert abs(estimates["log_z"] - shift - math.log(2 * math.pi) / 2) < (
                4.5 * estimates["log_z_se"]) < 0.02


@pytest.mark.parametrize("kernel", [name for name in KERNELS if name != "auto"])
def test_a_constant_in_the_log_density_changes_nothing(modebench, model, kernel):
    """Multiples of 2^-20 take the shift without rounding."""
    rounded = "ldexp(round(ldexp(-pow(fabs(x[0]) - 3, 2) - 2 * x[1] * x[1], 20)), -20)"
    plain, *shifted = (
        result_of(modebench, f"{model(f'{rounded} + {shift}')}:dim=2,box=[-8,8],"
                  "modes=[[-3,0],[3,0]]", kernel) for shift in (0, -10000, 10000))
    for result, shift in zip(shifted, (-10000, 10000)):
        ignored = "mean_log_density", "estimates"
        assert records(result, *ignored) == records(plain, *ignored)
        assert result["mean_log_density"]["mean"] - shift == pytest.approx(
            plain["mean_log_density"]["mean"])


@pytest.mark.parametrize("kernel", [*KERNELS, "ram:scale=1e6", "ram:scale=1e6,log_epsilon=-709"])
def test_a_narrow_support_ends_with_the_budget(modebench, model, kernel):
    result = result_of(modebench, f"{model(UNIT_INTERVAL)}:dim=1,box=[-1e6,1e6]", kernel,
                       "--start", 0.5)
    assert total(result, "evaluations") == seen(modebench)["calls"]
    for run in result["runs"]:
        assert run["evaluations"] <= 20000
        assert run["means"] is None or 0 <= run["means"][0] <= 1
    # From a jump far too long, RAM's uphill step may never end, and annealing finds no particle.
    assert bool(result["means"]) or kernel.startswith(("ram", "smc"))


def test_a_forced_step_that_cannot_succeed_ends_with_the_budget(modebench, model):
    """From the bottom of a pit, no proposal leads downhill."""
    target = f"{model('x[0] == 0.5 ? -100 : 0')}:dim=1,box=[0,1]"
    result = result_of(modebench, target, "ram:scale=1e6", "--start", 0.5)
    assert seen(modebench)["calls"] == 3 * 20000
    assert [(run["evaluations"], run["iterations"]) for run in result["runs"]] == [(20000, 0)] * 3
    assert "the run ended before the first draw" in result["warnings"][0]


def test_points_outside_the_bounds_are_charged_without_a_call(modebench, model):
    result = result_of(modebench, f"{model('0')}:dim=1,lower=0,upper=1", "ram:scale=100")
    assert total(result, "evaluations") == 3 * 20000 > 100 * seen(modebench)["calls"]
    same = result_of(modebench, f"{model(UNIT_INTERVAL)}:dim=1,box=[0,1]", "ram:scale=100")
    assert seen(modebench)["calls"] == 3 * 20000 and records(same) == records(result)
