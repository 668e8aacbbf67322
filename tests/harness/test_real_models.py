"""Models as people write them: floors, dates, noise and the wrong sign."""
import math

import numpy as np
import pytest
from scipy import special

from conftest import ROOT, without_timing
from monte_carlo import (LIMIT, assert_centred, assert_log_z, assert_moments, assert_shares, column,
                         draws_of, few_or_many, mixture, model, run_one)
from suites import by_kernel, suite, summarise

CASES = ROOT / "tests/cases"
KERNELS = ["metropolis", "ram", "pt", "tt", "ee", "independence", "am", "de", "stretch", "nrpt",
           "smc", "auto"]
SIMPLEX = f"{CASES}/floor.c:dim=8,lower=0,upper=1"
EPOCH = f"{CASES}/epoch.c:dim=2,box=[[2459000,-5],[2459001,5]]"
NOISY = f"{CASES}/noisy.c:dim=3,box=[-5,5],thread_safe=false"
BOWL = "(x[0] * x[0] + x[1] * x[1]) / 2"


def said(result):
    return " ".join(result["warnings"])


# Floors


def in_a_triangle(modebench, floor, kernels=KERNELS):
    target = model(modebench, f"return x[0] + x[1] < 1 ? log(x[0] * x[1]) : {floor};", dim=2,
                   lower=0, upper=3)
    return summarise(modebench, suite(3, target=target, kernels=kernels,
                                      budget={"evaluations": 6000}))["results"]


@pytest.mark.parametrize("floor", ["-1e300", "-9999999", *(
    pytest.param(floor, marks=pytest.mark.slow)
    for floor in ["-1e100", "-1e30", "-__DBL_MAX__", "-1e30f / 2", "-1e20", "-1e10"])])
def test_a_floor_is_zero_density_in_every_kernel(modebench, floor):
    for floored, expected in zip(in_a_triangle(modebench, floor),
                                 in_a_triangle(modebench, "-INFINITY")):
        assert all(run.pop("floor_evaluations") > 0 for run in floored["runs"])
        assert not any(run.pop("floor_evaluations") for run in expected["runs"])
        assert without_timing(floored) == without_timing(expected)


@pytest.mark.parametrize("replicates", few_or_many(2, 20))
def test_shares_that_sum_to_one(modebench, replicates):
    """Dirichlet(5, ..., 5), in a forty-thousandth of its box."""
    log_z = 9 * special.gammaln(5) - special.gammaln(45)
    assert log_z == pytest.approx(-96.715, abs=5e-4)
    result, truth = run_one(modebench, SIMPLEX, "auto", 100000, replicates, truth={
        "log_z": log_z, "means": [1 / 9] * 8, "variances": [8 / 81 / 46] * 8})
    assert_log_z(result, truth, within=0.15 / LIMIT)
    assert_moments(result, truth, worth=1000)


@pytest.mark.parametrize("kernel, saying", [("smc", "too few draws from the box"),
                                            ("nrpt", "round trip")])
def test_tempering_from_the_box_says_that_it_cannot(modebench, kernel, saying):
    result, _ = run_one(modebench, SIMPLEX, kernel, 100000, 8)
    assert all(saying in said(run) or not run["draws"] for run in result["runs"])
    assert saying in said(result)


@pytest.mark.parametrize("inside, options, budget", [
    ("x[0] + x[1] + x[2] + x[3] + x[4] + x[5] + x[6] + x[7] + x[8] + x[9] < 1", {"dim": 10}, 30000),
    (" && ".join(f"x[{j}] < x[{j + 1}]" for j in range(9)), {"dim": 10}, 30000),
    pytest.param("fabs(x[0] - 0.31) < 5e-4 && fabs(x[1] - 0.77) < 5e-4", {"dim": 2}, 1e7,
                 marks=pytest.mark.slow),
], ids=["a corner", "ordered", "anywhere"])
def test_a_millionth_of_the_box_is_found(modebench, inside, options, budget):
    target = model(modebench, f"return {inside} ? 0 : -1e300;", lower=0, upper=1, **options)
    result, _ = run_one(modebench, target, "metropolis", budget, 2)
    assert list(column(result, "mean_log_density")) == [0, 0]


@pytest.mark.parametrize("floor", ["-99999", "-12345678", "-1e10 - x[0]"])
def test_any_other_plateau_is_named(modebench, floor):
    target = model(modebench, f"return x[0] < 1e-9 ? 0 : {floor};", dim=1, lower=0, upper=1)
    for kernel in "metropolis", "smc":
        result, _ = run_one(modebench, target, kernel, 3000, 2)
        assert "plateau" in said(result) and "return -inf" in said(result)


def test_a_steep_density_is_no_floor(modebench):
    """Its start is worth just -1e10, and most of the box under -1e20."""
    target = model(modebench, "return -x[0] * x[0] * 1e10;", dim=1, box=[-1e6, 1e6])
    result, truth = run_one(modebench, target, "auto", 10000, 8, start=[1],
                            truth={"log_z": math.log(math.pi / 1e10) / 2})
    assert_log_z(result, truth, within=0.03)
    assert not result["warnings"]


def test_a_start_on_a_floor_is_refused(modebench):
    modebench.refuses("sample", "--target", SIMPLEX, "--budget", 100, "--start", "0.5," * 7 + "0.5",
                      saying="the start has zero density")


# Dates


def test_a_julian_date_is_ranked(modebench):
    summary = modebench.summary("compare", "--target", EPOCH, "--kernel", "auto", "--kernel",
                                "metropolis:scale=0.004", "--budget", 1e5, "--replicates", 10)
    ranking = summary["verdicts"][0]["ranking"]
    assert [(place["kernel"], place["call"]) for place in ranking] == [
        ("auto", "best"), ("metropolis", "worse")]
    assert_centred(column(by_kernel(summary)["auto"], "variances"), [0.2 ** 2 + 0.004 ** 2, 1],
                   np.array([0.002, 1.5]) / math.sqrt(5000))


@pytest.mark.parametrize("kernel", ["metropolis:scale=0.01", "de", "auto", "exact"])
def test_a_shift_to_gps_time_changes_no_metric(modebench, kernel):
    """The draws themselves are rounded to a ten-thousandth of an sd."""
    def run(shift):
        target = mixture(modebench, weights=[1, 3], means=[[shift - 0.004], [shift + 0.004]],
                         sds=[0.002, 0.002])
        return run_one(modebench, target, kernel, 30000, 16, draws=200, baseline=kernel[:10])
    (near, _), (far, truth) = run(0), run(1.2e9)
    assert truth["variances"] == pytest.approx([0.002 ** 2 + 0.75 * 0.004 ** 2], rel=1e-3)
    assert_centred(column(far, "means") - 1.2e9, 0.002, 0.004 / math.sqrt(300))
    assert_shares(far, truth, worth=300)
    for key in "mean_error", "mean_disagreement":
        assert abs(far[key]["mean"] - near[key]["mean"]) < LIMIT * math.hypot(
            far[key]["se"], near[key]["se"])
    assert far["curve"]["mean_error"][-2]["mean"] < 1 / math.sqrt(200)
    assert far["ess"]["coordinates"]["size"] > 300
    assert far["diagnostics"]["parameters"][1]["sd"] == pytest.approx(0.004, rel=0.1)


def test_tables_show_the_digits_that_vary(modebench):
    target = mixture(modebench, means=[[1.2e9 + 0.00125]], sds=[1e-4])
    modebench.write("s.json", suite(8, target=target, kernels=["exact"], draws=600,
                                    baseline="exact"))
    printed = modebench("run", "s.json", "--verbose").stdout
    assert printed.count("1,200,000,000.0012") >= 4 and "1,200,000,000 " not in printed


def test_a_truth_that_rounding_has_spoilt_is_not_used(modebench):
    truth = {"means": [2459000.5, 0], "second_moments": [2459000.5 ** 2 + 0.04, 1]}
    summary = summarise(modebench, suite(target=EPOCH, truth=truth))
    assert "'variances'" in said(summary["experiments"][0])
    assert summary["results"][0]["mean_error"] is None
    assert summary["verdicts"][0]["metric"] == "mean_disagreement"
    modebench.write("s.json", suite(target=EPOCH, truth={**truth, "variances": [1, 1]}))
    modebench.refuses("run", "s.json", saying="in place of 'second_moments'")


# Noise


@pytest.mark.parametrize("command", [pytest.param("sample", marks=pytest.mark.slow), "compare"])
@pytest.mark.parametrize("kernel", KERNELS)
def test_noise_is_named_in_place_of_the_budget(modebench, command, kernel):
    done = modebench(command, "--target", NOISY, "--kernel", kernel, "--budget", 50000, "--json",
                     "--chains" if command == "sample" else "--replicates", 8)
    assert done.stderr.count("not repeatable") == 1
    assert "raise the budget" not in (done.stderr + done.stdout).lower()


def test_slight_noise_shows_at_a_given_start_and_rounding_does_not(modebench):
    for size, shows in (0.1, True), (1e-7, False):
        target = model(modebench, f"static int n; return {size} * (n++ % 7) - {BOWL};", dim=2,
                       box=[-3, 3], thread_safe=False)
        result, _ = run_one(modebench, target, "metropolis", 300, 6, start=[1, 1])
        assert ("not repeatable" in said(result)) == shows


# The sign


@pytest.mark.parametrize("kernel", ["metropolis", "ram", "de", "auto"])
@pytest.mark.parametrize("ranges", [{"box": [-5, 5]}, {"lower": -5, "upper": 5}], ids=str)
def test_minus_the_log_density_is_named(modebench, kernel, ranges):
    def warnings(body):
        modebench.write("s.json", suite(target=model(modebench, body, dim=2, **ranges),
                                        kernels=[kernel], budget={"evaluations": 10000}))
        return modebench("run", "s.json", status=None).stderr
    assert "minus the log density" in warnings(f"return {BOWL};")
    assert "minus the log density" not in warnings(f"return 100 - {BOWL};")


def test_check_doubts_the_sign(modebench):
    for body, doubted in (BOWL, True), (f"100 - {BOWL}", False):
        model(modebench, f"return {body};")
        printed = modebench("check", "--target", "model.c:dim=2,box=[-5,5]").stdout
        assert ("minus the log density" in printed) == doubted


# Time


def test_a_budget_in_seconds_counts_waiting(modebench):
    """Each call sleeps for 2 ms at least, and uses next to no processor time."""
    target = model(modebench, f"int usleep(unsigned); usleep(2000); return -{BOWL};", dim=2,
                   box=[-3, 3])
    result, _ = run_one(modebench, target, "metropolis", None, 2, budget={"seconds": 0.1})
    assert 0 < column(result, "evaluations").max() <= 0.1 / 0.002 + 3


# Jumps


def test_jumps_are_the_changes_of_mode_in_the_draws(modebench):
    target = mixture(modebench, means=[[-2], [2]], sds=[1, 1])
    result, _ = run_one(modebench, target, "pt", None, 3, "--out", "run", draws=2000,
                        budget={"iterations": 3000})
    for number, run in enumerate(result["runs"], 1):
        sides = draws_of(modebench.folder / "run", number)[:, 1] > 0
        assert len(sides) == run["draws"]
        assert run["jumps"] == np.count_nonzero(np.diff(sides)) > 100


def test_each_gibbs_block_adapts_a_jump_of_its_own(modebench):
    """On a normal, a jump of the same sd is accepted (2 / pi) atan 2 of the time."""
    target = mixture(modebench, means=[[0, 0]], covariances=[[[1, 0], [0, 100]]])
    result, _ = run_one(modebench, target, "metropolis:gibbs=[[0],[1]],scale=5,adapt=once", 90000,
                        16, start=[0, 0])
    rates = [[block["acceptance"] for block in run["blocks"]] for run in result["runs"]]
    assert_centred(rates, 2 / math.pi * math.atan(2), within=0.01)
