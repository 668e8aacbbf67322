"""The commands, their streams and their folders."""
import json
import math
import os
import pty
import re
import signal
import subprocess
from contextlib import contextmanager

import pytest

from conftest import ROOT, without_timing
from suites import FAILING, KERNELS, by_kernel, experiment, suite, summarise

COMPARE = "compare --target kou-a --kernel ram --budget 1e3 --replicates 2".split()
COMMANDS = ["run", "compare", "density", "list"]


def test_version_is_the_summarys(modebench):
    printed = modebench("--version").stdout
    assert re.fullmatch(r"modebench \d+\.\d+\.\d+\n", printed)
    assert printed.split()[1] == modebench.summary(*COMPARE)["version"]


def test_help_is_output_when_asked_for_and_an_error_otherwise(modebench):
    asked, bare = modebench("--help"), modebench(status=2)
    assert asked.stderr == bare.stdout == "" and asked.stdout == bare.stderr
    for command in COMMANDS:
        assert f"  modebench {command} " in asked.stdout


@pytest.mark.parametrize("command", COMMANDS)
def test_a_commands_help_has_an_example_that_works(modebench, command):
    text = modebench(command, "--help").stdout
    assert text == modebench("help", command).stdout
    example = text.split("Example:")[1].replace("1e6", "1e3").split()
    assert example[:2] == ["modebench", command]
    assert modebench(*example[1:], *["--budget-scale=0.001"] * (command == "run")).stdout


def test_list(modebench):
    groups = {"kernels": KERNELS, "targets": ["kou-a", "kou-b", "cube", "mixture"],
              "suites": ["quick", "example1", "example2"]}
    everything = modebench("list").stdout
    for group, names in groups.items():
        text = modebench("list", group).stdout
        assert text in everything and text != everything
        assert set(names) <= {line.split()[0] for line in text.splitlines() if line}
    assert re.search(r"adapt +none\|once +none ", modebench("list", "ram").stdout)
    assert modebench("list", "quick").stdout == (ROOT / "bench/suites/quick.json").read_text()


@pytest.mark.parametrize("point", [["--", "-1", "0.5", "0"], ["-1", ".5", "0"], ["-1,0.5,0"]])
def test_density(modebench, point):
    done = modebench("density", "--target", "cube:dim=3", *point)
    expected = -math.log(8) - 1.5 * math.log(2 * math.pi) - 1.25 / 2
    assert float(done.stdout) == pytest.approx(expected, rel=1e-14)
    assert done.stdout == f"{float(done.stdout):.17g}\n"
    assert done.stderr == "" and not modebench.files()


def test_the_table_shows_the_summary(modebench):
    done = modebench(*COMPARE, "--kernel", "exact", "--kernel", "pt:iterations=50", "--out", "out",
                     "--verbose", env={"COLUMNS": "300"})
    assert done.stderr == "report: out/report.html\nsummary: out/summary.json\n"
    results = json.loads((modebench.folder / "out/summary.json").read_text())["results"]
    title, *lines, note = done.stdout.split("\n\n")[1].splitlines()
    assert title == "kou-a: 2 replicates at 1000 evaluations; dimension 2, 20 modes"
    assert "not matched" in note and len({len(line) for line in lines}) == 1
    headings, *rows = (re.split(" {2,}", line.strip()) for line in lines)
    assert [row[0] for row in rows] == ["ram", "exact (reference)", "pt *"]
    for row, result in zip(rows, results):
        for heading, key in [("evaluations", "evaluations"), ("N_pi", "n_pi"), ("jumps", "jumps"),
                             ("acceptance", "acceptance"), ("modes", "modes_found"),
                             ("frequency error", "frequency_error")]:
            figure = row[headings.index(heading)].split()[0]
            rounding = 0.5 * 10 ** -len(figure.partition(".")[2])
            assert abs(float(figure) - result[key]["mean"]) <= rounding + 1e-12


def test_json_is_the_file_and_warnings_stay_out_of_it(modebench):
    done = modebench(*COMPARE, "--kernel", "metropolis:scale=1e9,adapt=once", "--json", "--quiet",
                     "--out", "a/b")
    assert done.stdout == (modebench.folder / "a/b/summary.json").read_text()
    assert re.fullmatch(r"warning: kou-a, metropolis: [^\n]+\n", done.stderr)
    assert sorted(os.listdir(modebench.folder / "a/b")) == [
        "journal", "plots.json", "report.html", "summary.json"]


def test_compare_is_a_suite_of_one_experiment(modebench):
    flagged = modebench.summary(*COMPARE, "--warmup", 0.5, "--start", "-1,2", "--seed", 7)
    written = summarise(modebench, {**suite(warmup=0.5, start=[-1, 2]), "seed": 7})
    assert without_timing(flagged["results"]) == without_timing(written["results"])


def test_out_is_replaced_only_with_force(modebench):
    path = modebench.folder / "out/summary.json"
    modebench(*COMPARE, "--out", "out")
    first = path.read_bytes()
    modebench.refuses(*COMPARE, "--out", "out", "--seed", 2, saying=["out holds", "--force"])
    modebench.refuses(*COMPARE, "--out", "out", "--force", "--kernel", "x", saying="'x'")
    assert path.read_bytes() == first
    modebench(*COMPARE, "--out", "out", "--seed", 2, "--force")
    assert json.loads(path.read_text())["seed"] == 2


def test_out_must_be_a_folder(modebench):
    modebench.write("taken", "text")
    modebench.refuses(*COMPARE, "--out", "taken", saying="taken: is a file")
    modebench.refuses(*COMPARE, "--out", "taken/below", saying="taken/below: cannot make")


def test_the_default_folder_is_always_new(modebench):
    name = modebench.write("suites/mine.json", suite())
    for seed, folder in enumerate(["mine", "mine-2", "mine-3"]):
        path = f"results/{folder}/summary.json"
        assert modebench("run", name, "--seed", seed).stderr.endswith(f"summary: {path}\n")
        assert json.loads((modebench.folder / path).read_text())["seed"] == seed


def test_only_runs_one_experiment_as_the_whole_suite_would(modebench):
    content = {"replicates": 2, "experiments": [experiment(), experiment(target="cube")]}
    whole, part = summarise(modebench, content), summarise(modebench, content, "--only", "cube")
    assert without_timing(part["results"]) == without_timing(whole["results"][1:])
    assert part["suite"]["experiments"] == whole["suite"]["experiments"][1:]


@pytest.mark.parametrize("budget, scaled", [
    ({"evaluations": 1000}, {"evaluations": 250}), ({"evaluations": 1}, {"evaluations": 1}),
    ({"iterations": 80, "match": "ram"}, {"iterations": 20}), ({"seconds": 4e-3}, {"seconds": 1e-3})
])
def test_budget_scale_and_replicates_override_the_suite(modebench, budget, scaled):
    content = suite(budget=budget, kernels=["ram", "pt:iterations=40"])
    results = summarise(modebench, content, "--budget-scale", 0.25, "--replicates", 3)["results"]
    assert [result["budget"] for result in results] == [scaled, {"iterations": 10}]
    assert [len(result["runs"]) for result in results] == [3, 3]


def test_files_are_found_beside_the_suite_and_then_in_data(modebench):
    name = modebench.write("suites/mine.json", suite(target="mixture:file=modes.json"))
    for mean, folder in enumerate(["data", "suites"]):
        modebench.write(f"{folder}/modes.json", {"means": [mean], "sds": [1]})
        summary = modebench.summary("run", name, "--data", "data")
        assert summary["experiments"][0]["truth"]["means"] == [mean]


def test_a_failed_replicate_gives_status_1_and_spares_the_rest(modebench):
    done = modebench(*COMPARE, "--kernel", f"metropolis:{FAILING}", "--json", status=1)
    results = by_kernel(json.loads(done.stdout))
    assert (results["ram"]["failed"], results["metropolis"]["failed"]) == (0, 2)
    assert results["metropolis"]["acceptance"] is None
    assert "zero density" in done.stderr and "2 replicates failed" in done.stderr


def test_a_full_disk_gives_status_1(modebench):
    with open("/dev/full", "w") as full:
        done = subprocess.run([modebench.program, "list"], stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 1 and b"cannot write to standard output" in done.stderr


@pytest.mark.parametrize("control, shown", [
    ("\x1b[2J", r"\x1b[2J"), ("\r", r"\x0d"), ("\n", r"\x0a"), ("\x9b", r"\xc2\x9b"),
    ("\u202e", r"\xe2\x80\xae"), ("%s%n", "%s%n")], ids=ascii)
def test_a_label_stays_text(modebench, control, shown):
    label = f"a{control}b"
    kernel = {"name": "metropolis", "label": label, "scale": 1e9, "adapt": "once"}
    content = suite(name=label, kernels=[kernel], baseline=label)
    assert summarise(modebench, content)["results"][0]["kernel"] == label
    done = modebench("run", "suite.json", "--quiet", "--verbose", env={"COLUMNS": "300"})
    assert done.stdout.count(f"a{shown}b") == 7
    assert done.stderr.startswith(f"warning: a{shown}b, a{shown}b: ")


@contextmanager
def endless_run(modebench, stderr):
    """A run that lasts until it is stopped, so that no test depends on the machine's speed."""
    words = "compare --target kou-a --kernel ram --budget 1e13 --threads 1 --json --out out"
    with subprocess.Popen([modebench.program, *words.split()], cwd=modebench.folder,
                          env=modebench.env, stdout=subprocess.PIPE, stderr=stderr) as process:
        try:
            yield process
        finally:
            process.kill()


def interrupt(process):
    process.send_signal(signal.SIGINT)
    summary = json.loads(process.stdout.read())
    assert process.wait() == 1 and summary["complete"] is False
    return summary


def test_progress_is_a_bar_on_a_terminal(modebench):
    screen, terminal = pty.openpty()
    with open(screen, "rb", buffering=0) as reader, endless_run(modebench, terminal) as process:
        os.close(terminal)
        shown = b""
        while shown.count(b"left") < 2:
            shown += reader.read(4096)
        interrupt(process)
        while b"stopped" not in shown:
            shown += reader.read(4096)
    bar = rb"\r\[[#.]{30}\] \d+% done, [\d.]+ (s|min|h) left\x1b\[K"
    assert re.match(rb"(%s){2,}\r\x1b\[Kreport: " % bar, shown)


def test_progress_is_plain_lines_elsewhere(modebench):
    with endless_run(modebench, subprocess.PIPE) as process:
        line = process.stderr.readline()
        summary = interrupt(process)
    assert re.fullmatch(rb"\d+% done, [\d.]+ (s|min|h) left\n", line)
    assert json.loads((modebench.folder / "out/summary.json").read_text()) == summary
