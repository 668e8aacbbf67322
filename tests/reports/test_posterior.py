"""The answer of `sample`: modes, masses and log Z; and the modes that `compare` finds."""
import json

import numpy as np
import pytest
from jsonschema import Draft202012Validator
from scipy import stats

from conftest import ROOT, Command
from monte_carlo import LIMIT, draws_of, model
from suites import by_kernel, experiment, suite, summarise

ANGLE = f"{ROOT}/tests/cases/angle.c:dim=1,lower=0,upper=6.283185307"
# Masses 0.7 and 0.3, at (-4, 1) with sd 0.5 and at (5, -2) with sd 1; log Z is 3.
TWO = """double a = (pow(x[0] + 4, 2) + pow(x[1] - 1, 2)) / 0.5,
                b = (pow(x[0] - 5, 2) + pow(x[1] + 2, 2)) / 2;
         return 3 + log((0.7 * exp(-a) / 0.25 + 0.3 * exp(-b)) / (2 * M_PI));"""


def two_modes(modebench, options=""):
    return model(modebench, TWO)["name"] + ":dim=2,box=[-8,8]" + options


def posterior_of(modebench, target, *flags):
    result = modebench.summary("sample", "--target", target, *flags)["results"][0]
    return result["posterior"], result["warnings"]


@pytest.fixture(scope="module")
def fit(tmp_path_factory):
    modebench = Command(tmp_path_factory.mktemp("fit"))
    done = modebench("sample", "--target", two_modes(modebench), "--out", "fit")
    return modebench, done.stdout, json.loads((modebench.folder / "fit/summary.json").read_text())


def test_the_answer_is_right_within_its_errors(fit):
    _, _, summary = fit
    schema = json.loads((ROOT / "reports/schemas/summary.schema.json").read_text())
    Draft202012Validator(schema).validate(summary)
    posterior = summary["results"][0]["posterior"]
    assert summary["results"][0]["warnings"] == [] and posterior["ess"] >= 2000
    assert abs(posterior["log_z"] - 3) < LIMIT * posterior["log_z_se"] < 0.1
    assert len(posterior["modes"]) == 2
    for mode, mass, centre, sd in zip(posterior["modes"], (0.7, 0.3), ([-4, 1], [5, -2]), (0.5, 1)):
        error = sd / np.sqrt(posterior["ess"] * mass)
        assert abs(mode["mass"] - mass) < LIMIT * mode["mass_se"] < 0.08
        assert mode["location"] == pytest.approx(centre, abs=LIMIT * error)
        assert mode["sd"] == pytest.approx([sd, sd], abs=LIMIT * error)
        for key, level in ("q5", 0.05), ("median", 0.5), ("q95", 0.95):
            assert mode[key] == pytest.approx(stats.norm(centre, sd).ppf(level),
                                              abs=LIMIT * 2.2 * error)


def test_the_terminal_leads_with_it_and_shows_no_mean_between_the_modes(fit):
    modebench, text, _ = fit
    assert text.startswith("model.c: 2 modes, and log Z = ") and "R-hat" not in text
    assert len(text.splitlines()) < 10
    assert modebench("report", "fit").stdout == text
    assert "may lie where there is no mass" in modebench("report", "fit", "--verbose").stdout


def test_each_draw_has_its_mode(fit):
    folder = fit[0].folder / "fit"
    labels = np.loadtxt(folder / "modes.txt")
    for chain in range(4):
        x = draws_of(folder, chain + 1)[:, 1]
        assert np.array_equal(labels[abs(x) > 2, chain], 1 + (x[abs(x) > 2] > 0))


@pytest.mark.parametrize("kernel", ["pt", "de", "smc", "ram:scale=5"])
def test_from_the_draws_of_any_kernel(modebench, kernel):
    posterior, _ = posterior_of(modebench, two_modes(modebench), "--kernel", kernel,
                                "--budget", 60000, "--draws", 2000)
    heavy, _ = posterior["modes"]
    assert abs(heavy["mass"] - 0.7) < LIMIT * heavy["mass_se"] < 0.2
    assert (posterior["log_z"] is not None) == (kernel == "smc")


def test_chains_that_never_cross_give_no_false_precision(modebench):
    posterior, warnings = posterior_of(modebench, two_modes(modebench), "--chains", 12,
                                       "--kernel", "metropolis:scale=0.4", "--budget", 3000)
    assert [mode["mass_se"] > 0.05 for mode in posterior["modes"]] == [True, True]
    assert any("some chain missed 2 of the 2 modes" in warning for warning in warnings)


def test_an_angle_across_its_seam(modebench):
    posterior, warnings = posterior_of(modebench, ANGLE + ",periodic=[0]", "--draws", 2000)
    mode, = posterior["modes"]
    error = LIMIT * 0.2 / np.sqrt(posterior["ess"])
    assert mode["location"] + mode["sd"] == pytest.approx([0.05, 0.2], abs=error) and not warnings
    posterior, warnings = posterior_of(modebench, ANGLE, "--draws", 2000)
    assert len(posterior["modes"]) == 2 and "If it is an angle" in " ".join(warnings)


def test_ripples_are_the_peaks_of_one_mode(modebench):
    body = "return log(exp(-*x * *x / 2) + exp(-pow(*x - 8, 2) / 2) + exp(-pow(*x - %d, 2)));"
    for third, peaks in (300, [2, 0]), (24, [0, 0, 0]):
        target = model(modebench, body % third)["name"] + f":dim=1,box=[-10,{third + 10}]"
        posterior, _ = posterior_of(modebench, target, "--draws", 2000)
        assert [len(mode.get("peaks", [])) for mode in posterior["modes"]] == peaks


def test_fixed_and_derived_quantities(modebench):
    modebench.write("m.priors", "held = 7\nx ~ normal(0, 5)\n")
    modebench.write("m.c", """#include <modebench/model.h>
        double log_likelihood(const double *x, int dim) {
            return -(x[1] * x[1] - 9) * (x[1] * x[1] - 9); }
        const char *const modebench_derived_names[] = {"twice", 0};
        void modebench_derived(const double *x, int dim, double *d) { d[0] = 2 * x[1]; }""")
    posterior, _ = posterior_of(modebench, "m.c:priors=m.priors", "--draws", 2000, "--out", "fit")
    assert sorted(round(mode["location"][1]) for mode in posterior["modes"]) == [-3, 3]
    for mode in posterior["modes"]:
        assert (mode["location"][0], mode["sd"][0]) == (7, 0)
        assert mode["derived"]["location"] == pytest.approx([2 * mode["location"][1]])
    page = (modebench.folder / "fit/report.html").read_bytes()
    headings = modebench("report", "fit").stdout.splitlines()[1]
    assert headings.split() == ["mode", "mass", "x", "twice"]
    assert (modebench.folder / "fit/report.html").read_bytes() == page


def test_compare_finds_modes_and_names_who_missed_one(modebench):
    words = ("compare", "--target", two_modes(modebench), "--budget", 20000, "--start", "-4,1",
             "--replicates", 6, "--kernel", "metropolis:scale=0.4,label=stuck", "--kernel", "auto",
             "--kernel", "pt", "--out", "run")
    text = " ".join(modebench(*words).stdout.split())
    assert "2 were found from the kernels' pooled draws: stuck missed 1." in text
    summary = json.loads((modebench.folder / "run/summary.json").read_text())
    near, far = summary["experiments"][0]["found_modes"]
    assert (near["missed_by"], far["missed_by"]) == ([], ["stuck"])
    assert np.round(far["location"]).tolist() == [5, -2]
    results = by_kernel(summary)
    assert [results[label]["modes_found"]["mean"] for label in ("stuck", "auto")] == [1, 2]
    share = results["auto"]["mode_frequencies"][0]
    assert abs(share["mean"] - 0.7) < LIMIT * np.sqrt(0.21 / (6 * 512))
    assert [item["kernel"] for item in summary["verdicts"][0]["unranked"]] == ["stuck"]


def test_a_trap_without_mass_is_no_mode_that_others_missed(modebench):
    target = model(modebench, "return fmax(-pow(x[0], 2) / 2, -40 - pow(x[0] - 30, 2) / 2);",
                   dim=1, box=[-40, 40])
    summary = summarise(modebench, suite(4, target=target, start=[30], budget={"evaluations": 9000},
                                         kernels=["metropolis:scale=1", "auto"]))
    assert [round(result["means"][0]["mean"]) for result in summary["results"]] == [30, 0]
    assert "found_modes" not in summary["experiments"][0]
    assert "auto" in [place["kernel"] for place in summary["verdicts"][0]["ranking"]]


def test_given_modes_and_single_ones_are_left_alone(modebench):
    summary = summarise(modebench, {"replicates": 4, "experiments": [
        experiment(target=two_modes(modebench, ",modes=[[-4,1],[5,-2],[0,8]]"), kernels=["pt"]),
        experiment(target="banana", kernels=["auto", "metropolis"], budget={"evaluations": 9000})]})
    assert not any("found_modes" in own for own in summary["experiments"])
    assert len(summary["results"][0]["mode_frequencies"]) == 3
