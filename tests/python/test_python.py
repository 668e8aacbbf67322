"""The Python package: its results, its costs, and what it says of bad input."""
import ctypes
import importlib
import json
import os
import runpy
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from conftest import ROOT, without_timing
from python_package import PLANE, import_package, normal

mb, pytestmark = import_package()


class Walk(mb.Kernel):
    power = 1

    def ask(self):
        self.proposal = self.x + 1.7 * self.rng.normal(size=self.dim)
        return self.proposal

    def tell(self, log_densities):
        if self.rng.exponential() < self.power * (self.log_density - log_densities[0]):
            return mb.Step.REJECTED
        self.x, self.log_density = self.proposal, log_densities[0]
        return mb.Step.ACCEPTED


def walk(problem):
    x, value = problem.start, problem.log_density(problem.start)
    while True:
        proposal = x + 1.7 * problem.rng.normal(size=problem.dim)
        new = problem.log_density(proposal)
        if problem.rng.exponential() >= value - new:
            x, value = proposal, new
        problem.record(x, value)


def only(result):
    (row,) = result.summary["results"]
    return row


def worst_error(row):
    """Of the first two moments of `normal`, in Monte Carlo standard errors."""
    return max(abs(found["mean"] - true) / found["se"]
               for found, true in zip(row["means"] + row["second_moments"], [1, -2, 2, 5]))


class Counted:
    def __init__(self):
        self.points = 0

    def __call__(self, points):
        self.points += len(points)
        return normal(points)

    def compare(self, kernel, budget, replicates=3):
        """The evaluations of each replicate, after checking them against this count."""
        row = only(mb.compare(self, kernel, budget, replicates=replicates, vectorized=True,
                              **PLANE))
        spent = [run["evaluations"] for run in row["runs"]]
        assert row["failed"] == 0 and sum(spent) == self.points and max(spent) <= budget
        return spent


# Targets and results

@pytest.mark.parametrize("entry", ["compare", "sample", "run"])
def test_vectorising_changes_no_result(entry):
    def summary(**keywords):
        if entry == "compare":
            return mb.compare(normal, ["ram", "pt"], 400, replicates=3, **PLANE, **keywords).summary
        if entry == "sample":
            return mb.sample(normal, 2000, **PLANE, **keywords).summary
        return mb.run({"replicates": 3, "experiments": [{
            "target": mb.Target(normal, **PLANE, **keywords), "kernels": ["ram", Walk],
            "budget": {"match": "ram", "iterations": 60}}]}).summary

    single = without_timing(summary())
    assert all(row["iterations"]["mean"] > 0 and not row["failed"] for row in single["results"])
    assert single == without_timing(summary(vectorized=True))


def test_a_suite_gives_what_the_command_gives(modebench, tmp_path):
    result = mb.run("quick", only="kou-a", budget_scale=0.01, replicates=2, seed=7,
                    out=tmp_path / "run")
    assert without_timing(result.summary) == without_timing(modebench.summary(
        "run", "quick", "--only", "kou-a", "--budget-scale", 0.01, "--replicates", 2, "--seed", 7))
    assert result.summary == json.loads((tmp_path / "run/summary.json").read_text())
    assert "frequency error" in str(result)
    with pytest.raises(mb.Error, match="force"):
        mb.run("quick", budget_scale=0.01, out=tmp_path / "run")


def test_sample_has_the_default_kernel_of_the_command(modebench):
    expected = modebench.summary("sample", "--target", "kou-a", "--budget", 5000)
    assert without_timing(only(mb.sample("kou-a", 5000))) == without_timing(expected["results"][0])


def test_draws_are_chain_by_draw_by_dimension(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = mb.sample(normal, 3000, kernel="metropolis:scale=1.7", chains=3, draws=500,
                       names=["a", "b"], vectorized=True, **PLANE)
    assert result.draws.shape == (3, 500, 2)
    assert np.array_equal(result.log_densities, normal(result.draws))
    assert not np.array_equal(result.draws[0], result.draws[1])
    table = result.to_frame("parameters").set_index("name").loc[["a", "b"]]
    assert list(table["mean"]) == pytest.approx(result.draws.mean(axis=(0, 1)))
    assert os.listdir() == []


def test_a_name_is_not_taken_for_a_file():
    row = only(mb.compare(normal, mb.Metered(walk, label="a/b.so"), 9, name="model.c", **PLANE))
    assert (row["experiment"], row["kernel"]) == ("model.c", "a/b.so")


def test_frames_hold_the_summary():
    result = mb.compare("kou-a", ["ram", "pt"], 2000, replicates=3)
    ram = result.summary["results"][0]
    frame, runs = result.to_frame().set_index("kernel"), result.to_frame("runs")
    assert list(frame.index) == ["ram", "pt"]
    assert frame.loc["ram", "jumps"] == ram["jumps"]["mean"]
    assert frame.loc["ram", "jumps_se"] == ram["jumps"]["se"]
    assert frame.loc["ram", "uphill"] == ram["counters"]["uphill"]["mean"]
    assert np.isnan(frame.loc["pt", "uphill"])
    assert len(runs) == 6 and list(runs.n_pi[:3]) == [run["n_pi"] for run in ram["runs"]]
    with pytest.raises(mb.Error, match="rows"):
        result.to_frame("chains")


def test_bounds_and_modes_reach_the_library():
    def flat(points):
        assert ((0 <= points) & (points <= 4)).all()
        return np.zeros(len(points))

    result = mb.compare(flat, "metropolis:scale=2", 1000, dim=1, lower=0, upper=4, modes=[0, 2],
                        weights=[1, 3], vectorized=True)
    assert result.summary["experiments"][0]["truth"]["weights"] == [0.25, 0.75]
    share = only(result)["mode_frequencies"][0]
    assert abs(share["mean"] - 0.25) < 5 * share["se"]


@pytest.mark.parametrize("value, saying", [(np.nan, "NaN at"), (np.inf, r"failed: .*\+inf")])
def test_a_warning_names_the_callers_line(value, saying):
    with pytest.warns(mb.RunWarning, match=saying) as caught:
        result = mb.compare(lambda x: value if x[0] > 4 else 0, "ram", 300, replicates=2, dim=1,
                            lower=-5, upper=5)
    assert [str(warning.message) for warning in caught] == result.warnings
    assert {warning.filename for warning in caught} == {__file__}


# Kernels

@pytest.mark.parametrize("kernel", [Walk, mb.Metered(walk)], ids=["class", "metered"])
def test_a_sound_sampler_finds_the_moments(kernel):
    row = only(mb.compare(normal, kernel, 300, replicates=20, vectorized=True, **PLANE))
    assert worst_error(row) < 5


def test_a_broken_kernel_misses_them():
    broken = Walk()
    broken.power = 0.25
    row = only(mb.compare(normal, broken, 300, replicates=20, vectorized=True, **PLANE))
    assert worst_error(row) > 5


def test_each_replicate_has_its_own_copy_and_stream():
    template = Walk()

    def means(**keywords):
        row = only(mb.compare("kou-a", template, 100, **keywords))
        return [run["means"] for run in row["runs"]]

    three = means(replicates=3)
    assert three[0] != three[1] and three[:2] == means(replicates=2)
    assert three != means(replicates=3, seed=2)
    assert vars(template) == {}


@pytest.mark.parametrize("warmup", [0, 0.5])
def test_hooks_come_once_and_in_order(warmup):
    calls = []

    class Noting(Walk):
        def start(self):
            calls.append(("start", self.warming_up))

        def end_warmup(self):
            calls.append(("end_warmup", self.warming_up))

        def finish(self):
            calls.append(("finish", self.warming_up))

    mb.compare("kou-a", Noting, 50, replicates=1, warmup=warmup)
    assert calls == [("start", True), ("end_warmup", False), ("finish", False)]


def test_walkers_count_from_where_they_were_put():
    class Still(mb.Kernel):
        walkers = 3

        def start(self):
            self.x, self.log_density = np.array([[0, 1], [2, 3], [7, 8]]), np.zeros(3)

        def ask(self):
            return self.x

        def tell(self, log_densities):
            return mb.Step.REJECTED

    (run,) = only(mb.compare("kou-a", Still, 100, replicates=1))["runs"]
    assert run["means"] == [3, 4] and run["acceptance"] == 0


# Metered samplers

def test_a_sampler_that_ignores_the_budget_is_stopped_at_it():
    assert Counted().compare(mb.Metered(walk), 200) == [200] * 3


def test_a_batch_that_would_pass_the_budget_is_not_evaluated():
    seen = []

    def batches(problem):
        while True:
            seen.append(problem.remaining)
            problem.log_density(np.zeros((30, 2)))
            problem.record(problem.start)

    assert Counted().compare(mb.Metered(batches), 100, replicates=1) == [91]  # the start costs 1
    assert seen == [99, 69, 39, 9]


def test_a_sampler_that_returns_early_is_charged_what_it_used():
    def brief(problem):
        for _ in range(50):
            problem.record(problem.start, problem.log_density(problem.start))

    assert Counted().compare(mb.Metered(brief), 100) == [51] * 3
    assert Counted().compare(mb.Metered(lambda problem: None), 100) == [1] * 3


def test_a_sampler_may_call_from_several_threads():
    def pooled(problem):
        points = problem.rng.normal(size=(200, 2))
        with ThreadPoolExecutor(4) as pool:
            assert list(pool.map(problem.log_density, points)) == list(normal(points))
            list(pool.map(problem.log_density, points))

    assert Counted().compare(mb.Metered(pooled), 300, replicates=1) == [300]


def test_emcee_is_metered_repeatable_and_right(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "examples")
    example = importlib.import_module("with_emcee")
    emcee = mb.Metered(example.run_emcee, walkers=example.WALKERS)
    assert min(Counted().compare(emcee, 500)) > 500 - example.WALKERS

    def compare(budget, replicates):
        return mb.compare(normal, [emcee, "pt"], budget, replicates=replicates, warmup=0.5,
                          vectorized=True, **PLANE).summary

    assert without_timing(compare(300, 2)) == without_timing(compare(300, 2))
    assert worst_error(compare(4000, 10)["results"][0]) < 5


# Bad input

@pytest.mark.parametrize("density, vectorized, error", [
    (lambda x: None, False, TypeError), (lambda x: "1", False, TypeError),
    (lambda x: 1j, False, TypeError), (lambda x: x, False, ValueError),
    (lambda x: x, True, ValueError), (lambda x: x.sum(), True, ValueError)])
def test_a_density_must_give_a_number_for_each_point(density, vectorized, error):
    with pytest.raises(error, match="lambda"):
        mb.compare(density, "pt", 100, vectorized=vectorized, **PLANE)


def moves_to(x):
    def tell(self, log_densities):
        self.x = x
        return mb.Step.ACCEPTED
    return tell


@pytest.mark.parametrize("members, error, saying", [
    ({"ask": lambda self: None}, TypeError, "ask: expected real numbers, not None"),
    ({"ask": lambda self: [1, 2, 3]}, ValueError, "ask must return shape"),
    ({"tell": lambda self, values: True}, TypeError, "tell must return a modebench.Step"),
    ({"tell": moves_to([1])}, ValueError, r"x: expected shape \(2,\)"),
    ({"tell": moves_to(np.zeros((2, 3))), "walkers": 3}, ValueError, r"shape \(3, 2\)"),
    ({"start": lambda self: setattr(self, "walkers", 4)}, ValueError, "not in start"),
    ({"walkers": -1}, ValueError, "walkers: must be")])
def test_a_kernels_mistake_is_named(members, error, saying):
    with pytest.raises(error, match=saying):
        mb.compare("kou-a", type("Wrong", (Walk,), members), 100)


@pytest.mark.parametrize("sampler, saying", [
    (lambda problem: problem.log_density([1, 2, 3]), r"expected shape \(2,\)"),
    (lambda problem: problem.record(np.zeros((8, 2))), "walkers=0"),
    (lambda problem: problem.record([0, 0], [1, 2]), "log_density")])
def test_a_samplers_mistake_is_named(sampler, saying):
    with pytest.raises(ValueError, match=saying):
        mb.compare("kou-a", mb.Metered(sampler), 100)


@pytest.mark.parametrize("target, keywords, saying", [
    (normal, {}, "dim=2"), (normal, {"dim": 2}, "box"), (normal, {"dim": 2, "box": 5}, "box"),
    (normal, {**PLANE, "lower": [0, 0, 0]}, "lower"), (normal, {**PLANE, "names": "ab"}, "names"),
    (normal, {**PLANE, "weights": [1]}, "give modes"), (normal, {**PLANE, "modes": [1]}, "modes"),
    (normal, {**PLANE, "upper": 1, "start": [2, 0]}, "outside the bounds"),
    ("kou-a", PLANE, "only for a function"), ("kou-c", {}, "kou-c"),
    ("kou-a", {"chains": 0}, "chains"), ("kou-a", {"seed": np.inf}, "seed")])
def test_bad_arguments_are_refused(target, keywords, saying):
    with pytest.raises(mb.Error, match=saying):
        mb.sample(target, 100, **keywords)


# The C interface, and the examples

def test_the_structures_match_the_headers(tmp_path):
    """Python may leave out the last fields of a structure, unless it allocates it for C to fill."""
    abi = mb._abi
    whole = {"mb_error": abi.CError, "mb_unit": abi.Unit, "mb_budget_state": abi.BudgetState}
    types = {**whole, "mb_rng": abi.Rng, "mb_chain": abi.Chain, "mb_kernel": abi.CKernel,
             "mb_batch": abi.Batch, "mb_model": abi.Model, "mb_target": abi.CTarget,
             "mb_run_options": abi.RunOptions, "mb_adapter": abi.Adapter, "mb_host": abi.Host,
             "mb_draws": abi.CDraws}
    assert set(types.values()) == {kind for kind in ctypes.Structure.__subclasses__()
                                   if kind.__module__ == abi.__name__}
    expected = {f"sizeof({name})": ctypes.sizeof(kind) for name, kind in whole.items()}
    for name, kind in types.items():
        for field, _ in kind._fields_:
            expected[f"offsetof({name}, {field})"] = getattr(kind, field).offset
            expected[f"sizeof((({name} *)0)->{field})"] = getattr(kind, field).size
    expected.update({f"MB_{step.name}": step.value for step in mb.Step}, MB_FAILED=abi.STEP_FAILED)
    expected.update({f"MB_{name}": value for name, value in vars(abi).items()
                     if isinstance(value, int) and not name.startswith(("STEP_", "OMP_"))})
    lines = "".join(f'printf("%ld\\n", (long)({expression}));\n' for expression in expected)
    (tmp_path / "layout.c").write_text(
        "#include <modebench/run.h>\n#include <harness/units/workers/adapter.h>\n"
        f"#include <stdio.h>\nint main(void) {{\n{lines}}}\n")
    subprocess.run(["cc", "-I", ROOT / "include", "-I", ROOT, "layout.c"], cwd=tmp_path, check=True)
    found = subprocess.check_output([tmp_path / "a.out"]).split()
    assert dict(zip(expected, map(int, found))) == expected


@pytest.mark.parametrize("name, saying", [
    ("model", "has a slope of "), ("cauchy_walk", "CauchyWalk"), ("with_emcee", "emcee")])
def test_an_example_runs(name, saying, capsys):
    runpy.run_path(str(ROOT / f"examples/{name}.py"), run_name="__main__")
    assert saying in capsys.readouterr().out


def test_a_run_resumes_after_an_exception_with_only_what_is_left(tmp_path):
    calls, limit = [], [1500]

    def density(x):
        calls.append(1)
        if len(calls) > limit[0]:
            raise KeyboardInterrupt
        return normal(x)

    target = mb.Target(density, **PLANE)
    target.fingerprint = "first"
    arguments = {"target": target, "kernels": ["metropolis", Walk], "budget": 500, "replicates": 2}
    with pytest.raises(KeyboardInterrupt):
        mb.compare(**arguments, out=tmp_path)
    calls.clear()
    limit[0] = np.inf
    resumed = mb.compare(**arguments, out=tmp_path, resume=True).summary
    assert 0 < len(calls) <= 1000
    assert without_timing(resumed) == without_timing(mb.compare(**arguments).summary)


MODEL = """
import functools, numpy as np
DATA = np.array([1.0, 2.0])
class Prior:
    power = 2
    def __init__(self): self.sd = 30
    def __call__(self, x): return -(abs(x[0]) / self.sd) ** self.power
def make(shift, prior):
    def density(x, weight, floor=-99):
        return max(floor, prior(x) - weight * sum((d + shift - x[0]) ** 2 / 4 for d in DATA))
    return functools.partial(density, weight=5)
density = make(0.5, Prior())
"""


@pytest.mark.parametrize("old, new", [("2.0]", "2.5]"), ("power = 2", "power = 1"), ("30", "20"),
                                      ("-99", "-98"), ("/ 4", "/ 3"), ("=5", "=6"), ("0.5", "1.5")])
def test_a_resumed_run_sees_a_change_in_what_a_function_reaches(tmp_path, old, new):
    def run(source):
        names = {"__name__": "__main__"}
        exec(source, names)
        mb.compare(names["density"], Walk, 9, dim=1, box=(-5, 5), replicates=1, out=tmp_path,
                   resume=True)
    run(MODEL)
    run("# A comment is no change." + MODEL)
    with pytest.raises(mb.Error, match="the target's definition has changed"):
        run(MODEL.replace(old, new))
