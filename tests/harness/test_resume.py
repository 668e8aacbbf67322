"""Runs that are stopped, killed or crashed, and then resumed."""
import json
import random
import resource
import signal
import subprocess
import time

import pytest

from long_runs import (MIXED, SLOW_MODEL, SLOW_TARGET, finish, journal_line, outcome, records,
                       size, start, wait_until)
from suites import by_kernel, experiment, suite

RUN = "run", "suite.json", "--quiet"


@pytest.fixture
def whole(modebench):
    modebench.write("suite.json", MIXED)
    modebench(*RUN, "--out", "whole")
    return outcome(modebench, "whole")


@pytest.mark.slow
def test_twenty_kills_and_torn_journals_end_in_the_same_run(modebench, whole):
    chance, journal = random.Random(7), modebench.folder / "out/journal"
    full, kills = size(modebench.folder / "whole/journal"), 0
    for _ in range(100):
        process = start(modebench, *RUN, "--out", "out", "--resume")
        goal = size(journal) + chance.uniform(0, full / 3)
        wait_until(lambda: size(journal) > goal, process)
        time.sleep(chance.uniform(0, 0.005))
        process.kill()
        process.communicate()
        kills += process.returncode == -signal.SIGKILL
        if kills % 4 == 0 or process.returncode == 0:
            modebench(*RUN, "--out", "out", "--resume", "--threads", chance.choice([1, 3]))
            assert outcome(modebench, "out") == whole
            (modebench.folder / "out/summary.json").unlink()
        if kills == 20:
            break
        with journal.open("r+b") as file:
            file.truncate(chance.randrange(size(journal) + 1))
    assert kills == 20


def test_a_damaged_line_costs_one_replicate(modebench, whole):
    journal = modebench.folder / "whole/journal"
    lines = journal.read_bytes().split(b"\n")
    lines[-2] = lines[-2].replace(b'"acceptance":0.', b'"acceptance":1.')
    journal.write_bytes(b"\xef\xbb\xbf" + b" \r\n".join(lines))
    (modebench.folder / "whole/summary.json").unlink()
    assert modebench("report", "whole").stdout.count("1 of 24 replicates did not finish") == 1
    before = records(modebench, "whole")
    modebench(*RUN, "--out", "whole", "--resume")
    assert outcome(modebench, "whole") == whole and records(modebench, "whole") == before + 1


@pytest.mark.parametrize("new", [b'"coordinate":2', b'"coordinates":1e15'])
def test_a_misshapen_record_with_a_true_digest_is_refused(modebench, new):
    modebench.write("suite.json", suite(1))
    modebench(*RUN, "--out", "out")
    manifest, record = (modebench.folder / "out/journal").read_bytes().splitlines()
    text = record.split(b" ", 1)[1].replace(b'"coordinates":2', new)
    modebench.write("out/journal", manifest + b"\n" + journal_line(json.loads(text)))
    modebench.refuses(*RUN, "--out", "out", "--resume", saying="damaged journal")


def test_a_full_disk_stops_the_run_and_loses_nothing_stored(modebench, whole):
    limit = size(modebench.folder / "whole/journal") // 2
    done = subprocess.run(
        [modebench.program, *RUN, "--out", "out"], cwd=modebench.folder, capture_output=True,
        text=True, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)))
    assert done.returncode == 1 and "out/journal: cannot write" in done.stderr
    assert not list(modebench.folder.rglob("*.partial"))
    modebench(*RUN, "--out", "out", "--resume")
    assert outcome(modebench, "out") == whole
    assert records(modebench, "out") <= records(modebench, "whole") + 1


@pytest.mark.parametrize("leader, redone", [("metropolis", 0), ("ram", 3)])
def test_only_what_is_new_is_computed(modebench, leader, redone):
    """Metropolis always costs the same, so more replicates leave the budget that it sets alone."""
    def run(out, replicates, kernels):
        modebench.write("suite.json", suite(replicates, kernels=kernels,
                                            budget={"match": leader, "iterations": 500}))
        modebench(*RUN, "--out", out, "--resume")
        return records(modebench, out)
    assert run("out", 3, [leader, "pt"]) == 6
    assert run("out", 3, ["tt", leader, "pt"]) == 9
    assert run("out", 5, [leader, "pt"]) == 9 + 4 + redone
    run("fresh", 5, [leader, "pt"])
    assert outcome(modebench, "out") == outcome(modebench, "fresh")
    assert run("out", 3, ["tt", leader, "pt"]) == 9 + 4 + redone


def changeable(**changes):
    return {"replicates": 2, "experiments": [
        experiment(name="own", target=SLOW_TARGET, budget={"evaluations": 20}),
        experiment(**{"name": "mixed", "target": "mixture:file=mix.json",
                      "kernels": ["ram:scale=4"], **changes})]}


@pytest.mark.parametrize("name, content, saying", [
    ("suite.json", {**changeable(), "seed": 2}, "the seed has changed from 1 to 2"),
    ("suite.json", changeable(kernels=["ram:scale=3"]),
     "experiment 'mixed', kernel 'ram': the kernel's option scale has changed from 4 to 3"),
    ("suite.json", changeable(kernels=["ram:scale=4,adapt=once"]), "adapt has changed from the"),
    ("suite.json", changeable(kernels=["pt:scale=4,label=ram"]), "changed from ram to pt"),
    ("suite.json", changeable(budget={"evaluations": 9}), "from 1000 evaluations to 9 evaluations"),
    ("suite.json", changeable(warmup=0.5), "warmup has changed"),
    ("suite.json", suite(name="other"), "none of these experiments"),
    ("mix.json", {"means": [[0], [4]], "sds": [1, 1]}, "the content of mix.json differs"),
    ("slow.c", SLOW_MODEL.replace("/ 2", "/ 3"), "plug-in has changed: the content of slow.c"),
], ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "")
def test_a_change_is_named_and_never_mixed_in(modebench, name, content, saying):
    modebench.write("slow.c", SLOW_MODEL)
    modebench.write("mix.json", {"means": [[0], [3]], "sds": [1, 1]})
    modebench.write("suite.json", changeable())
    modebench(*RUN, "--out", "out")
    before = outcome(modebench, "out"), size(modebench.folder / "out/journal")
    modebench.write(name, content)
    modebench.refuses(*RUN, "--out", "out", "--resume", saying=saying)
    assert (outcome(modebench, "out"), size(modebench.folder / "out/journal")) == before


def test_a_moved_file_is_no_change(modebench):
    for name in "mix.json", "elsewhere/moved.json":
        modebench.write(name, {"means": [[0], [3]], "sds": [1, 1]})
        modebench.write("suite.json", suite(target={"name": "mixture", "file": name}))
        modebench(*RUN, "--out", "out", "--resume")
        assert records(modebench, "out") == 2


def test_flags_that_cannot_go_together(modebench):
    modebench.refuses("run", "quick", "--resume", saying="give --out")
    modebench.refuses("run", "quick", "--resume", "--force", "--out", "x", saying="one of them")


def slow_run(modebench, kernel, budget, nap, out="out", replicates=1):
    modebench.write("slow.c", SLOW_MODEL)
    words = ["compare", "--target", SLOW_TARGET, "--kernel", kernel, "--budget", budget,
             "--replicates", replicates, "--out", out, "--resume", "--quiet"]
    return start(modebench, *words, env={"NAP": str(nap)} if nap else {})


@pytest.mark.parametrize("kernel, how", [
    ("ram", signal.SIGKILL), ("auto", signal.SIGINT), ("smc", signal.SIGTERM),
    ("ram:gibbs=[[0],[1]]", signal.SIGINT)])
def test_a_slow_chain_resumes_midway(modebench, kernel, how):
    calls, logs = modebench.folder / "calls", modebench.folder / "out/unfinished"
    finish(slow_run(modebench, kernel, 6000, 0, out="whole"))
    total = size(calls)
    calls.unlink()
    process = slow_run(modebench, kernel, 6000, 1000)
    wait_until(logs.exists if how == signal.SIGKILL else lambda: size(calls) > 300, process)
    wait_until(lambda: how != signal.SIGKILL or any(map(size, logs.iterdir())), process)
    process.send_signal(how)
    finish(process, -how if how == signal.SIGKILL else 1)
    log, = logs.iterdir()
    logged = size(log) // 16
    assert logged > 0 if how == signal.SIGKILL else logged == size(calls)
    log.write_bytes(log.read_bytes()[:-5])
    calls.unlink()
    finish(slow_run(modebench, kernel, 6000, 0))
    assert size(calls) == total - (logged - 1)
    assert outcome(modebench, "out") == outcome(modebench, "whole") and not logs.exists()


def test_a_damaged_tape_gives_no_wrong_density(modebench):
    finish(slow_run(modebench, "metropolis", 3000, 0, out="whole"))
    calls = modebench.folder / "calls"
    process = slow_run(modebench, "metropolis", 3000, 1000)
    wait_until(lambda: size(calls) > 3100, process)
    process.terminate()
    finish(process, 1)
    log, = (modebench.folder / "out/unfinished").iterdir()
    data = bytearray(log.read_bytes())
    data[16 * 50 + 15] ^= 0x80  # the sign of the 51st value
    log.write_bytes(data)
    calls.unlink()
    finish(slow_run(modebench, "metropolis", 3000, 0))
    assert size(calls) == 3000 - 50 and outcome(modebench, "out") == outcome(modebench, "whole")


def test_ctrl_c_does_not_wait_for_a_density_and_the_folder_has_one_writer(modebench):
    modebench.write("slow.c", SLOW_MODEL.replace("usleep(", "for (;;) usleep("))
    modebench.write("suite.json", {"replicates": 1, "experiments": [
        experiment(name="first", budget={"evaluations": 5000}),
        experiment(name="endless", target=SLOW_TARGET, budget={"evaluations": 9})]})
    process = start(modebench, *RUN, "--out", "out", "--threads", 1, "--json", env={"NAP": "99999"})
    wait_until(lambda: size(modebench.folder / "calls"), process)
    for flag in "--resume", "--force":
        modebench.refuses(*RUN, "--out", "out", flag, saying="out is in use by another")
    assert "1 of 1 replicates did not finish" in modebench("report", "out", "--format=text").stdout
    process.send_signal(signal.SIGINT)
    printed, said = process.communicate(timeout=60)
    summary = json.loads((modebench.folder / "out/summary.json").read_text())
    assert process.returncode == 1 and "--resume --out out" in said
    assert summary["complete"] is False and json.loads(printed) == summary
    assert [result["replicates"] for result in summary["results"]] == [1, 0]


CRASHES = {
    "segmentation fault": "*(volatile int *)8 = 1;",
    "abort": "abort();",
    "it called exit": "exit(0);",
    "segmentation fault)": "volatile char a[999]; a[0] = (char)log_density(x, dim); return a[0];",
}


@pytest.mark.parametrize("cause", CRASHES)
def test_a_crash_is_named_and_what_finished_is_kept(modebench, cause):
    modebench.write("bad.c", """#include <stdlib.h>
        double log_density(const double *x, int dim) {
            static int calls;
            if (++calls > 250 && getenv("CRASH")) { %s }
            return -x[0] * x[0]; }""" % CRASHES[cause])
    words = ["compare", "--target", "bad.c:dim=1,box=[-3,3]", "--kernel", "metropolis:label=m",
             "--budget", 100, "--replicates", 4, "--threads", 1]
    said = modebench(*words, "--out", "out", status=1, env={"CRASH": "1"}).stderr
    assert f"the target 'bad.c' crashed ({cause}" in said
    assert "in experiment 'bad.c', kernel 'm', replicate 2." in said
    summary = json.loads((modebench.folder / "out/summary.json").read_text())
    assert not summary["complete"] and by_kernel(summary)["m"]["replicates"] == 2
    modebench(*words, "--out", "out", "--resume")
    modebench(*words, "--out", "whole")
    assert outcome(modebench, "out") == outcome(modebench, "whole")


def test_a_kernel_that_crashes_is_named_with_its_replicate(modebench):
    modebench.write("bad.c", """#include <modebench/kernel.h>
        static int made;
        static void *create(mb_chain *chain) { return made++ == 3 ? (void *)8 : chain; }
        static int ask(void *state, const double **x) { *x = ((mb_chain *)state)->x; return 1; }
        static mb_step tell(void *state, const double *values) { return MB_REJECTED; }
        MB_KERNEL(bad) = {MB_UNIT(mb_kernel, "bad", "", 0), 0, 0, 0, create, ask, tell};
        """)
    said = modebench("compare", "--target", "kou-a", "--kernel", "bad.c", "--budget", 100,
                     "--threads", 1, status=1).stderr
    assert "the kernel 'bad' crashed" in said and "kernel 'bad', replicate 2." in said


@pytest.mark.parametrize("safe, threads", [("true", 4), ("false", 1)])
def test_the_points_of_one_ask_are_spread_over_idle_threads(modebench, safe, threads):
    modebench.write("wide.c", """#include <stdio.h>
        #include <unistd.h>
        static _Atomic int inside;
        double log_density(const double *x, int dim) {
            fprintf(stderr, "%d\\n", ++inside);
            usleep(2000);
            inside--;
            return -x[0] * x[0]; }""")
    words = ["compare", "--target", f"wide.c:dim=1,box=[-3,3],thread_safe={safe}", "--kernel", "de",
             "--budget", 200, "--replicates", 1, "--quiet"]
    said = modebench(*words, "--threads", 4, "--out", "four").stderr.split()
    assert max(map(int, said)) == threads
    assert len(modebench(*words, "--threads", 1, "--out", "one").stderr.split()) == len(said)
    assert outcome(modebench, "four") == outcome(modebench, "one")


@pytest.mark.parametrize("flag", ["--resume", "--force"])
def test_a_killed_run_leaves_no_older_summary_and_the_next_no_scraps(modebench, flag):
    finish(slow_run(modebench, "ram", 20, 0))
    out = modebench.folder / "out"
    process = slow_run(modebench, "ram", 20, 20000, replicates=999)
    wait_until(lambda: records(modebench, "out") > 1, process)
    process.kill()
    process.communicate()
    assert "of 999 replicates did not" in modebench("report", "out", "--format=text").stdout
    for name in "summary.json.77.partial", "chain-1.csv.77.partial", "mine.partial":
        (out / name).touch()
    modebench("compare", "--target", SLOW_TARGET, "--kernel", "ram", "--budget", 20,
              "--replicates", 2, "--out", "out", flag)
    assert {path.name for path in out.iterdir()} == {
        "journal", "mine.partial", "plots.json", "report.html", "summary.json"}


def test_sample_resumes_with_more_chains_and_with_fewer(modebench):
    def sample(out, chains):
        modebench("sample", "--target", "cube", "--kernel", "pt", "--budget", 2000, "--draws", 50,
                  "--chains", chains, "--out", out, "--resume")
        return outcome(modebench, out)
    two = sample("out", 2)
    assert sample("out", 3) == sample("three", 3)
    assert sample("out", 2) == two and records(modebench, "out") == 3


def test_tasks_that_wait_for_a_budget_or_a_thread_are_all_done(modebench):
    modebench.write("slow.c", SLOW_MODEL)
    modebench.write("suite.json", {"replicates": 9, "experiments": [
        experiment(name=f"e{n}", target=f"{SLOW_TARGET},thread_safe={safe}", kernels=["ram", "pt"],
                   budget={"match": "ram", "iterations": 5 + n})
        for n, safe in enumerate(["true", "false"] * 2)]})
    for threads in 1, 5:
        modebench(*RUN, "--out", threads, "--threads", threads)
    assert outcome(modebench, "5") == outcome(modebench, "1")
