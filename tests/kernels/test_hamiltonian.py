"""mala, nuts and rahmc, alone and as moves in tempering; and RAM's variants."""
import math

import numpy as np
import pytest
from scipy import special, stats

from conftest import ROOT
from monte_carlo import (assert_centred, assert_log_z, assert_moments, assert_shares, column,
                         few_or_many, mixture, model, run_one)

WIDE = f"{ROOT}/examples/wide.c:box=[-2,2],dim="


def wide_truth(dim):
    variances = np.linspace(0.1, 1, dim) ** 2
    return {"means": np.zeros(dim), "variances": variances, "second_moments": variances}


@pytest.mark.parametrize("kernel, dim, worth", [
    ("nuts", 100, 100), ("nuts:metric=dense", 20, 1000), ("mala:metric=dense", 10, 500),
    ("rahmc", 10, 50)])
@pytest.mark.parametrize("replicates", few_or_many(3, 12))
def test_a_correlated_gaussian(modebench, kernel, dim, worth, replicates):
    result, _ = run_one(modebench, f"{WIDE}{dim}", kernel, 2e5, replicates)
    assert_moments(result, wide_truth(dim), worth)
    assert not result["warnings"] and not column(result, "divergences").any()


def test_the_example_is_a_normal_density(modebench):
    sds, x = np.linspace(0.1, 1, 70), np.sin(np.arange(70))
    covariance = np.outer(sds, sds) * 0.9 ** abs(np.subtract.outer(range(70), range(70)))
    assert float(modebench("density", "--target", f"{WIDE}70", "--", *x).stdout) == pytest.approx(
        stats.multivariate_normal(cov=covariance).logpdf(x), rel=1e-9)


def test_a_dense_metric_shortens_the_trajectories(modebench):
    diagonal, dense = (run_one(modebench, f"{WIDE}20", kernel, 1e5, 4)[0]["n_pi"]["mean"]
                       for kernel in ("nuts", "nuts:metric=dense"))
    assert dense < diagonal / 3


@pytest.mark.parametrize("kernel, budget", [("nuts", 2e5), ("mala", 2e5), ("rahmc:time=3", 1e6)])
@pytest.mark.parametrize("replicates", few_or_many(3, 12))
def test_bounds_angles_and_scales_far_apart(modebench, kernel, budget, replicates):
    """A half-normal each way, a beta, a von Mises across its seam, and a date; by differences."""
    target = model(modebench, """return -x[0] * x[0] / 2 - pow((x[1] - 3) / 1e3, 2) / 2 + log(x[2])
        + 2 * log(1 - x[2]) + 4 * cos(x[3]) - pow((x[4] - 2459000.5) / 0.004, 2) / 2;""", dim=5,
                   lower=[0, "-inf", 0, 0, "-inf"], upper=["inf", 3, 1, 2 * math.pi, "inf"],
                   box=[[0, -99, 0, 0, 2459000], [5, 3, 1, 2 * math.pi, 2459001]], periodic=[3])
    result, _ = run_one(modebench, target, kernel, budget, replicates)
    half, resultant = math.sqrt(2 / math.pi), special.i1(4) / special.i0(4)
    variances = np.array([1 - half ** 2, 1e6 * (1 - half ** 2), 0.04, 2 * (1 - resultant),
                          0.004 ** 2])
    means = column(result, "means")
    means[:, 3] = (means[:, 3] + math.pi) % (2 * math.pi) - math.pi
    assert_centred(means, [half, 3 - 1e3 * half, 0.4, 0, 2459000.5], np.sqrt(variances / 300))
    assert_centred(column(result, "variances"), variances, variances / 5)


def test_a_flat_angle_ends_a_trajectory(modebench):
    target = model(modebench, "return -x[0] * x[0] / 2;", dim=2, lower=["-inf", 0],
                   upper=["inf", 1], box=[[-3, 0], [3, 1]], periodic=[1])
    assert run_one(modebench, target, "nuts", 3e4, 4)[0]["counters"]["leapfrog_steps"]["mean"] < 15


@pytest.mark.parametrize("kernel", ["nuts", "mala", "rahmc:time=2", "pt:move=nuts"])
def test_a_short_warm_up_leaves_a_chain_that_moves(modebench, kernel):
    for iterations in 30, 50, 80, 130:
        result, _ = run_one(modebench, "twins:dim=3,distance=1", kernel, 0, 20,
                            budget={"iterations": iterations})
        assert result["acceptance"]["mean"] > 0.3


def test_the_step_is_tuned_to_the_acceptance(modebench):
    for goal in 0.4, 0.9:
        result, _ = run_one(modebench, f"{WIDE}5", f"mala:acceptance={goal}", 2e5, 8)
        assert result["acceptance"]["mean"] == pytest.approx(goal, abs=0.05)
    result, _ = run_one(modebench, f"{WIDE}5", "mala:step=0.125", 3000, 2)
    assert list(column(result, "step")) == [0.125] * 2


@pytest.mark.parametrize("target, kernel, saying", [
    ("funnel", "nuts", "neck of a funnel"), (f"{WIDE}50", "nuts:max_depth=2", "cut short"),
    (f"{WIDE}5", "mala:step=50", "stood still"),
    (None, "nuts", "running into zero density"), (None, "rahmc", "running into zero density")])
def test_trouble_is_counted_and_warned_of(modebench, target, kernel, saying):
    walled = model(modebench, "return x[0] < 0 ? -INFINITY : -x[0];", dim=1, box=[-1, 3])
    result, _ = run_one(modebench, target or walled, kernel, 1e5, 8)
    assert any(saying in text for text in result["warnings"])
    for run in result["runs"]:
        counts = [text.split()[0] for text in run["warnings"] if "diverged" in text]
        assert list(map(int, counts or [0])) == [run["estimates"]["divergences"]]


@pytest.mark.parametrize("kernel, worth", [
    ("rahmc", 50), ("pt:move=mala", 50), ("nrpt:move=nuts", 30), ("smc:move=mala", 50)])
@pytest.mark.parametrize("replicates", few_or_many(3, 16))
def test_modes_that_nuts_alone_never_crosses(modebench, kernel, worth, replicates):
    result, truth = run_one(modebench, "twins:dim=6", kernel, 3e5, replicates)
    assert_shares(result, truth, worth)
    assert run_one(modebench, "twins:dim=6", "nuts", 3e4, 4)[0]["jumps"]["mean"] == 0


@pytest.mark.parametrize("kernel", ["nrpt:move=mala", "nrpt:move=nuts", "smc:move=mala",
                                    "smc:move=nuts,metric=dense"])
@pytest.mark.parametrize("options", ["dim=2,box=[-2,3],lower=[-inf,0]", "priors=p"])
@pytest.mark.parametrize("replicates", few_or_many(3, 16))
def test_log_z(modebench, kernel, options, replicates):
    """The second coordinate is cut at its mean, by a bound or by its prior."""
    modebench.write("p", "a ~ normal(0, 2)\nb ~ uniform(0, 10)")
    modebench.write("m.c", "".join(f"""
        double {name}_gradient(const double *x, int dim, double *g) {{
            g[0] = -(x[0] - 1) / 0.04;
            g[1] = -x[1];
            return (g[0] * (x[0] - 1) + g[1] * x[1]) / 2;
        }}""" for name in ("log_density", "log_likelihood")))
    log_z = math.log(0.2 * math.pi) + (
        stats.norm(0, math.sqrt(4.04)).logpdf(1) - math.log(10) if "priors" in options else 0)
    result, _ = run_one(modebench, f"m.c:{options}", kernel, 1e5, replicates)
    assert_log_z(result, {"log_z": log_z}, 0.2)


@pytest.mark.slow
@pytest.mark.parametrize("target", ["funnel:dim=3", "banana:dim=3", "twins:dim=3,distance=3"])
def test_the_truths_of_their_targets(modebench, target):
    result, truth = run_one(modebench, target, "exact", 1e5, 16)
    assert_moments(result, truth, 100)
    assert_log_z(run_one(modebench, target, "nrpt", 4e5, 12)[0], truth, 0.1)
    if truth["weights"]:
        assert_shares(result, truth, 5e4)


def test_rams_scale_is_tuned_to_reach_the_other_mode(modebench):
    target = mixture(modebench, means=[[0, 0], [6, 0]], sds=[0.3, 0.3], weights=[1, 3])
    result, truth = run_one(modebench, target, "ram:scale=0.8,tune=true", 3e5, 12)
    assert_shares(result, truth, 200)
    assert np.all(0.8 * column(result, "size") > 2)
    assert run_one(modebench, target, "ram:scale=0.8", 3e5, 4)[0]["jumps"]["mean"] < 20
