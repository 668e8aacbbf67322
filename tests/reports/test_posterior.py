"""The answer of `sample`: modes, masses and log Z; and the modes that `compare` finds."""
import json

import numpy as np
import pytest
from jsonschema import Draft202012Validator
from scipy import stats

from conftest import ROOT, Command
from monte_carlo import LIMIT, draws_of, mixture, model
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
    posterior, warnings = posterior_of(modebench, ANGLE + ",periodic=[0]", "--draws", 1250)
    mode, = posterior["modes"]
    assert (mode["mass"], mode["mass_se"]) == (1, 0)
    error = LIMIT * 0.2 / np.sqrt(posterior["ess"])
    assert mode["location"] + mode["sd"] == pytest.approx([0.05, 0.2], abs=error) and not warnings
    posterior, warnings = posterior_of(modebench, ANGLE, "--draws", 2000)
    assert len(posterior["modes"]) == 2 and "If it is an angle" in " ".join(warnings)


def peaks_of(modebench, means, sds, weights=None):
    """The posterior of a mixture on a line, from exact draws."""
    target = mixture(modebench, means=np.c_[means], sds=sds, weights=weights or [1] * len(sds))
    return posterior_of(modebench, f"mixture:file={target['file']}", "--kernel", "exact",
                        "--budget", 3000)[0]["modes"]


@pytest.mark.parametrize("means, peaks", [([0, 6, 12, 28, 300], [4, 0]), ([0, 16, 300], [0] * 3),
                                          ([0, 6, 300], [0] * 3), ([0, 6, 12, 28], [0] * 4)])
def test_only_the_ripples_of_a_rugged_parameter_are_joined(modebench, means, peaks):
    modes = peaks_of(modebench, means, [1] * len(means))
    assert [len(mode.get("peaks", [])) for mode in modes] == peaks


def test_a_few_far_draws_do_not_widen_a_mode(modebench):
    main, outpost = peaks_of(modebench, [0, 100], [1, 1], [1, 0.0006])
    assert main["sd"] == pytest.approx([1], abs=LIMIT / np.sqrt(16000))
    assert outpost["mass"] < 0.002


@pytest.mark.slow
def test_the_error_of_a_mass_allows_for_a_wide_valley(modebench):
    target = model(modebench, "return -log(*x * (1 - *x)) / 2;")["name"] + ":dim=1,lower=0,upper=1"
    for seed in 1, 2, 3:
        mode, _ = posterior_of(modebench, target, "--seed", seed)[0]["modes"]
        assert abs(mode["mass"] - 0.5) < 3 * mode["mass_se"] < 0.4


def test_heavy_tails_stay_with_their_own_peak(modebench):
    body = "return log(1 / (1 + pow(*x - 20, 2)) + 1 / (1 + pow(*x + 20, 2)));"
    posterior_of(modebench, model(modebench, body)["name"] + ":dim=1,box=[-50,50]", "--out", "fit")
    x = draws_of(modebench.folder / "fit")[:, 1]
    labels = np.loadtxt(modebench.folder / "fit/modes.txt")[:, 0]
    assert len(set(labels[x > 20])) == 1 and set(labels[x > 20]).isdisjoint(labels[x < -20])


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


def test_a_mode_too_light_to_be_drawn_is_not_missed(modebench):
    body = "return log(exp(-2 * pow(*x + 5, 2)) + 1e-4 * exp(-2 * pow(*x - 5, 2)));"
    summary = summarise(modebench, suite(8, target=model(modebench, body, dim=1, box=[-8, 8]),
                                         kernels=["metropolis:scale=0.5", "auto"],
                                         budget={"evaluations": 9000}))
    assert [mode["missed_by"] for mode in summary["experiments"][0]["found_modes"]] == [[], []]
    assert summary["verdicts"][0]["ranking"][0]["kernel"] == "auto"


def test_given_modes_and_single_ones_are_left_alone(modebench):
    summary = summarise(modebench, {"replicates": 4, "experiments": [
        experiment(target=two_modes(modebench, ",modes=[[-4,1],[5,-2],[0,8]]"), kernels=["pt"]),
        experiment(target="banana", kernels=["auto", "metropolis"], budget={"evaluations": 9000})]})
    assert not any("found_modes" in own for own in summary["experiments"])
    assert len(summary["results"][0]["mode_frequencies"]) == 3
