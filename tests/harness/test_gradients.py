"""Gradients on their way from a model to a kernel: cost, the chain rule, faults and replay."""
import json
import re
import signal
import sys

import pytest

from long_runs import finish, outcome, size, start, wait_until
from monte_carlo import run_one
from suites import GRADIENT_PROBE

# Each call adds a byte to the file `calls` or `gradients`. CHANGE may spoil the gradient.
MODEL = """
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>
static double value(const char *name, const double *x) {
    int calls = open(name, O_WRONLY | O_CREAT | O_APPEND, 0666);
    if (write(calls, "", 1) != 1) abort();
    close(calls);
    if (getenv("NAP")) usleep(atoi(getenv("NAP")));
    return -(x[0] * x[0] + x[1] * x[1] + x[2] * x[2]) / 2;
}
double log_density(const double *x, int dim) { return value("calls", x); }
double log_density_gradient(const double *x, int dim, double *g) {
    double result = value("gradients", x);
    for (int j = 0; j < dim; j++) g[j] -= x[j];
    CHANGE;
    return result;
}"""
TARGET = "m.c:dim=3,box=[-5,5],names=[a,b,c]"
PRIORS = """
period ~ loguniform(1.25, 100)
jitter ~ shifted_loguniform(0, 9, 1)
ecc ~ rayleigh(0.2) T[0, 1]
phase ~ angle
offset = 0.5
mu[2] ~ normal(1, 2)
knot[3] ~ ordered gamma(2, 1)
w[4] ~ dirichlet(1, 2, 3, 0.7)
tilt ~ sine
share ~ beta(2, 3)
heavy ~ student_t(4, 0, 1)
"""
WAVES = {
    "w.c": """#include <math.h>
        double log_likelihood_gradient(const double *x, int dim, double *g) {
            double sum = 0;
            for (int j = 0; j < dim; j++) { sum += sin(x[j] + j); g[j] = cos(x[j] + j); }
            return sum;
        }""",
    "w.py": """
import math
def log_likelihood(x): return sum(math.sin(v + j) for j, v in enumerate(x))
def log_likelihood_gradient(x): return [math.cos(v + j) for j, v in enumerate(x)]""",
    "w.R": """
log_likelihood <- function(x) sum(sin(x + seq_along(x) - 1))
log_likelihood_gradient <- function(x) list(log_likelihood(x), cos(x + seq_along(x) - 1))"""}


# Where no calls are counted, opening the files would be most of the work.
UNCOUNTED = re.sub(r"    int calls = open.*close\(calls\);\n", "", MODEL, flags=re.S)


def write_model(modebench, change="", source=UNCOUNTED):
    modebench.write("m.c", source.replace("CHANGE", change))
    modebench.env["MODEBENCH_PYTHON"] = sys.executable


def calls(modebench):
    return size(modebench.folder / "calls"), size(modebench.folder / "gradients")


@pytest.mark.parametrize("option, cost", [("", 3), (",gradient_cost=7", 7)])
@pytest.mark.parametrize("kernel", ["nuts", "pt:move=mala", "smc:move=nuts", "ram:langevin=1",
                                    "rahmc:gibbs=[[0,2],[1]]"])
def test_a_gradient_is_charged_its_cost(modebench, kernel, option, cost):
    write_model(modebench, source=MODEL)
    result, _ = run_one(modebench, TARGET + option, kernel, 5000, 3)
    plain, gradients = calls(modebench)
    assert gradients == sum(run["gradients"] for run in result["runs"]) > 100
    assert plain + cost * gradients == sum(run["evaluations"] for run in result["runs"])
    assert max(run["evaluations"] for run in result["runs"]) <= 5000
    assert result["gradients"]["mean"] == pytest.approx(gradients / 3)


@pytest.mark.parametrize("kernel, cost", [("nuts", 4), ("pt:move=nuts", 4),
                                          ("mala:gibbs=[[0],[1],[2]]", 2)])
def test_differences_are_charged_and_announced(modebench, kernel, cost):
    write_model(modebench, source=MODEL.replace("log_density_gradient", "unused"))
    result, _ = run_one(modebench, TARGET, kernel, 5000, 3)
    assert calls(modebench) == (sum(run["evaluations"] for run in result["runs"]), 0)
    for run in result["runs"]:
        assert run["gradients"] == 0
        assert 0 < run["evaluations"] - cost * run["differenced_gradients"] <= 2
    assert sum(f"by differences, at {cost} evaluations" in text for text in result["warnings"]) == 1


def gap_of(modebench, target, options=""):
    result, _ = run_one(modebench, target, GRADIENT_PROBE + options, 1500, 3)
    return max(run["estimates"]["gap"] for run in result["runs"]), result


@pytest.mark.parametrize("name", [
    name if name == "w.c" else pytest.param(name, marks=pytest.mark.slow) for name in WAVES])
def test_the_chain_rule_through_priors(modebench, name):
    modebench.env["MODEBENCH_PYTHON"] = sys.executable
    target = f"{modebench.write(name, WAVES[name])}:priors={modebench.write('p', PRIORS)}"
    gap, result = gap_of(modebench, target)
    assert gap < 1e-5 and result["gradients"]["mean"] > 0
    assert re.search(r"gradient +pass", modebench("check", "--target", target).stdout)


@pytest.mark.parametrize("change, options, right", [
    ("", ",instance=3", True), ("", ",lower=-1,upper=[1,2,inf]", True),
    ("g[2] *= 1.001", "", False)])
def test_and_through_variants_and_bounds(modebench, change, options, right):
    write_model(modebench, change)
    assert (gap_of(modebench, TARGET + options)[0] < 1e-5) == right


def test_differences_are_near_the_gradient(modebench):
    write_model(modebench, source=MODEL.replace("log_density_gradient", "unused"))
    assert 0 < gap_of(modebench, TARGET)[0] < 1e-5


@pytest.mark.parametrize("target", [
    "kou-b", "cube:dim=5", "mixture:file=m.json", "sensors", "lens:observations=12", "eggbox",
    "shells:dim=3", "loggamma", "many-well:dim=6", "student:dim=7", "labels:each=8", "funnel",
    "banana:dim=3", "twins:dim=9", "rv:planets=2", "rv:activity=0", "galaxies"])
def test_built_in_gradients(modebench, target):
    modebench.write("m.json", {"means": [[0, 0], [1, 2]],
                               "covariances": [[[1, 0.5], [0.5, 1]], [[2, -1], [-1, 3]]]})
    assert re.search(r"gradient +pass", modebench("check", "--target", target).stdout)


@pytest.mark.parametrize("change, saying", [
    ("g[1] *= 1.01", r"wrong for b: gradient\[1\] is"), ("g[2] = 0", "wrong for c:"),
    ("g[0] = -g[0]; g[2] = NAN", "wrong for a, c:"), ("if (x[0] > 0) g[0] = 0", "wrong for a:"),
    ("result += 1", "constants and all"), ("result += x[0] / 50", "constants and all"),
    ("g[0] += rand() * 1e-19", "two gradients")])
def test_check_names_what_is_wrong(modebench, change, saying):
    write_model(modebench, change)
    assert re.search(r"gradient +FAIL .*" + saying,
                     modebench("check", "--target", TARGET, status=1).stdout)


@pytest.mark.parametrize("kernel", ["nuts", "mala", "rahmc", "nrpt:move=mala"])
@pytest.mark.parametrize("bad", ["NAN", "-INFINITY"])
def test_a_bad_gradient_is_rejected_and_counted(modebench, kernel, bad):
    write_model(modebench, f"if (x[0] > 1) g[1] = {bad}")
    result, = modebench.summary("sample", "--target", TARGET, "--kernel", kernel, "--budget", 6000,
                                "--start", "0,0,0", "--out", "out")["results"]
    warning, = [text for text in result["warnings"] if "NaN or infinite" in text]
    count, first = re.search(r"at (\d+) points.*one was \(([^,]+),", warning).groups()
    assert int(count) == sum(run["bad_gradients"] for run in result["runs"]) and float(first) > 1
    lines = (modebench.folder / "out/chain-1.csv").read_text().splitlines()
    draws = [float(line.split(",")[1]) for line in lines if line[0] not in "#l"]
    assert min(draws) < 0 < max(draws) <= 1


def test_a_start_whose_gradient_is_bad_is_left(modebench):
    write_model(modebench, "if (x[0] == 0) g[0] = NAN")
    result, _ = run_one(modebench, TARGET, "nuts", 6000, 2, start=[0, 0, 0])
    assert result["acceptance"]["mean"] > 0.8 and result["runs"][0]["bad_gradients"] == 1


@pytest.mark.parametrize("kernel", ["mala", "nrpt:move=mala", "smc:move=nuts"])
@pytest.mark.parametrize("change, warns", [("result += 0.5", True),
                                           ("if (x[0] > 4.5) result -= 9", False)])
def test_another_value_is_warned_of_where_the_mass_is(modebench, kernel, change, warns):
    write_model(modebench, change, UNCOUNTED.replace("return -(", "return -5000 - ("))
    result, _ = run_one(modebench, TARGET, kernel, 9000, 2, start=[4.6, 0, 0])
    assert any("constants and all" in text for text in result["warnings"]) == warns


@pytest.mark.parametrize("change, verdict", [("", "pass .*single"), ("g[1] *= 2", "FAIL .*for b:")])
def test_check_allows_for_single_precision(modebench, change, verdict):
    write_model(modebench, change, UNCOUNTED.replace("static double value", "static float value"))
    assert re.search("gradient +" + verdict, modebench("check", "--target", TARGET,
                                                       status=None).stdout)


@pytest.mark.parametrize("name, source", [
    ("m.R", "log_density_gradient <- function(a, b) list(gradient = c(b = -b, a = 1), a - b^2/2)"),
    ("m.R", """log_density <- function(a, b) if (a < 0) -Inf else a - b^2 / 2
            log_density_gradient <- function(a, b) { stopifnot(a >= 0); list(b = -b, a = 1) }"""),
    ("m.py", """
import math
def log_density(x): return math.sqrt(x[0]) - x[1] if x[0] > 0 else -math.inf
def log_density_gradient(x): return 0.5 / math.sqrt(x[0]), -1"""),
    ("m.py", "def log_density_gradient(x): return (x[1], [0, 1]) if x[0] > 0 else -1e300")])
def test_names_decide_and_zero_density_needs_no_gradient(modebench, name, source):
    modebench.env["MODEBENCH_PYTHON"] = sys.executable
    assert gap_of(modebench, modebench.write(name, source) + ":dim=2,box=[-1,3],names=[a,b]"
                  )[0] < 1e-4


@pytest.mark.slow
@pytest.mark.parametrize("name, source, saying", [
    ("m.c", MODEL.replace("CHANGE", "g[dim] = 1"), "its gradient is too long"),
    ("m.py", "def log_density(x): return 0.0\ndef log_density_gradient(x): return 0.0, [1, 2]",
     "must return 3 numbers"),
    ("m.R", "log_density <- function(x) 0\nlog_density_gradient <- function(x) 1:4",
     "must be 3 numbers")])
def test_a_gradient_of_the_wrong_length_is_refused(modebench, name, source, saying):
    modebench.env["MODEBENCH_PYTHON"] = sys.executable
    target = modebench.write(name, source) + ":dim=3,box=[-5,5]"
    for words in ("sample", "--kernel", "nuts", "--budget", 99, "--out", "out"), ("check",):
        assert saying in modebench(*words, "--target", target, status=1).stderr


@pytest.mark.parametrize("target, kernel, saying", [
    ("kou-a:gradient_cost=0", "nuts", "at least 1"),
    ("kou-a:gradient_cost=1.5", "nuts", "whole number"),
    ("kou-a", "pt:move=nuts,scale=2", "has no jump"), ("kou-a", "smc:metric=dense", "move=nuts"),
    ("kou-a", "nrpt:move=nut", "did you mean 'nuts'"),
    ("kou-a", "ram:tune=true,adapt=once", "choose one")])
def test_bad_options(modebench, target, kernel, saying):
    modebench.refuses("compare", "--target", target, "--kernel", kernel, "--budget", 99,
                      saying=saying)


@pytest.mark.slow
@pytest.mark.parametrize("kernel", ["nuts", "smc:move=mala"])
def test_a_slow_gradient_is_shared_out_and_replayed(modebench, kernel):
    write_model(modebench, source=MODEL)
    words = "sample", "--target", TARGET, "--kernel", kernel, "--budget", 9000, "--chains", 1
    modebench(*words, "--threads", 1, "--out", "whole")
    gradients, total = modebench.folder / "gradients", calls(modebench)[1]
    gradients.unlink()
    process = start(modebench, *words, "--threads", 3, "--out", "out", env={"NAP": "500"})
    wait_until(lambda: size(gradients) > 300, process)
    process.send_signal(signal.SIGINT)
    finish(process, 1)
    log, = (modebench.folder / "out/unfinished").iterdir()
    log.write_bytes(log.read_bytes()[:-20])  # into the last gradient
    modebench(*words, "--out", "out", "--resume")
    assert size(gradients) == total + 1
    assert outcome(modebench, "out") == outcome(modebench, "whole")
    said = modebench(*words[:2], TARGET + ",gradient_cost=1", *words[3:], "--out", "out",
                     "--resume", status=2).stderr
    assert "gradient_cost has changed" in said


def test_a_sampler_in_a_worker_gets_gradients(modebench):
    write_model(modebench, source=MODEL)
    modebench.write("s.py", """
import numpy as np
def sample(problem):
    while True:
        x = problem.rng.normal(size=(2, problem.dim))
        values, gradients = problem.log_density_gradient(x)
        assert np.array_equal(gradients, -x) and np.allclose(values, -(x * x).sum(1) / 2)
        assert problem.spent % 6 == 0
        problem.record(x[0], values[0])
""")
    done = modebench("compare", "--target", TARGET, "--kernel", "s.py", "--budget", 601,
                     "--replicates", 1, "--json", "--quiet")
    run, = json.loads(done.stdout)["results"][0]["runs"]
    assert run["gradients"] == calls(modebench)[1] == 200
