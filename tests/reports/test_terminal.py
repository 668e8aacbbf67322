"""What the terminal shows: its width, and what comes first; and Bayes factors."""
import csv
import fcntl
import json
import os
import pty
import struct
import subprocess
import termios

import numpy as np
import pytest

from conftest import Command
from monte_carlo import LIMIT
from suites import experiment

LABEL = "a long label " * 9


@pytest.fixture(scope="module")
def contest(tmp_path_factory):
    modebench = Command(tmp_path_factory.mktemp("contest"))
    modebench.env.pop("COLUMNS", None)
    kernels = ["auto", "exact", {"name": "ram", "label": LABEL}, "pt:label=温度"]
    modebench.write("s.json", {"replicates": 4, "experiments": [
        experiment(kernels=kernels, baseline="auto"), experiment(target="cube", kernels=kernels),
        experiment(target="galaxies", kernels=["auto"], draws=500, budget={"evaluations": 9000})]})
    return modebench, modebench("run", "s.json", "--out", "run").stdout


def widest(text):
    return max(len(line) + line.count("温度") * 2 for line in text.splitlines())


def test_the_verdict_leads_and_the_rest_is_behind_verbose(contest):
    modebench, text = contest
    verdicts = json.loads((modebench.folder / "run/summary.json").read_text())["verdicts"]
    assert text.startswith("Overall") and widest(text) <= 80 and "ns/eval" not in text
    assert " ".join(text.split("\n\n")[1].split()).startswith(
        " ".join(f"kou-a: {verdicts[0]['statement']}".split()))
    assert "ns/eval" in modebench("report", "run", "--verbose").stdout


@pytest.mark.parametrize("width", [60, 80, 100])
def test_a_narrower_terminal_loses_nothing(contest, width):
    wide, narrow = (contest[0]("report", "run", "--verbose", env={"COLUMNS": str(columns)})
                    for columns in (1000, width))
    assert widest(narrow.stdout + narrow.stderr) <= width < widest(wide.stdout)
    assert set(wide.stdout.split()) == set(narrow.stdout.split())


def test_a_real_terminal_says_how_wide_it_is(contest):
    modebench, _ = contest
    master, slave = pty.openpty()
    fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("4H", 24, 64, 0, 0))
    with subprocess.Popen([modebench.program, "report", "run"], cwd=modebench.folder,
                          env=modebench.env, stdout=slave, stderr=slave):
        os.close(slave)
        shown = b""
        while b"report.html" not in shown:
            shown += os.read(master, 1 << 16)
    os.close(master)
    assert 56 < widest(shown.decode()) <= 64 and b"warning: " in shown


def test_help_fits(contest):
    for command in "", "run", "compare", "sample", "report", "merge", "check", "density", "list":
        assert widest(contest[0](*command.split(), "--help").stdout) <= 80


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    """An observation of 3 with sd 1, under normal priors of three widths."""
    modebench = Command(tmp_path_factory.mktemp("models"))
    modebench.write("m.c", """#include <math.h>
        #include <modebench/model.h>
        static double y;
        void modebench_data(mb_data *data) { y = *mb_column(data, "y"); }
        double log_likelihood(const double *x, int dim) {
            return -(pow(*x - y, 2) + log(2 * M_PI)) / 2; }""")
    for name, sd, y in ("narrow", 0.5, 3), ("=wide_&", 3, 3), ("vague", 100, 3), ("other", 3, 2):
        modebench.write("m.priors", f"mu ~ normal(0, {sd})")
        modebench.write("y.csv", f"y\n{y}\n")
        modebench("sample", "--target", "m.c:priors=m.priors,data=y.csv", "--draws", 1000,
                  "--out", name)
    return modebench


def test_bayes_factors_are_the_exact_ones(models):
    names = "vague", "=wide_&", "narrow"  # the last belongs between the others
    rows = list(csv.DictReader(models("report", *names, "--format", "csv").stdout.splitlines()))
    assert [row["model"] for row in rows] == ["'=wide_&", "narrow", "vague"]
    variances = 1 + np.array([3, 0.5, 100]) ** 2
    exact = -(9 / variances + np.log(2 * np.pi * variances)) / 2
    for row, log_z in zip(rows[1:], exact[1:]):
        error = float(row["log_bayes_factor_se"])
        assert error == np.hypot(float(row["log_z_se"]), float(rows[0]["log_z_se"]))
        assert abs(float(row["log_bayes_factor"]) - (log_z - exact[0])) < LIMIT * error < 0.15
    assert [float(row["probability"]) for row in rows] == pytest.approx(
        np.exp(exact) / np.exp(exact).sum(), rel=0.15)
    text = models("report", *names).stdout
    assert text.startswith("=wide_& has the highest evidence") and "different data" not in text
    assert r"=wide\_\& & " in models("report", *names, "--format", "latex").stdout


def test_doubtful_bayes_factors_say_so(models):
    assert "read different data files" in models("report", "narrow", "other").stdout
    assert "cannot be told from" in models("report", "vague", "vague/summary.json").stdout
    models("sample", "--target", "galaxies", "--budget", 900, "--out", "starved")
    assert "starved has warnings" in models("report", "narrow", "starved").stdout
    models("sample", "--target", "banana", "--kernel", "ram", "--budget", 900, "--out", "none")
    models.refuses("report", "narrow", "none", saying="none: this run has no log Z")
    models.refuses("report", "narrow", "missing", saying="missing/summary.json")
    models.refuses("report", "narrow", "vague", "--figures", "svg", saying="takes one of")
