"""`modebench sample`: the files of draws, their diagnostics and the warnings."""
import csv
import json
import shutil
import subprocess

import numpy as np
import pytest
from jsonschema import Draft202012Validator

from conftest import ROOT, Command

SOURCES = {
    "normal": "-(x[0] * x[0] + x[1] * x[1]) / 2",
    "apart": "-(__builtin_fabs(x[0]) - 20) * (__builtin_fabs(x[0]) - 20) - x[1] * x[1]",
    "flat": "0",
}
WELL_MIXED = {"kernel": "metropolis:scale=1.7", "budget": 60000, "draws": 2000}
IN_TWO_MODES = {"model": "apart", "options": "box=[-25,25]", "kernel": "metropolis:scale=1",
                "budget": 6000, "chains": 12, "draws": 300}
NEVER_MOVING = {"kernel": "metropolis:scale=1e9", "draws": 100}
CASES = {
    "well mixed": WELL_MIXED,
    "slow": {"kernel": "metropolis:scale=0.2", "budget": 1500},
    "in two modes": IN_TWO_MODES,
    "never moving": NEVER_MOVING,
    "never moving, from one start": {**NEVER_MOVING, "start": "0.1,0.3"},
    "seldom moving": {"kernel": "metropolis:scale=25", "budget": 600, "start": "0.1,0.3"},
    "single": {**WELL_MIXED, "chains": 1},
    "flat": {"model": "flat", "options": "lower=0,upper=1", "draws": 200},
    "odd": {"draws": 101, "chains": 3},
    **{f"{draws} draws": {"draws": draws} for draws in (4, 5, 6, 7, 12, 13)},
}
FIELDS = ["mean", "sd", "q5", "median", "q95", "rhat", "ess_bulk", "ess_tail", "mcse_mean"]
POSTERIOR = """
for (folder in commandArgs(TRUE)) {
  chains <- lapply(Sys.glob(file.path(folder, "chain-*.csv")), read.csv, comment.char = "#")
  for (name in names(chains[[1]])) {
    x <- sapply(chains, function(chain) as.double(chain[[name]]))
    values <- c(mean(x), sd(x), quantile(x, c(0.05, 0.5, 0.95)), posterior::rhat(x),
                posterior::ess_bulk(x), posterior::ess_tail(x), posterior::mcse_mean(x))
    cat(folder, name, sprintf("%.17g", values), sep = ",")
    cat("\\n")
  }
}
"""


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    folder = tmp_path_factory.mktemp("models")
    for name, body in SOURCES.items():
        subprocess.run(["cc", "-shared", "-fPIC", "-xc", "-", "-o", folder / f"{name}.so"],
                       input=f"double log_density(const double *x, int dim) {{ return {body}; }}",
                       text=True, check=True)
    return folder


@pytest.fixture(scope="module")
def words(models):
    def make(model="normal", options="box=[-3,3]", **given):
        flags = {"kernel": "metropolis:scale=1.7", "budget": 3000, "out": "out", **given}
        return ["sample", "--target", f"{models / model}.so:dim=2,{options}",
                *(f"--{flag}={value}" for flag, value in flags.items())]
    return make


def read_chain(path):
    """Returns the comments' settings, the column names and the draws."""
    lines = path.read_text().splitlines()
    header, *rows = csv.reader(line for line in lines if not line.startswith("#"))
    return (dict(line[2:].split(" = ") for line in lines if line.startswith("#")), header,
            np.array(rows, dtype=float))


def chains_in(folder):
    return [read_chain(path)[2] for path in sorted(folder.glob("chain-*.csv"))]


def names_in(folder):
    """Less the files that any sample has beside its summary and its chains."""
    return sorted({str(path.relative_to(folder)) for path in folder.rglob("*")
                   if path.suffix != ".values" and path.name != "modes.txt"}
                  - {"journal", "plots.json", "report.html", "values"})


def test_the_files_are_in_stans_form(modebench, words):
    summary = modebench.summary(*words(seed=7))
    out = modebench.folder / "out"
    assert names_in(out) == [f"chain-{n}.csv" for n in range(1, 5)] + ["summary.json"]
    assert json.loads((out / "summary.json").read_text()) == summary
    schema = json.loads((ROOT / "reports/schemas/summary.schema.json").read_text())
    Draft202012Validator(schema).validate(summary)
    for number, run in enumerate(summary["results"][0]["runs"], 1):
        settings, header, draws = read_chain(out / f"chain-{number}.csv")
        assert header == ["lp__", "x1", "x2"] and "kept" not in run
        assert (settings["id"], settings["seed"]) == (str(number), "7")
        assert int(settings["num_samples"]) == len(draws) == run["draws"] == 2000
        assert draws[:, 0] == pytest.approx(-(draws[:, 1:] ** 2).sum(1) / 2, rel=1e-15)
        assert draws.mean(0) == pytest.approx([run["mean_log_density"], *run["means"]])


@pytest.mark.parametrize("given, names, header", [
    ("[1e3,true]", ["1e3", "true"], ["1e3", "true"]),
    ('["b[1,2]",σ #2]', ["b[1,2]", "σ #2"], ["b_1_2", "σ _2"]),
    ('[=1+1,a"b]', ["=1+1", 'a"b'], ["'=1+1", "a_b"]),
], ids=["like values", "punctuation", "like a formula"])
def test_names_stay_text(modebench, words, given, names, header):
    result = modebench.summary(*words(options=f"box=[-3,3],names={given}", draws=10))["results"][0]
    assert [each["name"] for each in result["diagnostics"]["parameters"]] == ["lp__", *names]
    assert read_chain(modebench.folder / "out/chain-1.csv")[1] == ["lp__", *header]


@pytest.mark.parametrize("draws", [1, 7, 100, 1500])
def test_thinning_spreads_over_the_whole_chain(modebench, words, draws):
    """Every step on a flat density is accepted, so each draw has one place in the chain."""
    walk = {"model": "flat", "chains": 1}
    whole_run = modebench.summary(*words(**walk, out="whole"))["results"][0]["runs"][0]
    thin_run = modebench.summary(*words(**walk, draws=draws))["results"][0]["runs"][0]
    assert thin_run["means"] == whole_run["means"]
    [whole], [thin] = (chains_in(modebench.folder / name) for name in ("whole", "out"))
    places = [whole.tolist().index(row) for row in thin.tolist()]
    gaps = np.diff([*places, len(whole)])
    assert len(places) == draws and places[0] == 0
    assert 0 < gaps.min() and gaps.max() <= 2 * len(whole) / draws


def test_chains_are_cut_to_equal_lengths(modebench, words):
    result = modebench.summary(*words(kernel="ram:scale=2"))["results"][0]
    lengths = [run["draws"] for run in result["runs"]]
    assert min(lengths) < max(lengths) and result["diagnostics"]["draws"] == min(lengths)
    assert [len(chain) for chain in chains_in(modebench.folder / "out")] == [min(lengths)] * 4


def test_threads_change_no_file(modebench, words):
    for threads in 1, 3:
        modebench(*words(kernel="pt", threads=threads, out=threads, draws=50))
    one, three = (chains_in(modebench.folder / name) for name in "13")
    assert np.shape(one) == (4, 50, 3) and np.array_equal(one, three)


def test_force_removes_stale_chains_and_nothing_else(modebench, words):
    modebench(*words(chains=4, draws=10))
    modebench.write("out/notes.csv", "mine")
    modebench.refuses(*words(chains=2), saying="--force")
    modebench(*words(chains=2, draws=10), "--force")
    out = modebench.folder / "out"
    assert names_in(out) == ["chain-1.csv", "chain-2.csv", "notes.csv", "summary.json"]

    modebench.write("s.json", {"replicates": 1, "experiments": [
        {"target": "kou-a", "kernels": ["ram", "pt"], "budget": {"evaluations": 999}, "draws": 5}]})
    modebench("run", "s.json", "--out", "out", "--force")
    assert names_in(out) == ["draws", "draws/1", "draws/1/chain-1.csv", "draws/2",
                             "draws/2/chain-1.csv", "notes.csv", "summary.json"]
    assert read_chain(out / "draws/2/chain-1.csv")[0]["algorithm"] == "pt"
    modebench("compare", *words()[1:], "--force")
    assert names_in(out) == ["notes.csv", "summary.json"]


def test_a_budget_too_small_for_a_draw_writes_no_chain(modebench, words):
    assert "before the first draw" in modebench(*words(budget=1)).stderr
    assert names_in(modebench.folder / "out") == ["summary.json"]


def test_bad_usage_is_refused(modebench, words):
    modebench.refuses(*words(draws=0), saying="--draws")
    modebench.refuses(*words(draws=1e7), saying="past the limit of 1e+08")
    modebench.refuses(*words(), "--kernel", "pt", saying="one --kernel")


def test_well_mixed_chains_get_a_table_and_no_warning(modebench, words):
    done = modebench(*words(**WELL_MIXED), "--verbose", env={"COLUMNS": "300"})
    assert "warning" not in done.stderr and "4 chains of 2000 draws" in done.stdout
    result = json.loads((modebench.folder / "out/summary.json").read_text())["results"][0]
    for parameter, truth in zip(result["diagnostics"]["parameters"], [-1, 0, 0]):
        assert abs(parameter["mean"] - truth) < 4.5 * parameter["mcse_mean"]
        [row] = [line.replace(",", "").split() for line in done.stdout.splitlines()
                 if line.split()[:1] == [parameter["name"]]]
        shown = [parameter[key] for key in ("mean", "mcse_mean", "sd", "q5", "median", "q95",
                                            "rhat", "ess_bulk", "ess_tail")]
        assert [float(cell) for cell in row[1:]] == pytest.approx(shown, rel=0.005, abs=0.005)


@pytest.mark.parametrize("case, saying", [
    (IN_TWO_MODES, ["the chains disagree", "for x1", "different modes"]),
    (NEVER_MOVING, ["4 of 4 chains never moved", "the chains disagree"]),
    ({**NEVER_MOVING, "start": "0,0"}, ["4 of 4 chains never moved"]),
    ({**WELL_MIXED, "chains": 1}, ["one chain cannot show a mode that it missed"]),
    ({"kernel": "metropolis:scale=0.01", "chains": 1}, ["the two halves of the chain disagree"]),
    ({"draws": 1}, ["too few"]),
    ({"draws": 3}, ["too few"]),
    ({"draws": 20}, ["too few"]),
], ids=["two modes", "stuck", "stuck together", "single", "drifting", "1 draw", "3 draws",
        "20 draws"])
def test_doubtful_draws_are_warned_of_in_plain_words(modebench, words, case, saying):
    said = modebench(*words(**case), "--quiet").stderr
    for part in saying:
        assert part in said
    assert " inf " not in said and "nan" not in said


def from_r(cell):
    """An infinite R-hat is null. R has about 1e15, as rounding gives a constant some variance."""
    return None if cell in ("NA", "NaN") or float(cell) > 1e14 else float(cell)


@pytest.fixture(scope="module")
def beside_posterior(tmp_path_factory, words):
    """Our diagnostics and R's, by case and parameter."""
    if not shutil.which("Rscript"):
        pytest.skip("R is not installed")
    command = Command(tmp_path_factory.mktemp("posterior"))
    ours, theirs = {}, {}
    for number, (name, case) in enumerate(CASES.items()):
        diagnostics = command.summary(*words(**case, out=number))["results"][0]["diagnostics"]
        ours[name] = {each["name"]: [each[field] for field in FIELDS]
                      for each in diagnostics["parameters"]}
    done = subprocess.run(["Rscript", command.write("posterior.R", POSTERIOR),
                           *map(str, range(len(CASES)))],
                          cwd=command.folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for number, parameter, *cells in csv.reader(done.stdout.splitlines()):
        theirs.setdefault(list(CASES)[int(number)], {})[parameter] = list(map(from_r, cells))
    return ours, theirs


@pytest.mark.parametrize("case", CASES)
def test_the_diagnostics_are_those_of_posterior(beside_posterior, case):
    """The draws are the same, so only rounding may differ."""
    ours, theirs = (each[case] for each in beside_posterior)
    assert list(ours) == list(theirs) == ["lp__", "x1", "x2"]
    for name in ours:
        assert dict(zip(FIELDS, ours[name])) == pytest.approx(dict(zip(FIELDS, theirs[name])),
                                                              rel=1e-9), name
