"""A replicate depends on the seed, the experiment's name, the kernel's label and its number."""
import json
import platform
import re

import pytest

from conftest import ROOT, Command, without_timing
from suites import KERNELS, experiment, suite, summarise

FIELD_KERNELS = ["am", "de", "stretch", "nrpt", "smc", "auto"]
PATHS = (["scalar", "neon"] if platform.machine() in ("aarch64", "arm64")
         else ["scalar", "avx2", "avx512"])

# Nineteen replicates fill no vector and divide among no number of threads evenly.
BROAD = {"replicates": 19, "experiments": [
    experiment(kernels=KERNELS, budget={"match": "ram", "iterations": 200}, baseline="ram"),
    experiment(target="kou-b", kernels=KERNELS, budget={"iterations": 100}),
    experiment(target="cube:dim=11", budget={"evaluations": 2000}, kernels=[
        *KERNELS, "ram:label=adapted,scale=0.5,adapt=once",
        f"pt:label=piloted,pilot=[{[0] * 11}],pilot_iterations=200"]),
    experiment(target={"name": "mixture", "file": str(ROOT / "tests/common/overlapping.json")},
               kernels=KERNELS),
    *(experiment(name=target, target=target, budget={"evaluations": 1500}, replicates=3,
                 kernels=FIELD_KERNELS)
      for target in ["eggbox", "shells:instance=1", "loggamma:dim=4", "many-well:dim=6",
                     "student:dim=9", "labels:each=8"]),
    *(experiment(name=f"slopes of {target}", target=target, budget={"evaluations": 450},
                 replicates=5, kernels=["nuts", "rahmc", "pt:move=mala", "ram:langevin=1"])
      for target in ["kou-b", "twins:dim=9,instance=1", "sensors", "lens:observations=9", "eggbox",
                     "shells", "loggamma:dim=4", "many-well:dim=6", "student:dim=6", "funnel",
                     "labels:each=8", "banana", "galaxies", "rv:activity=0"]),
    experiment(name="annealed", target="loggamma:dim=2", budget={"evaluations": 20000},
               replicates=3, kernels=["auto"]),
]}


def printed(modebench, threads, **keywords):
    return modebench("run", modebench.write("suite.json", BROAD), "--json", "--quiet",
                     "--threads", threads, **keywords).stdout


def timeless_lines(text):
    """Compares text, where parsed JSON would hide the order of keys and the form of numbers."""
    first, *rest = re.split(r'"timing": ?', text)
    return "".join([first, *(part[json.JSONDecoder().raw_decode(part)[1]:] for part in rest)]
                   ).split("\n")


def assert_same_text(text, reference):
    lines, expected = timeless_lines(text), timeless_lines(reference)
    assert len(lines) == len(expected)
    for line, other in zip(lines, expected):
        assert line == other


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    return printed(Command(tmp_path_factory.mktemp("reference")), 1)


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_threads_change_nothing(modebench, reference, threads):
    text = printed(modebench, threads)
    assert json.loads(text)["timing"]["threads"] == threads
    assert_same_text(text, reference)


@pytest.mark.parametrize("path", PATHS)
def test_the_vector_path_changes_nothing(modebench, reference, path):
    env = {"MODEBENCH_SIMD": path}
    unforced = summarise(modebench, suite(), env={"MODEBENCH_SIMD": ""})["timing"]["simd"]
    if PATHS.index(path) > PATHS.index(unforced):
        assert f"has no {path}" in modebench("list", env=env, status=2).stderr
        pytest.skip(f"this processor has no {path}")
    text = printed(modebench, 2, env=env)
    assert json.loads(text)["timing"]["simd"] == path
    assert_same_text(text, reference)


def runs_of(modebench, content, *flags):
    """Without the disagreements, which measure a replicate against the others."""
    return {(result["experiment"], result["kernel"]):
            [{key: value for key, value in run.items() if not key.endswith("_disagreement")}
             for run in without_timing(result["runs"])]
            for result in summarise(modebench, content, *flags)["results"]}


@pytest.mark.parametrize("target", ["kou-a", "cube"], ids=["random start", "fixed start"])
def test_other_kernels_experiments_and_replicates_change_no_replicate(modebench, target):
    kernels = KERNELS + FIELD_KERNELS
    few = runs_of(modebench, suite(3, target=target, kernels=kernels))
    many = runs_of(modebench, {"replicates": 21, "experiments": [
        experiment(name="added"),
        experiment(target=target, kernels=["ram:label=added", *reversed(kernels)])]})
    assert len(few) == len(kernels)
    for key, runs in few.items():
        assert many[key][:3] == runs


def test_seed_experiment_label_and_number_each_change_the_stream(modebench):
    """Names that run together alike, as a + bc and ab + c do, must not share a stream."""
    content = {"replicates": 3, "experiments": [
        experiment(name=name, kernels=[f"exact:label={label}" for label in ["a", "c", "bc", "ab"]])
        for name in ["a", "ab"]]}
    means = [run["means"][0] for seed in [0, 1, 2, 2**32 + 1, 2**53 - 1]
             for runs in runs_of(modebench, content, "--seed", seed).values() for run in runs]
    assert len(set(means)) == len(means) == 5 * 2 * 4 * 3


def test_a_summarys_suite_runs_the_same_again(modebench):
    first = summarise(modebench, BROAD, "--seed", 9, "--replicates", 2, "--budget-scale", 0.37)
    assert without_timing(summarise(modebench, first["suite"])) == without_timing(first)
