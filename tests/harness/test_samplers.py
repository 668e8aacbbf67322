"""Samplers in Python files, which workers run. test_adapters.py has the libraries themselves."""
import json
import math
import signal
import sys

import numpy as np
import pytest

from conftest import ROOT, without_timing
from long_runs import alive, assert_none_left, records, start, wait_until
from monte_carlo import assert_centred, assert_log_z, column, draws_of, few_or_many, model, run_one
from suites import by_kernel, suite, summarise

IMPORTANCE = str(ROOT / "examples/importance.py")
WALK = """import numpy as np
def sample(problem, walkers=1, steps=10 ** 9):
    x = problem.start + problem.rng.normal(size=(walkers, problem.dim))
    values, trace = problem.log_density(x), []
    try:
        for _ in range(steps):
            y = x + 2 * problem.rng.normal(size=x.shape)
            new = problem.log_density(y)
            taken = problem.rng.exponential(size=walkers) > values - new
            x[taken], values[taken] = y[taken], new[taken]
            if not problem.warming_up:
                trace.append(x.copy())
            problem.record(x, values)
    finally:
        np.save(f"trace-{problem.seed}.npy", trace)
"""
BOWL = {"body": "return -(x[0] * x[0] + x[1] * x[1]) / 2;", "dim": 2, "box": [-5, 5]}


@pytest.fixture(autouse=True)
def interpreter(modebench):
    modebench.env["MODEBENCH_PYTHON"] = sys.executable


@pytest.mark.parametrize("replicates", few_or_many(3, 12))
def test_the_example_is_right_and_others_get_its_cost(modebench, replicates):
    summary = summarise(modebench, suite(replicates, target="kou-b",
                                         kernels=[IMPORTANCE + ":ess=500", "de"],
                                         budget={"match": "importance.py"}))
    own, other = summary["results"]
    truth = summary["experiments"][0]["truth"]
    assert_log_z(own, truth, within=1 / math.sqrt(500))
    assert_centred(column(own, "means"), truth["means"],
                   np.sqrt(np.array(truth["variances"]) / 500))
    assert other["budget"]["evaluations"] == round(own["evaluations"]["mean"])
    assert own["libraries"] == {"numpy": np.__version__} and own["honesty"]["stated"] == replicates


@pytest.mark.parametrize("walkers", [1, 5])
@pytest.mark.parametrize("budget", [{"evaluations": 900}, {"iterations": 150}])
def test_the_draws_are_the_samplers_own_after_warm_up(modebench, walkers, budget):
    kernel = f"{modebench.write('walk.py', WALK)}:walkers={walkers}"
    result, = summarise(modebench, suite(1, target=model(modebench, **BOWL), kernels=[kernel],
                                         budget=budget, draws=2000), "--out", "run")["results"]
    trace = np.load(modebench.folder / f"trace-{result['runs'][0]['seed']}.npy")
    assert len(trace) == budget.get("iterations", 0) * 2 / 3 or len(trace) > 500 / walkers
    assert np.array_equal(draws_of(modebench.folder / "run")[:, 1:],
                          trace.swapaxes(0, 1).reshape(-1, 2))
    moves = (trace[1:] != trace[:-1]).any(axis=2).mean()
    assert result["acceptance"]["mean"] == pytest.approx(moves, abs=1.5 / len(trace))


def test_a_chain_that_stops_itself_has_no_warm_up_without_a_budget(modebench):
    modebench.write("walk.py", WALK + "stops_itself = True")
    result, = summarise(modebench, suite(1, kernels=["walk.py:steps=3000"],
                                         budget={"match": "walk.py"}))["results"]
    run, = result["runs"]
    assert (run["draws"], run["evaluations"], run["unfinished"]) == (3000, 3002, False)
    marks = 3002 * 10 ** np.linspace(-3, 0, 16)
    assert np.all((run["curve"]["evaluations"] <= marks + 1e-9)
                  & (run["curve"]["evaluations"] > 0.75 * marks - 2))


NESTED = """import numpy as np
needs_prior = True
def sample(problem):
    x = problem.prior_transform(problem.rng.random((20000, problem.dim)))
    log_l = problem.log_likelihood(x)
    problem.submit(x, log_l, log_l + problem.prior_density(x),
                   log_z=np.logaddexp.reduce(log_l) - np.log(len(x)))
    problem.warn(f"periodic {problem.periodic.tolist()}")
"""


@pytest.mark.slow
@pytest.mark.parametrize("priors", [True, False])
def test_the_prior_is_the_models_or_else_the_box(modebench, priors):
    target, log_z, means = model(modebench, **BOWL), math.log(2 * math.pi), [0, 0]
    if priors:
        target = {"name": modebench.write("m.c", "double log_likelihood(const double *x, int n) "
                                                 "{ return -x[0] - x[1] * x[1] / 2; }"),
                  "priors": modebench.write("p", "a ~ gamma(3, 1)\nb ~ angle(-10, 10)")}
        log_z, means = math.log(math.sqrt(2 * math.pi) / 20 / 8), [1.5, 0]
    result, _ = run_one(modebench, target, modebench.write("s.py", NESTED), 1e5, 8, "--out", "run",
                        truth={"log_z": log_z})
    assert_log_z(result, {"log_z": log_z}, within=0.03)
    assert_centred(column(result, "means"), means, within=0.03)
    assert result["box_as_prior"] != priors and f"[False, {priors}]" in result["warnings"][0]
    assert ("took its box as the prior" in modebench("report", "run").stdout) != priors


@pytest.mark.slow
def test_a_verdict_says_when_replicates_gave_no_log_z(modebench):
    modebench.write("s.py", """def sample(problem):
    problem.submit([problem.start], [0], log_z=-float("inf") if problem.seed % 2 else 0)""")
    summary = summarise(modebench, suite(8, kernels=["s.py", "smc"], metric="log_z_error"))
    lost = sum(run["seed"] % 2 for run in summary["results"][0]["runs"])
    assert f"{lost} of its replicates gave no such figure" in summary["verdicts"][0]["statement"]
    assert summary["results"][0]["warnings"] == [f"its log Z is infinite ({lost} of 8 replicates)"]


def test_options_pass_through_and_warnings_come_back(modebench):
    modebench.write("s.py", """import logging, warnings
def sample(problem, **options):
    warnings.warn(repr(options))
    warnings.warn("old", DeprecationWarning)
    logging.getLogger("some.library").warning("100%s \\x1b[31m sure\\nof it")
    problem.submit([problem.start], [0])
    print("noise")""")
    kernels = ["s.py:a=1e3,b=0.5,c=true,d=None,e=[1,x],f=inf,time_limit=9",
               {"name": "s.py", "label": "b", "g": {"h": "1"}, "sweep": {"i": [1]}}]
    done = modebench("run", modebench.write("s.json", suite(1, kernels=kernels)), "--json")
    first, second = (result["runs"][0]["warnings"] for result in json.loads(done.stdout)["results"])
    assert first == ["{'a': 1000, 'b': 0.5, 'c': True, 'd': None, 'e': [1, 'x'], 'f': inf}",
                     "100%s \x1b[31m sure of it"]
    assert second[0] == "{'g': {'h': '1'}, 'i': 1}"
    assert "noise" in done.stderr and "\x1b" not in done.stderr


@pytest.mark.slow
def test_a_fault_costs_its_replicate_alone(modebench):
    faults = {
        "1 / 0": "ZeroDivisionError: division by zero (at <string>:1, from s.py:5)",
        "sys.exit(3)": "SystemExit: 3",
        "os.kill(os.getpid(), 11)": "killed by signal 11",
        "time.sleep(999)": "time_limit of 1.5 s",
        "[(problem.record([0, 0]), time.sleep(0.01)) for _ in range(99999)]": "time_limit of 1.5 s",
        "os.write(4, b'not a frame at all')": "out of form",
        "problem.log_density([1, 2, 3])": "expected shape (2,)",
        "problem.submit([[0, 0]], [0, 0])": "a row for each log weight",
        "problem.record([0, 0]), problem.record([[0, 0], [1, 1]])": "2 walkers, after 1"}
    modebench.write("s.py", """import os, sys, time
def sample(problem, fault):
    problem.submit([problem.start], [problem.log_density(problem.start)])
    if fault:
        eval(fault, {**globals(), **locals()})""")
    kernels = [{"name": "s.py", "label": f"k{i}", "fault": fault, "time_limit": 1.5
                if "sleep" in fault else 99}
               for i, fault in enumerate([*faults, ""])] + ["s.py:other=1"]
    *failed, good, unknown = summarise(modebench, suite(1, kernels=kernels), status=1)["results"]
    for result, saying in zip(failed, faults.values(), strict=True):
        assert saying in result["runs"][0]["error"]
    assert "unexpected keyword argument 'other'" in unknown["runs"][0]["error"]
    assert good["failed"] == 0 and good["draws"]["mean"] == 1 and not alive(modebench)


@pytest.mark.parametrize("text, options, saying", [
    ("x = 1", "", "defines no sampler"), ("def sample(:", "", "SyntaxError"),
    ("import no_such_library", "", "MODEBENCH_PYTHON"), (WALK, ":seed=3", "--seed"),
    (WALK, ":time_limit=0", "above 0"), (WALK, ":gibbs=true", "not a single chain")], ids=range(6))
def test_bad_input(modebench, text, options, saying):
    modebench.refuses("compare", "--target", "kou-a", "--kernel",
                      modebench.write("s.py", text) + options, "--budget", 99,
                      saying=["s.py", saying])


def test_a_missing_library_is_named_with_its_command(modebench):
    bare = modebench.write("python", f'#!/bin/sh\nexec {sys.executable} -S "$@"')
    (modebench.folder / bare).chmod(0o755)
    assert " emcee" not in modebench("list", "kernels").stdout.partition("conda install")[2]
    for python in "./python", "./none":
        modebench.env["MODEBENCH_PYTHON"] = python
        modebench.refuses("compare", "--target", "kou-a", "--kernel", "nautilus", "--budget", 99,
                          saying="conda install -c conda-forge nautilus-sampler")
        assert "conda-forge emcee" in modebench("list", "emcee").stdout
        skipped = modebench.summary("run", "real")["skipped"]
        assert len(skipped) == 5 and all("nautilus, dynesty" in s["reason"] for s in skipped)
    modebench.refuses("compare", "--target", "kou-a", "--kernel", "dynasty", "--budget", 99,
                      saying="did you mean 'dynesty'?")


@pytest.mark.slow
def test_a_run_resumes_shards_and_merges_as_any_other(modebench):
    modebench.write("s.py", (ROOT / "examples/importance.py").read_text())
    modebench.write("suite.json", suite(4, target="kou-b", budget={"match": "s.py"}, kernels=[
        "s.py:ess=200", "emcee", "pt"]))
    whole = modebench.summary("run", "suite.json", "--threads", 1)
    assert by_kernel(whole)["emcee"]["libraries"].keys() == {"emcee", "numpy"}
    process = start(modebench, "run", "suite.json", "--out", "killed")
    wait_until(lambda: (modebench.folder / "killed/journal").exists()
               and records(modebench, "killed") >= 2, process)
    process.send_signal(signal.SIGKILL)
    process.communicate()
    assert_none_left(modebench)
    for shard in 1, 2:
        modebench("run", "suite.json", "--shard", f"{shard}/2", "--out", shard)
    for words in ("run", "suite.json", "--resume", "--out", "killed"), ("merge", 1, 2, "--out",
                                                                        "m"):
        assert without_timing(modebench.summary(*words)) == without_timing(whole)
    modebench.write("s.py", (ROOT / "examples/importance.py").read_text() + "# edited")
    modebench.refuses("run", "suite.json", "--resume", "--out", "killed", saying="s.py differs")


def test_another_release_of_a_library_is_another_kernel(modebench):
    modebench.write("s.py", "import fake\n" + WALK)
    modebench.env.update(PYTHONPATH="site-packages", PYTHONDONTWRITEBYTECODE="1")
    modebench.write("site-packages/fake.py", "__version__ = '1.0'")
    result, = summarise(modebench, suite(1, kernels=["s.py"]), "--out", "run")["results"]
    assert result["libraries"]["fake"] == "1.0"
    modebench.write("site-packages/fake.py", "__version__ = '1.1'")
    modebench.refuses("run", "suite.json", "--resume", "--out", "run",
                      saying="fake has changed from 1.0 to 1.1")


def test_ctrl_c_does_not_wait_for_a_sampler_and_stores_no_failure(modebench):
    modebench.write("s.py",
                    "import time\ndef sample(problem):\n open('began', 'w')\n time.sleep(999)")
    process = start(modebench, "run", modebench.write("s.json", suite(kernels=["s.py"])), "--out",
                    "run")
    wait_until((modebench.folder / "began").exists, process)
    process.send_signal(signal.SIGINT)
    process.communicate(timeout=60)
    assert records(modebench, "run") == 0
    assert_none_left(modebench)
