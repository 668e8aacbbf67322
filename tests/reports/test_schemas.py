"""The JSON Schemas agree with what the program reads and writes."""
import json

import pytest
from jsonschema import Draft202012Validator

from conftest import ROOT
from suites import FAILING, KERNELS, MISSHAPEN, suite, summarise


def validator(name):
    schema = json.loads((ROOT / f"reports/schemas/{name}.schema.json").read_text())
    return Draft202012Validator(schema)


SUITE, SUMMARY = validator("suite"), validator("summary")
EVERY_KEY = {"$schema": "suite.schema.json", "name": "n", "description": "d", "seed": 0, **suite(
    name="e", description="d", target={"name": "cube", "dim": 3}, warmup=0, start=[0, 0, 0],
    kernels=["ram:scale=4", {"name": "pt", "label": "own", "iterations": 20, "swaps": 2}],
    budget={"match": "ram", "iterations": 50}, baseline="ram", known_modes=[0],
    truth={"modes": [[0, 0, 0], [9, 9, 9]], "weights": [1, 1], "means": [5, 5, 5],
           "second_moments": [51, 51, 51], "log_z": 0})}


def test_the_schemas_are_schemas():
    for each in SUITE, SUMMARY:
        Draft202012Validator.check_schema(each.schema)


@pytest.mark.parametrize("path", sorted((ROOT / "bench/suites").glob("*.json")),
                         ids=lambda path: path.stem)
def test_built_in_suites_are_valid(path):
    SUITE.validate(json.loads(path.read_text()))


def test_the_suite_schema_refuses_what_the_program_refuses():
    """test_bad_input.py gives the same list to the program."""
    assert [content for content, _, _ in MISSHAPEN if SUITE.is_valid(content)] == []


@pytest.mark.parametrize("content, status", [
    (EVERY_KEY, 0),
    (suite(kernels=KERNELS), 0),
    (suite(replicates=1, budget={"iterations": 20}), 0),
    (suite(budget={"seconds": 0.001}), 0),
    (suite(kernels=KERNELS, budget={"evaluations": 1}, baseline="ram"), 0),
    (suite(truth={"modes": [[0, 0]]}), 0),
    (suite(kernels=[f"ram:{FAILING}", "pt"], budget={"match": "ram", "iterations": 9}), 1),
], ids=["every key", "every kernel", "one replicate", "seconds", "no draws", "no masses", "failed"])
def test_summaries_and_their_suites_are_valid(modebench, content, status):
    SUITE.validate(content)
    summary = summarise(modebench, content, status=status)
    SUMMARY.validate(summary)
    SUITE.validate(summary["suite"])


def fixed_objects(summary):
    """One of each kind of object whose keys the format fixes."""
    experiment, result = summary["experiments"][0], summary["results"][0]
    run = result["runs"][0]
    return [summary, summary["timing"], experiment, experiment["truth"], result, result["budget"],
            result["n_pi"], result["mse"], result["mse_ratio"], result["timing"], run,
            run["timing"]]


# Some summaries of format 1 lack these.
OPTIONAL = ("variances", "floor_evaluations", "unfinished", "weights_ess", "honesty", "log_z_reach",
            "density_seconds", "sampler_seconds", "gradients", "about")


def test_the_summary_schema_requires_and_types_every_field(modebench):
    summary = summarise(modebench, suite(1, kernels=["metropolis"], baseline="metropolis",
                                         truth={"modes": [[0, 0]], "weights": [1]}))
    for node in fixed_objects(summary):
        for key, value in list(node.items()):
            del node[key]
            assert SUMMARY.is_valid(summary) == (key in OPTIONAL), key
            node[key] = 0 if isinstance(value, str) else False if value is None else "text"
            assert not SUMMARY.is_valid(summary), f"{key} has no type"
            node[key] = value


def test_a_summary_may_gain_fields(modebench):
    summary = summarise(modebench, EVERY_KEY)
    for node in [*fixed_objects(summary), summary["suite"], summary["suite"]["experiments"][0]]:
        node["added"] = ["anything"]
    SUMMARY.validate(summary)
