"""What each release wrote still opens, and what was built against it still runs.

release-1 is format 1 and plug-in ABI 1, from commit 2d96bb4. The script `record` made its files.
"""
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from conftest import BUILD, without_timing
from long_runs import records

RELEASES = sorted(Path(__file__).parent.glob("release-*"))
CHANGED = ["auto"]


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def old(request, modebench):
    """The command, in a copy of a release's folder."""
    shutil.copytree(request.param, modebench.folder, dirs_exist_ok=True)
    return modebench


def read(old, name):
    return json.loads((old.folder / name).read_text())


def assert_holds(new, released, place="summary"):
    """Every released field is there, with its value. Later releases may add fields, and word their
    warnings anew; another C library may round differently."""
    if isinstance(released, dict):
        for key in without_timing(released).keys() - {"version", "warnings"}:
            assert key in new, f"{place}.{key}"
            assert_holds(new[key], released[key], f"{place}.{key}")
    elif isinstance(released, list):
        assert len(new) == len(released), place
        for i, pair in enumerate(zip(new, released)):
            assert_holds(*pair, f"{place}[{i}]")
    else:
        assert new == pytest.approx(released, rel=1e-9, abs=1e-12), place


def unchanged(old):
    """Writes the released suite without the kernels that have had a new version since, and gives
    the released summary likewise."""
    suite, summary = read(old, "suite.json"), read(old, "whole/summary.json")
    for experiment in suite["experiments"]:
        experiment["kernels"] = [each for each in experiment["kernels"] if each not in CHANGED]
    old.write("unchanged.json", suite)
    return [result for result in summary["results"] if result["kernel"] not in CHANGED]


def runs_of(summary):
    return [result["runs"] for result in summary["results"]]


@pytest.mark.parametrize("form", ["text", "csv", "markdown", "latex", "html"])
def test_a_summary_is_reported(old, form):
    report = old("report", "whole", "--format", form).stdout
    assert all(result["kernel"] in report for result in read(old, "whole/summary.json")["results"])


def test_a_journal_alone_gives_the_same_tables(old):
    """And those of honesty and of modes, which the released summary lacks."""
    def tables():
        text = old("report", "whole", "--format", "text", env={"COLUMNS": "300"}).stdout
        text = re.sub("  These are over all modes.*\n", "", text)
        return [table for table in text.split("\n\n") if "and honesty" not in table]
    released = tables()
    (old.folder / "whole/summary.json").unlink()
    assert [table for table in tables()
            if not re.match(r".*(\d modes?; but|in each mode)", table)] == released
    assert "did not finish" in old("report", "killed", "--format", "text").stdout


def test_shards_are_merged(old):
    merged = old.summary("merge", "part-1", "part-2", "--out", "merged")
    assert_holds(merged, read(old, "whole/summary.json"))


def test_a_finished_run_resumes_without_computing(old):
    released = {"results": unchanged(old)}
    resumed = old.summary("run", "unchanged.json", "--out", "whole", "--resume")
    assert_holds(resumed, released)
    assert ([[run["timing"] for run in runs] for runs in runs_of(resumed)]
            == [[run["timing"] for run in runs] for runs in runs_of(released)])


def test_a_killed_run_is_finished_as_the_release_would_have(old):
    """This fails if a kernel's results change and its identity does not."""
    journal = (old.folder / "killed/journal").read_bytes()
    released = unchanged(old)
    resumed = old.summary("run", "unchanged.json", "--out", "killed", "--resume")
    assert_holds(resumed["results"], released)
    assert set(journal.splitlines()[1:]) <= set((old.folder / "killed/journal").read_bytes()
                                                .splitlines())


def test_a_slow_chain_is_replayed(old):
    log, = (old.folder / "stopped/unfinished").iterdir()
    logged = log.stat().st_size // 16
    resumed = old.summary("run", "slow.json", "--out", "stopped", "--resume")
    assert_holds(resumed, read(old, "slow-summary.json"))
    assert logged > 0 and (old.folder / "calls").stat().st_size == 300 - logged


def compile_with_old_headers(old, *words):
    subprocess.run(["cc", "-Iinclude", *map(str, words), "-lm"], cwd=old.folder, check=True)


def test_plug_ins_built_against_its_headers_run(old):
    for name in "cauchy_walk", "two_intervals":
        compile_with_old_headers(old, "-shared", "-fPIC", f"{name}.c", "-o", f"{name}.so")
    old.write("built.json", (old.folder / "suite.json").read_text().replace(".c:", ".so:"))
    assert_holds(runs_of(old.summary("run", "built.json", "--only", "plug-ins")),
                 runs_of(read(old, "whole/summary.json"))[-1:])


def test_a_program_built_against_its_headers_runs(old):
    sanitized = b"__asan_init" in (BUILD / "libmodebench.so").read_bytes()
    compile_with_old_headers(old, "program.c", "cauchy_walk.c", "two_intervals.c", "-o", "program",
                             f"-L{BUILD}", "-lmodebench", *["-fsanitize=address"] * sanitized)
    printed = subprocess.run([old.folder / "program"], check=True, capture_output=True,
                             env={**os.environ, "LD_LIBRARY_PATH": str(BUILD)}).stdout
    assert_holds(json.loads(printed), read(old, "program-summary.json"))


@pytest.mark.parametrize("folder", ["whole", "killed"])
def test_another_version_of_a_kernel_is_not_resumed(old, folder):
    journal = (old.folder / folder / "journal").read_bytes()
    before = old("report", folder, "--format", "csv").stdout
    said = old("run", "suite.json", "--out", folder, "--resume", status=2).stderr
    assert "kernel 'auto': the kernel's version has changed from 1 to" in said
    assert (old.folder / folder / "journal").read_bytes() == journal
    assert old("report", folder, "--format", "csv").stdout == before


@pytest.mark.parametrize("name, saying", [("floor", "huge negative number"),
                                          ("own-times", "the target's version has changed"),
                                          ("seconds", "the clock has changed")])
def test_corrected_results_never_join_stored_ones(old, name, saying):
    before = old("report", f"corrected/{name}", "--format", "csv").stdout
    stored = records(old, f"corrected/{name}")
    done = subprocess.run([old.program, "run", "corrected.json", "--only", name, "--replicates",
                           "4", "--resume", "--out", f"corrected/{name}"], cwd=old.folder,
                          env=old.env, capture_output=True, text=True)
    assert done.returncode and saying in done.stderr and "--force" in done.stderr
    assert records(old, f"corrected/{name}") == stored == 2
    assert old("report", f"corrected/{name}", "--format", "csv").stdout == before
