"""Each library under its adapter: charged truly, the same as alone, and right. scripts/peers
provides them."""
import json
import math
import os
import subprocess
import sys

import numpy as np
import pytest

from conftest import ROOT
from monte_carlo import assert_centred, assert_log_z, column, run_one
from suites import suite, summarise

pytestmark = pytest.mark.peers
PYTHON = os.environ.get("MODEBENCH_RIVALS_PYTHON", sys.executable)
TRUTH = {"modes": [[-2.5, -2.5], [2.5, 2.5]], "weights": [1, 3], "log_z": -math.log(256)}
# A budget, and settings that keep it tiny.
NESTED = {"nautilus": (10 ** 6, {"n_live": 200, "n_networks": 1, "n_eff": 500}),
          "dynesty": (10 ** 6, {"nlive": 150, "bootstrap": 0}),
          "ultranest": (10 ** 6, {"min_num_live_points": 150}),
          "multinest": (10 ** 6, {})}
RUNS = {**NESTED, "emcee": (60000, {}), "ptemcee": (60000, {"ntemps": 4}), "zeus": (15000, {})}


@pytest.fixture
def target(modebench):
    modebench.env["MODEBENCH_PYTHON"] = PYTHON
    subprocess.run(["cc", "-O2", "-shared", "-fPIC", '-DCOUNT="calls"', "-o", "two.so",
                    ROOT / "bench/speed/two_modes.c", "-lm"], cwd=modebench.folder, check=True)
    return {"name": "two.so", "priors": modebench.write("two.priors", "x[2] ~ uniform(-8, 8)")}


def assert_same_alone(modebench, name, budget, options, run):
    alone = json.loads(subprocess.run(
        [PYTHON, ROOT / "bench/speed/libraries_alone.py", name, "./two.so", "2", str(run["seed"]),
         str(budget), json.dumps(options)], cwd=modebench.folder, check=True, capture_output=True,
        env={**os.environ, "OMP_NUM_THREADS": "1"}).stdout)
    assert run["means"] == pytest.approx(alone["means"], abs=1e-7)
    if name in NESTED:
        assert run["estimates"]["log_z"] == pytest.approx(alone["log_z"], abs=1e-7)
        assert run["evaluations"] == alone["evaluations"]


@pytest.mark.parametrize("replicates", [2, pytest.param(8, marks=pytest.mark.long)])
@pytest.mark.parametrize("name", RUNS)
def test_an_adapter(modebench, target, name, replicates):
    """Two replicates show that it is the library, at its true cost; eight, that this is right."""
    budget, options = RUNS[name]
    result, truth = run_one(modebench, target, {"name": name, **options}, budget, replicates,
                            truth=TRUTH)
    assert column(result, "evaluations").sum() == np.loadtxt(modebench.folder / "calls").sum()
    assert_same_alone(modebench, name, budget, options, result["runs"][0])
    assert_centred(column(result, "mode_frequencies"), truth["weights"], within=0.04)
    assert result["frequency_error"]["mean"] < 0.15 and result["unfinished"] == 0
    assert any(name in library for library in result["libraries"])
    assert_centred(column(result, "mean_log_density"), -math.log(256 * 2 * math.pi * math.e)
                   + 0.25 * math.log(0.25 / 0.36) + 0.75 * math.log(0.75 / 0.64), within=0.1)
    if name in NESTED:
        assert_log_z(result, truth, within=0.2)
        assert result["jumps"] is None and result["honesty"]["stated"] == replicates
        assert result["curve"]["log_z_error"][-2]["mean"] < 0.5


def test_dynesty_may_be_dynamic(modebench, target):
    options = {"dynamic": True, "nlive": 60, "bootstrap": 0, "n_effective": 600}
    result, _ = run_one(modebench, target, {"name": "dynesty", **options}, 10 ** 6, 1)
    assert_same_alone(modebench, "dynesty", 10 ** 6, options, result["runs"][0])


@pytest.mark.parametrize("name, budget, more", [
    ("nautilus", 1500, {"n_eff": 1e6}), ("dynesty", 1800, {}), ("dynesty", 1800, {"dynamic": True}),
    ("dynesty", 6000, {"dynamic": True, "nlive": 50}), ("ultranest", 900, {}),
    ("ultranest", 5000, {"nsteps": 4}),
    ("multinest", 5000, {"evidence_tolerance": 1e-9, "n_live_points": 200})])
def test_one_that_is_cut_short_gives_the_answer_that_it_has(modebench, target, name, budget, more):
    kernel = {"name": name, **NESTED[name][1], **more}
    result, truth = run_one(modebench, target, kernel, budget, 2, truth=TRUTH)
    assert result["unfinished"] == 2 and 0.8 * budget < result["evaluations"]["mean"] <= budget
    assert_log_z(result, truth, within=0.3)
    assert result["modes_found"]["mean"] == 2


@pytest.mark.parametrize("name", NESTED)
def test_an_angle_a_normal_prior_and_a_zero_likelihood(modebench, target, name):
    """The angle's mode lies across its seam, and half of the prior is impossible."""
    source = ("#include <math.h>\ndouble log_likelihood(const double *x, int dim) "
              "{ return x[0] < 5 ? -INFINITY : 9 * cos(x[1]) - (x[0] - 5) * (x[0] - 5) / 2; }")
    model = {"name": modebench.write("m.c", source),
             "priors": modebench.write("m.priors", "a ~ normal(5, 3)\nb ~ angle(0, 2*pi)")}
    log_z = math.log(np.i0(9) / math.sqrt(10) / 2)
    result, truth = run_one(modebench, model, {"name": name, **NESTED[name][1]}, 10 ** 6, 4,
                            truth={"log_z": log_z})
    assert_log_z(result, truth, within=0.2)
    assert_centred(column(result, "means")[:, 0], 5 + math.sqrt(0.9 * 2 / math.pi), within=0.05)
    assert result["box_as_prior"] is False


@pytest.mark.parametrize("method", ["auto", "rwalk", "rslice"])
def test_dynesty_leaves_a_flat_angle_flat(modebench, target, method):
    model = {"name": modebench.write("m.c", "double log_likelihood(const double *x, int dim) "
                                            "{ return -50 * x[0] * x[0]; }"),
             "priors": modebench.write("m.priors", "a ~ uniform(-9, 9)\nb ~ angle(0, 1)")}
    result, _ = run_one(modebench, model, f"dynesty:nlive=100,sample={method}", 10 ** 6, 4)
    assert_centred(column(result, "variances")[:, 1], 2 / math.tau ** 2, within=0.001)
    assert_log_z(result, {"log_z": math.log(math.sqrt(math.tau) / 180)}, within=0.25)


@pytest.mark.parametrize("kernel", ["multinest:max_iter=100", "ultranest:max_ncalls=900",
                                    "nautilus:n_like_max=300", "dynesty:maxcall=900"])
def test_one_that_stops_at_a_cap_of_its_own_says_so(modebench, target, kernel):
    result, truth = run_one(modebench, target, kernel, 10 ** 6, 1, truth=TRUTH)
    assert "stopped" in " ".join(result["warnings"]) and result["log_z_error"]["mean"] < 2


def test_an_option_that_a_library_rejects_fails_it_alone(modebench, target):
    kernels = [f"{name}:no_such=1" for name in RUNS] + ["am"]
    *failed, own = summarise(modebench, suite(1, target=target, kernels=kernels),
                             status=1)["results"]
    assert all("no_such" in result["runs"][0]["error"] for result in failed) and not own["failed"]


@pytest.mark.long
def test_emcees_snooker_move_is_not_exact_which_is_why_it_is_no_default(modebench, target):
    narrow = {"name": modebench.write("g.c",
                                      "double log_density(const double *x, int dim) { return "
                                      "-50 * (x[0] * x[0] + x[1] * x[1] + x[2] * x[2]); }"),
              "dim": 3, "box": [-1, 1]}
    exact, snooker = (run_one(modebench, narrow, f"emcee:moves={moves}", 60000, 10)[0]
                      for moves in ("de", "snooker"))
    assert_centred(column(exact, "mean_log_density"), -1.5, within=0.04)
    if snooker["libraries"]["emcee"] <= "3.1.6":
        with pytest.raises(AssertionError, match="biased"):
            assert_centred(column(snooker, "mean_log_density"), -1.5, within=0.04)
