"""Stan programs as targets. scripts/peers provides the CmdStan that those marked `peers` need."""
import os
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

from conftest import ROOT, Command, shared_data
from long_runs import outcome
from monte_carlo import LIMIT, assert_log_z, draws_of
from python_package import ENVIRONMENT
from suites import GRADIENT_PROBE

# Constraints of several kinds, a stiff solver, an include, and each way in which a program objects.
PROGRAM = """
functions {
#include decay.stan
}
data { int<lower=0> fault; real y; }
parameters { simplex[3] w; ordered[2] cut; real<lower=0> rate; cholesky_factor_corr[2] L; }
transformed parameters {
  real left = ode_bdf_tol(decay, [1]', 0, {1}, 1e-10, 1e-10, 100000, rate)[1, 1];
}
model {
  if (rate > 3 || fault == 1) reject("the rate is ", rate);
  if (fault == 2 && rate > 2.9) target += w[fault + 2];
  target += dirichlet_lpdf(w | [2, 3, 4]') + normal_lpdf(cut | y, 1) + log(2);
  target += log(left) - log1m_exp(-3) + lkj_corr_cholesky_lpdf(L | 2);
}
generated quantities { real fresh = normal_rng(rate, 1); }
"""
NAMES = ["w[1]", "w[2]", "w[3]", "cut[1]", "cut[2]", "rate", "L[1,1]", "L[2,1]", "L[1,2]", "L[2,2]"]
TARGET = "all.stan:data=d.json"


@pytest.fixture(scope="module")
def stan(tmp_path_factory):
    """One folder for all, as a program takes half a minute to compile."""
    command = Command(tmp_path_factory.mktemp("stan"))
    command.write("all.stan", PROGRAM.replace("\n", "\r\n").encode("utf-8-sig"))
    command.write("decay.stan", "vector decay(real t, vector x, real k) { return -k * x; }\n")
    command.write("d.json", {"fault": 0, "y": 1.5})
    return command


def test_without_cmdstan_the_message_says_how_to_get_it(modebench):
    modebench.write("m.stan", "")
    modebench.env.update(CMDSTAN="", CONDA_PREFIX="", HOME=str(modebench.folder))
    modebench.refuses("density", "--target", "m.stan", 0, saying=["CMDSTAN", "conda-forge cmdstan"])
    modebench.env["CMDSTAN"] = "elsewhere"
    modebench.refuses("density", "--target", "m.stan", 0,
                      saying="elsewhere, which has no bin/stanc")


@pytest.mark.peers
def test_draws_are_constrained_and_whole(stan):
    for threads in 1, 4:
        summary = stan.summary("sample", "--target", TARGET, "--budget", 8000, "--threads", threads,
                               "--draws", 200, "--out", f"run{threads}")
    assert outcome(stan, "run1") == outcome(stan, "run4")
    experiment, = summary["experiments"]
    assert (experiment["names"], experiment["derived"]) == (NAMES, ["left", "fresh"])
    assert experiment["fixed"] == [6, 8] and experiment["coordinates"] == 6
    assert not any("never moved" in text for text in summary["results"][0]["warnings"])
    assert_log_z(summary["results"][0], {"log_z": 0}, within=0.05)
    draws = np.concatenate([draws_of(stan.folder / "run1", chain)[:, 1:] for chain in (1, 2, 3, 4)])
    assert draws[:, :3].sum(axis=1) == pytest.approx(1) and draws[:, 5].max() <= 3
    assert draws[:, 10] == pytest.approx(np.exp(-draws[:, 5]), rel=1e-6)
    for values, cdf in [(draws[:, 0], stats.beta(2, 7).cdf), (draws[:, 11] - draws[:, 5], "norm"),
                        (draws[:, 5], stats.truncexpon(3).cdf)]:
        assert stats.kstest(values, cdf).pvalue > 2 * stats.norm.sf(LIMIT)


@pytest.mark.peers
def test_the_density_is_cmdstans_own(stan):
    """`density` has no Jacobian, and the draws' lp__ has."""
    own = stan.folder / stan.write("own/all.stan", PROGRAM)
    tools = os.path.dirname(os.environ["CMDSTAN"])  # conda-forge's compiler, which suits its TBB
    subprocess.run(["make", "-C", os.environ["CMDSTAN"], "O=0", own.with_suffix(""),
                    f"STANCFLAGS=--include-paths={stan.folder}"], check=True, capture_output=True,
                   env={**os.environ, "PATH": tools + os.pathsep + os.environ["PATH"]})
    stan("sample", "--target", TARGET, "--budget", 400, "--kernel", "am", "--out", "few")
    for lp, *x in draws_of(stan.folder / "few")[::60, :11]:
        stan.write("x.json", {"w": x[:3], "cut": x[3:5], "rate": x[5], "L": [x[6::2], x[7::2]]})
        for jacobian, ours in enumerate([float(stan("density", "--target", TARGET, "--",
                                                    *x).stdout), lp]):
            subprocess.run(["own/all", "log_prob", f"jacobian={jacobian}",
                            "constrained_params=x.json",
                            "data", "file=d.json", "output", "file=lp.csv", "sig_figs=17"],
                           cwd=stan.folder, check=True, capture_output=True)
            lines = [line for line in (stan.folder / "lp.csv").read_text().splitlines()
                     if line[0] != "#"]
            assert ours == pytest.approx(float(lines[1].split(",")[0]), abs=1e-7)
    assert stan("density", "--target", TARGET, 1, 1, 1, *x[3:]).stdout == "-inf\n"


@pytest.mark.peers
def test_the_gradient(stan):
    result, = stan.summary("compare", "--target", TARGET, "--kernel", GRADIENT_PROBE, "--budget",
                           300, "--replicates", 2, "--out", "probed")["results"]
    assert result["gradients"]["mean"] > 0 and result["estimates"]["gap"]["mean"] < 1e-3


@pytest.mark.peers
def test_a_start_is_constrained(stan):
    point = [0.2, 0.3, 0.5, 1, 2, 0.7, 1, 0.6, 0, 0.8]
    stan("sample", "--target", TARGET + ",derived=false", "--budget", 20, "--kernel",
         "metropolis:scale=1e-12", "--start", ",".join(map(str, point)), "--out", "started")
    assert draws_of(stan.folder / "started")[-1, 1:] == pytest.approx(point)


@pytest.mark.peers
@pytest.mark.parametrize("data, status, saying", [
    (None, 2, ["data=FILE", "variable does not exist", "fault"]),
    ({"fault": 0}, 2, ["bad.json", "variable name=y"]),
    ({"fault": -1, "y": 0}, 2, ["must be greater than or equal to 0", "all.stan", "line 5"]),
    ("fault <- 0", 2, ["bad.json", "JSON"]),
    ({"fault": 1, "y": 0}, 1, ["Stan rejected all", "the rate is"]),
    ({"fault": 2, "y": 0}, 1, ["index 4 out of range", "line 12"])])
def test_stans_own_messages(stan, data, status, saying):
    target = "all.stan" + (f":data={stan.write('bad.json', data)}" if data else "")
    said = stan("sample", "--target", target, "--budget", 3000, "--out", "bad", "--force",
                status=status).stderr
    assert all(part in said for part in saying), said


@pytest.mark.peers
def test_from_a_python_that_has_loaded_the_systems_cpp_library(stan):
    script = ("import ctypes, modebench; ctypes.CDLL('libstdc++.so.6'); "
              f"print(modebench.sample({TARGET!r}, 500)['L'].shape)")
    done = subprocess.run([sys.executable, "-c", script], cwd=stan.folder, text=True,
                          env={**stan.env, **ENVIRONMENT}, capture_output=True)
    assert done.stdout.endswith(", 2, 2)\n"), done.stderr


@pytest.mark.peers
def test_a_bad_program(stan):
    stan.write("bad.stan", "parameters { real x; }\nmodel { x ~ nromal(0, 1); }")
    stan.refuses("density", "--target", "bad.stan", 0, saying=["bad.stan", "line 2", "nromal"])


@pytest.mark.long
@pytest.mark.peers
@pytest.mark.parametrize("kernel, precision", [("auto", 0.01), ("nuts", 0.04)])
@pytest.mark.parametrize("program, data, means, digits", [
    ("earnings", "earnings", [-61285, 1261.8, 18887], [1, 0.1, 1]),
    ("garch", "garch", [5.050, 1.471, 0.567, 0.293], 1e-3),
    ("lynx_hare", "hudson_lynx_hare", [0.547, 0.02775, 0.800, 0.02409, 34.04, 5.936, 0.248, 0.251],
     [1e-3, 1e-5, 1e-3, 1e-5, 1e-2, 1e-3, 1e-3, 1e-3])])
def test_posteriordb(stan, program, data, means, digits, kernel, precision):
    """Its means (Magnusson et al.) have standard errors of 0.01 sd, and are rounded."""
    target = f"{ROOT}/examples/stan/{program}.stan:data={shared_data(f'posteriordb/{data}.json')}"
    # With a diagonal metric, nuts needs 500 gradients for a draw of earnings.
    budget = {"earnings": 6e5, "lynx_hare": 1.6e5}.get(program, 1e5) if kernel == "nuts" else 1e5
    result, = stan.summary("sample", "--target", target, "--budget", budget, "--kernel", kernel,
                           "--out", program + kernel)["results"]
    mean, error, sd = np.array([[each[key] for key in ("mean", "mcse_mean", "sd")] for each
                                in result["diagnostics"]["parameters"][1:1 + len(means)]]).T
    assert np.all(error < precision * sd)
    assert np.all(abs(mean - means) < LIMIT * np.hypot(error, 0.01 * sd) + np.array(digits) / 2)


@pytest.mark.peers
def test_an_included_file_is_part_of_the_identity(stan):
    """The program also has a parallel sum, for which it needs TBB."""
    stan.write("small.stan", """
        functions { real part(array[] real y, int a, int b, real x) { return -sum(y) * x ^ 2; } }
        parameters { real x; }
        model {
        #include prior.stan
        target += reduce_sum(part, linspaced_array(99, 0, 1), 1, x); }""")
    words = "sample", "--target", "small.stan", "--budget", 99, "--out", "small", "--resume"
    stan.write("prior.stan", "x ~ normal(0, 1);\n")
    hasty = {"CXXFLAGS": "-O0"}  # it is compiled twice, and hardly run
    stan(*words, env=hasty)
    stan.write("prior.stan", "x ~ normal(0, 2);\n")
    assert "a file that the target reads has changed" in stan(*words, status=2, env=hasty).stderr
