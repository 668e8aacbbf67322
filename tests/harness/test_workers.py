"""Models in Python and R files, which worker processes run."""
import json
import os
import signal
import sys

import numpy as np
import pytest

from long_runs import alive, assert_none_left, outcome, records, start, wait_until
from monte_carlo import LIMIT, draws_of

PRIORS = "mu ~ normal(0, 2)\nw[2] ~ dirichlet(2, 2)\n"
MODELS = {
    "m.c": """#include <modebench/model.h>
        static const double *y;
        void modebench_data(mb_data *data) { y = mb_column(data, "y"); }
        double log_likelihood(const double *x, int dim) {
            return -(x[0] - y[1]) * (x[0] - y[1]) + x[2];
        }
        const char *const modebench_derived_names[] = {"odds", NULL};
        void modebench_derived(const double *x, int dim, double *out) { *out = x[1] / x[2]; }""",
    "m.py": """
def modebench_data(columns):
    global y
    y = columns["y"]
def log_likelihood(mu, w):
    return -(mu - y[1]) * (mu - y[1]) + w[1]
derived = {"odds": lambda x: x["w"][0] / x[2]}""",
    "m.R": """
modebench_data <- function(table) y <<- table$y
log_likelihood <- function(x) -(x["mu"] - y[2]) * (x["mu"] - y[2]) + x[3]
derived <- list(odds = function(x) x["w[1]"] / x["w[2]"])"""}
BOWL = "def log_density(x):\n    {}\n    return -x[0] * x[0] / 2\n"
LINE = "--target", "m.py:dim=1,box=[-3,3]"


@pytest.fixture(autouse=True)
def interpreter(modebench):
    modebench.env["MODEBENCH_PYTHON"] = sys.executable


def sample(modebench, target, out, *flags, kernel="auto", **keywords):
    content = {"experiments": [{"name": "m", "target": target, "kernels": [kernel], "replicates": 3,
                                "budget": {"evaluations": 3000}, "draws": 200}]}
    return modebench("run", modebench.write("s.json", content), "--out", out, *flags, **keywords)


@pytest.mark.parametrize("name, numpy", [("m.py", True), ("m.py", False), ("m.R", True)])
def test_every_language_gives_the_draws_of_c(modebench, name, numpy):
    modebench.write("m.priors", PRIORS)
    modebench.write("d.csv", "site;y (m)\na;0\nb;1,5\n")
    if not numpy:
        modebench.write("hidden/numpy.py", "raise ImportError")
        modebench.env["PYTHONPATH"] = str(modebench.folder / "hidden")
    for file in "m.c", name:
        sample(modebench, modebench.write(file, MODELS[file]) + ":priors=m.priors,data=d.csv",
               file[2:])
    ours, theirs = (draws_of(modebench.folder / file[2:], 3) for file in ("m.c", name))
    assert ours.shape == (200, 5) and np.array_equal(ours, theirs)
    assert not alive(modebench)


@pytest.mark.parametrize("name, source", [
    ("m.py",
     'priors = {"mu": "normal(0, 2)", "c": 3}\nlog_likelihood = lambda x: x["mu"] * x["c"]'),
    ("m.py", 'priors = "p.txt"\nvectorized = True\nlog_likelihood = lambda x: x["mu"] * x[:, 1]'),
    ("m.py", 'priors = "p.txt"\nlog_likelihood = lambda x: x[0] * x[1]'.encode("utf-16")),
    ("m.py", 'priors, args = "p.txt", (1,)\nlog_likelihood = lambda x, k=0: x[0] * x[1] * k'),
    ("m.R", 'priors <- "p.txt"\nlog_likelihood <- function(mu, k = 1, c = 0) mu * c * k'),
    ("m.R", 'priors <- c(mu = "normal(0, 2)", c = 3)\nlog_likelihood <- function(c, mu) mu * c'),
    ("m.R", 'priors <- list(mu = "normal(0, 2)", c = 3)\nlog_likelihood <- function(x) prod(x)')])
def test_a_file_may_hold_its_priors(modebench, name, source):
    modebench.write("in/p.txt", "mu ~ normal(0, 2)\nc = 3")
    printed = modebench("density", "--target", modebench.write("in/" + name, source), 1).stdout
    assert float(printed) == pytest.approx(3 - 1 / 8 - np.log(8 * np.pi) / 2)


@pytest.mark.slow
@pytest.mark.parametrize("target, source, mean", [
    ("m.py:names=[a]", "prior_transform = lambda u: [5 + u[0]]\nlog_likelihood = lambda a: 0", 5.5),
    ("m.py", "bounds = [(3, 4)]\nlog_density = lambda x: 0", 3.5),
    ("m.R", "priors <- list(a = c(0, 2 * pi))\nperiodic <- 1\n"
            "log_likelihood <- function(a) 25 * cos(a - 0.05)", 0.05)])
def test_a_file_may_hold_its_ranges(modebench, target, source, mean):
    modebench.write(target.split(":")[0], source)
    figures = json.loads(sample(modebench, target, "run", "--json").stdout)["results"][0][
        "diagnostics"]["parameters"][1]
    assert abs(figures["mean"] - mean) < LIMIT * figures["mcse_mean"] < 0.1


@pytest.mark.parametrize("kernel", ["auto", pytest.param("ram", marks=pytest.mark.slow)])
def test_the_number_of_workers_changes_nothing(modebench, kernel):
    modebench.write("m.py", "import os\nopen(f'pid-{os.getpid()}', 'w').close()\n"
                    + BOWL.format("sum(range(2000))"))
    for threads in 1, 5:
        sample(modebench, LINE[1], f"run{threads}", "--threads", threads, kernel=kernel)
    assert outcome(modebench, "run1") == outcome(modebench, "run5")
    assert 1 + 2 <= len(list(modebench.folder.glob("pid-*"))) <= 1 + 5
    stored = records(modebench, "run1")
    sample(modebench, LINE[1] + ",processes=2", "run1", "--resume", kernel=kernel)
    assert records(modebench, "run1") == stored == 3


def test_auto_fills_the_batches_of_a_lone_chain(modebench):
    modebench.write("m.py", "vectorized = True\ndef log_density(x):\n"
                    "    print(len(x), file=open('sizes', 'a'))\n"
                    "    return -((x ** 2 - 4) ** 2).sum(axis=1)\n")
    modebench("sample", "--target", "m.py:dim=4,box=[-5,5]", "--budget", 1e5, "--chains", 1,
              "--threads", 1, "--out", "run")
    sizes = np.loadtxt(modebench.folder / "sizes")
    assert sizes[sizes < 8].sum() < 1000 and sizes.mean() > 16
    assert 1e5 - 8 < sizes.sum() <= 1e5


@pytest.mark.parametrize("name, source", [
    ("m.py", "import os\nprint('loading')\n" + BOWL.format("print(x); os.write(1, b'\\0raw')")),
    ("m.R", "cat('loading')\nlog_density <- function(x) { print(x); -x * x / 2 }")])
def test_what_a_model_prints_goes_to_standard_error(modebench, name, source):
    done = modebench("compare", "--target", modebench.write(name, source) + ":dim=1,box=[-3,3]",
                     "--kernel", "metropolis", "--budget", 50, "--json", "--out", "run")
    assert json.loads(done.stdout)["results"][0]["failed"] == 0 and "loading" in done.stderr


@pytest.mark.parametrize("name, source, parts", [
    ("m.py", "def inner(x):\n    if x > 2: raise KeyError('far \\x1b out')\n"
     + BOWL.format("inner(x[0])"),
     ["Traceback", 'm.py", line 4, in log_density', "line 2, in inner", "KeyError"]),
    ("m.py", BOWL.format("return None"), ["lack a return statement"]),
    ("m.py", BOWL.format("raise SystemExit(3)"), ["SystemExit: 3"]),
    ("m.py", BOWL.format("import os; os.abort()"), ["twice at the same points", "signal 6"]),
    ("m.py", BOWL.format("import os; os.write(4, b'x' * 12)"), ["out of form"]),
    ("m.py", BOWL.format("pass") + "derived = {'d': lambda x: 1 // 0}", ["ZeroDivisionError"]),
    ("m.R",
     "inner <- function(x) if (x > 2) stop('far out')\nlog_density <- function(x) { inner(x); 0 }",
     ["Traceback", "inner(x)", "Error: far out"]),
    ("m.R", "log_density <- function(x) 'a'", ["must return one number"])])
def test_a_failure_stops_the_run_and_stores_nothing_of_it(modebench, name, source, parts):
    said = sample(modebench, modebench.write(name, source) + ":dim=1,box=[-3,3]", "run",
                  status=1).stderr
    assert all(part in said
               for part in parts) and "\x1b" not in said and "_worker" not in said, said
    assert records(modebench, "run") == 0 and not alive(modebench)


@pytest.mark.parametrize("name, source, saying", [
    ("m.py", "def log_density(x:\n", "SyntaxError"), ("m.py", "x = 1", "defines neither"),
    ("m.py", "import nothing_such", "MODEBENCH_PYTHON names another"),
    ("m.py", "import os\nos._exit(7)", "ended with status 7"),
    ("m.py", "priors = {'a': 'nromal(0, 1)'}\nlog_likelihood = sum", "did you mean 'normal'"),
    ("m.R", "log_density <- function(x", "unexpected end"), ("m.R", "x <- 1", "defines neither")])
def test_a_file_that_does_not_load(modebench, name, source, saying):
    modebench.refuses("sample", "--target", modebench.write(name, source) + ":dim=1", "--budget",
                      99,
                      saying=[name, saying])


def test_a_missing_interpreter(modebench):
    modebench.write("m.py", BOWL.format("pass"))
    modebench.env["MODEBENCH_PYTHON"] = "no-such-python"
    modebench.refuses("sample", *LINE, "--budget", 99,
                      saying=["no-such-python", "MODEBENCH_PYTHON"])


@pytest.mark.slow
def test_a_worker_that_dies_is_replaced(modebench):
    modebench.write("m.py", "import itertools, os\ncalls = itertools.count()\n" + BOWL.format(
        "if next(calls) == 2500 and 'DIE' in os.environ: os.kill(os.getpid(), 9)"))
    sample(modebench, LINE[1], "calm")
    said = sample(modebench, LINE[1], "troubled", env={"DIE": "1"}).stderr
    assert "killed by signal 9" in said and "took over" in said
    assert outcome(modebench, "calm")[1] == outcome(modebench, "troubled")[1]


@pytest.mark.slow
@pytest.mark.parametrize("name, source", [
    ("m.py", "import numpy\ny = {'a': numpy.random.rand(9)}\n" + BOWL.format("sum(range(2000))")),
    ("m.R", "y <- data.frame(a = rnorm(9))\nlog_density <- function(x) -x * x / 2")])
def test_workers_that_differ_are_named(modebench, name, source):
    target = modebench.write(name, source) + ":dim=1,box=[-3,3]"
    assert "'y' came out different" in sample(modebench, target, "run", "--threads", 3).stderr


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_no_worker_outlives_the_run(modebench, number):
    modebench.write("m.py", "import os\n" + BOWL.format("os.system('touch busy; sleep 600')"))
    process = start(modebench, "sample", *LINE, "--budget", 99, "--out", "run")
    wait_until((modebench.folder / "busy").exists, process)
    assert len(alive(modebench)) > 2
    os.kill(process.pid, number)
    process.communicate(timeout=60)
    assert_none_left(modebench)


@pytest.mark.parametrize("name, edited", [("m.py", "helper.py"), *(
    pytest.param(*pair, marks=pytest.mark.slow)
    for pair in [("m.py", "y.txt"), ("m.R", "helper.R"), ("m.R", "y.txt")])])
def test_what_a_model_reads_as_it_loads_is_part_of_its_identity(modebench, name, edited):
    modebench.write("m.py", "import helper\nopen('y.txt').read()\n" + BOWL.format("pass"))
    modebench.write("m.R", "source('helper.R')\ny <- read.table('y.txt')[, 1]\n"
                    "log_density <- function(x) -x * x")
    for file in "helper.py", "helper.R", "y.txt":
        modebench.write(file, "1\n")
    words = name + ":dim=1,box=[-3,3]", "run", "--resume"
    sample(modebench, *words)
    sample(modebench, *words)
    modebench.write(edited, "22\n")
    assert "a file that the target reads has changed" in sample(modebench, *words, status=2).stderr
